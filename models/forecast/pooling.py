"""What all regions together had taught by each of the last reference dates, and the forecasts that follow from it."""

import math
from collections.abc import Mapping, Sequence
from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from epipress.plugin import Floats, Options

from .history import ROWS, WEEKS_LEARNT, WEEKS_SHOWN, History, outcomes
from .prior import DRIVERS, SERIES, prior
from .regression import learn, quantiles
from .scoring import HORIZONS

ISSUES = WEEKS_SHOWN + 1
"""The dates on which a page's forecasts were issued, today included."""
MOST_OUTCOMES = 4000
"""Beyond this, outcomes are thinned evenly."""
MOST_WITNESSES = 16
"""Regions share their surprises, so one week's outcomes weigh no more than this many independent ones."""
DIGITS = 3


class Lesson(TypedDict):
    """For one series, by issue date and then horizon. Whole thousandths keep it small, as every task carries it."""

    common: NDArray[np.int16]
    beta: NDArray[np.int16]
    sd: NDArray[np.int16]


def pool(prepared: Mapping[str, Mapping[str, History]], options: Options) -> dict[str, Lesson]:
    by_series = {name: [prepared[key][name] for key in sorted(prepared) if name in prepared[key]] for name in SERIES}
    return {name: _lesson(name, histories) for name, histories in by_series.items()}


def issue(history: History, lesson: Lesson, most: float | None) -> Floats:
    """Quantiles by issue date, horizon and level: NaN where there was no forecast, and never above `most`."""
    common, beta, sd = (part / 10**DIGITS for part in (lesson["common"], lesson["beta"], lesson["sd"]))
    drivers = np.column_stack([history["drivers"][-ISSUES:], common])
    # The weeks since an overdue report are as unknown as those to come.
    ahead = HORIZONS + history["overdue"][-ISSUES:, None]
    median = history["level"][-ISSUES:, None] + (beta * drivers[:, None]).sum(axis=-1)
    spread = np.sqrt((sd**2 * history["doubts"][-ISSUES:, None]).sum(axis=-1) * ahead / HORIZONS)
    return np.minimum(quantiles(median, spread, ahead), math.floor(most) if most else np.inf)


def _lesson(series: str, histories: Sequence[History]) -> Lesson:
    priors = [prior(series, horizon) for horizon in HORIZONS]
    beta, alpha = (np.tile(weights, (ISSUES, 1, 1)) for weights in zip(*priors, strict=True))
    common = np.zeros(ROWS)
    if histories:
        level, trust, drivers, doubts = (
            np.array([history[key] for history in histories])  # type: ignore[literal-required]
            for key in ("level", "trust", "drivers", "doubts")
        )
        changes = np.log1p([outcomes(history["reported"]) for history in histories]) - level[..., None]
        common = _common_growth(drivers[..., list(DRIVERS).index("growth")], trust, np.isfinite(level))
        drivers = np.dstack([drivers, np.broadcast_to(common, level.shape)])
        teaching = np.array([history["teaches"] for history in histories])[..., None] & np.isfinite(changes)
        for date, column in np.ndindex(ISSUES, len(HORIZONS)):
            # The dates whose outcome at this horizon was known on the issue date.
            regions, rows = teaching[:, date : date + WEEKS_LEARNT - column, column].nonzero()
            every = max(1, math.ceil(len(rows) / MOST_OUTCOMES))
            regions, rows = regions[::every], rows[::every] + date
            weights = np.minimum(1, MOST_WITNESSES / np.bincount(rows)[rows])
            beta[date, column], alpha[date, column] = learn(
                drivers[regions, rows], doubts[regions, rows], changes[regions, rows, column], weights, priors[column]
            )
    return Lesson(common=_whole(common[-ISSUES:]), beta=_whole(beta), sd=_whole(np.sqrt(alpha)))


def _common_growth(trusted_growth: Floats, trust: Floats, known: NDArray[np.bool_]) -> Floats:
    """The regions' growth on each date, weighted by trust: Σ trust × growth / (1 + Σ trust)."""
    return np.array(
        [
            trusted_growth[known[:, row], row].sum() / (1 + trust[known[:, row], row].sum())
            for row in range(known.shape[1])
        ]
    )


def _whole(values: Floats) -> NDArray[np.int16]:
    return np.round(values * 10**DIGITS).astype(np.int16)
