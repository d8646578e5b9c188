"""When a scenario peaks and ends."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from epipress.plugin import Floats

SCENARIO_DAYS = 100
# An outbreak has ended once it is below this share of its highest level in the scenario.
ENDED = 0.01
SURE = 0.9


@dataclass(frozen=True)
class Timing:
    """Days from today: the median and 95% interval. None is a day too far off to be given."""

    middle: int | None
    earliest: int | None
    latest: int | None


@dataclass(frozen=True)
class Course:
    direction: Literal["rising", "falling", "unclear"]
    peak: Timing | None
    """Only where it is rising: the highest point of a falling curve is merely its first."""
    end: Timing | None
    """Only where the direction is clear."""


def course(curves: Floats) -> Course:
    """`curves` is indexed by day (0 is today) and run. Days after the scenario serve only to date its end."""
    day = np.arange(len(curves))[:, None]
    top = curves.argmax(axis=0)
    ended = (day > top) & (curves < ENDED * curves.max(axis=0))
    end = _timing(np.where(ended.any(axis=0), ended.argmax(axis=0), np.inf))
    rising = np.mean(top > 0)
    if rising >= SURE:
        return Course("rising", _timing(np.where(top < SCENARIO_DAYS, top, np.inf)), end)
    return Course("falling", None, end) if rising <= 1 - SURE else Course("unclear", None, None)


def _timing(days: Floats) -> Timing:
    quantiles = np.quantile(days, [0.5, 0.025, 0.975], method="nearest")
    return Timing(*(int(day) if np.isfinite(day) else None for day in quantiles))
