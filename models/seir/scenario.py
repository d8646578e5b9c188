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
    rising: float
    """The share of the runs that rise."""
    peak: Timing | None
    """Where the direction is unclear, it is that of the runs that rise. A falling curve has none."""
    end: Timing | None
    """Only where the direction is clear."""


def course(curves: Floats) -> Course:
    """`curves` is indexed by day (0 is today) and run. Days after the scenario serve only to date its end."""
    day = np.arange(len(curves))[:, None]
    top = curves.argmax(axis=0)
    ended = (day > top) & (curves < ENDED * curves.max(axis=0))
    end = _timing(np.where(ended.any(axis=0), ended.argmax(axis=0), np.inf))
    rising, peaks = float(np.mean(top > 0)), np.where(top < SCENARIO_DAYS, top, np.inf)
    if rising >= SURE:
        return Course("rising", rising, _timing(peaks), end)
    if rising <= 1 - SURE:
        return Course("falling", rising, None, end)
    return Course("unclear", rising, _timing(peaks[top > 0]), None)


def _timing(days: Floats) -> Timing:
    quantiles = np.quantile(days, [0.5, 0.025, 0.975], method="nearest")
    return Timing(*(int(day) if np.isfinite(day) else None for day in quantiles))
