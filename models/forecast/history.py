"""One region week by week: what was known on each of the last reference dates, cleaned as it was then."""

from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from epipress.plugin import Dates, Floats, Options, Region, Series

from . import signals
from .prior import DOUBTS, DRIVERS, SERIES
from .scoring import HORIZONS, LEVELS, baseline, log_score

WEEKS_SHOWN = 12
"""The past forecasts that a page answers for."""
WEEKS_LEARNT = 26
"""A forecast learns from those that could have been made in this many weeks before it."""
ROWS = WEEKS_LEARNT + WEEKS_SHOWN + 1
FEWEST_WEEKS = 3
LONGEST_CADENCE = 10
"""Reports further apart than this, in days, cannot be shared out into weeks."""
FEWEST_DAYS_REPORTED = 4


class History(TypedDict):
    """One series. Arrays have a row for each reference date, a week apart, oldest first and today's last."""

    level: Floats
    """log(1 + the latest cleaned week), or NaN where there is no forecast."""
    overdue: Floats
    """Whole weeks from the end of that week to the reference date."""
    drivers: Floats
    doubts: Floats
    trust: Floats
    teaches: NDArray[np.bool_]
    """Whether the regression learns from it. Months of zeros would teach that nothing is ever in doubt."""
    reported: Floats
    """What forecasts for the week ending on the reference date are judged by."""
    baseline: Floats
    """The baseline's score on each of the `WEEKS_SHOWN` dates before today, by horizon."""
    obstacle: dict[str, Any] | None
    """Why there is no forecast today: the arguments of `Withheld`."""
    weekly: bool


def reference_date(region: Region) -> np.datetime64:
    return region.as_of - np.timedelta64(max(series.hold_back for series in region.series.values()), "D")


def weeks_to(last: np.datetime64, count: int) -> Dates:
    """Dates a week apart, ending on `last`."""
    return last - np.arange(count)[::-1] * np.timedelta64(7, "D")


def reported_weeks(series: Series, ends: Dates) -> Floats:
    """The count in the reports dated in each week, pro rata if they cover other than seven days.

    It is NaN where they cover too few days, or add up to less than nothing.
    """
    days, counts = (np.append(0, np.cumsum(values)) for values in (series.days, series.new * (series.days > 0)))
    first, last = (np.searchsorted(series.dates, edge, side="right") for edge in (ends - 7, ends))
    covered, total = days[last] - days[first], counts[last] - counts[first]
    return np.where((covered >= FEWEST_DAYS_REPORTED) & (total >= 0), total * 7 / np.maximum(covered, 1), np.nan)


def outcomes(reported: Floats) -> Floats:
    """For each reference date and horizon, the week that followed, or NaN if it is still to come."""
    return np.append(reported, np.full(len(HORIZONS), np.nan))[np.arange(len(reported))[:, None] + HORIZONS]


def prepare(region: Region, options: Options) -> dict[str, History] | None:
    histories: dict[str, History] = {}
    cases = None
    for name in SERIES:
        if name in region.series:
            histories[name], cases = _history(region.series[name], region.as_of, reference_date(region), cases)
    return histories or None


def _history(
    series: Series, as_of: np.datetime64, today: np.datetime64, cases: signals.Trend | None
) -> tuple[History, signals.Trend]:
    days, overdue = np.full((ROWS, 7 * signals.WEEKS_READ), np.nan), np.zeros(ROWS)
    obstacle = None
    for row, (cut, reference) in enumerate(zip(weeks_to(as_of, ROWS), weeks_to(today, ROWS), strict=True)):
        known = series.until(cut)
        if not len(known):
            obstacle = {"reason": "no_series"}
            continue
        latest = known.periods.daily()[1][::-1][: days.shape[1]]
        obstacle = _obstacle(known, latest)
        if obstacle is None:
            days[row, : len(latest)] = latest
            overdue[row] = (reference - known.periods.dates[-1]) // np.timedelta64(7, "D")

    own = signals.trend(days)
    span = int((today - series.dates[0]) // np.timedelta64(7, "D")) + 1 if len(series) else 0
    reported = reported_weeks(series, weeks_to(today, max(span, ROWS)))
    drivers, doubts = signals.drivers(own, cases), signals.doubts(own, cases, reported[-ROWS:])
    history = History(
        level=np.log1p(own.weeks[:, 0]),
        overdue=overdue,
        drivers=np.column_stack([drivers[name] for name in DRIVERS]),
        doubts=np.column_stack([doubts[name] for name in DOUBTS]),
        trust=own.trust,
        teaches=(np.nansum(own.weeks[:, : signals.WEEKS_READ // 2], axis=-1) > 0) & (overdue == 0),
        reported=reported[-ROWS:],
        baseline=_baseline_scores(reported),
        obstacle=obstacle and {**obstacle, "series": series.name},
        weekly=obstacle is None and bool(known.periods.cadence >= 7),
    )
    return history, own


def _obstacle(series: Series, latest: Floats) -> dict[str, Any] | None:
    periods = series.periods
    if periods.stale:
        return {"reason": "stale", "since": periods.dates[-1] if len(periods) else series.dates[0]}
    if len(periods) and not periods.counts.any():
        return {"reason": "none_yet"}
    if periods.cadence > LONGEST_CADENCE:
        return {"reason": "too_seldom", "days": periods.cadence}
    if np.isfinite(latest).sum() < 7 * FEWEST_WEEKS:
        return {"reason": "too_short", "weeks": FEWEST_WEEKS, "within": signals.WEEKS_READ}
    return None


def _baseline_scores(reported: Floats) -> Floats:
    forecasts = np.empty((WEEKS_SHOWN, len(HORIZONS), len(LEVELS)))
    for row, weeks_ago in enumerate(range(WEEKS_SHOWN, 0, -1)):
        forecasts[row] = baseline(reported[:-weeks_ago])
    return log_score(forecasts, outcomes(reported)[-WEEKS_SHOWN - 1 : -1])
