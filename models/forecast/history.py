"""One region week by week: what was known on each of the last reference dates, cleaned as it was then."""

from typing import Any, TypedDict

import numpy as np
from numpy.typing import NDArray

from epipress.plugin import Dates, Floats, Options, Region, Series

from . import signals
from .distribution import change, spread
from .misses import WEEKS_REMEMBERED, recent_misses
from .weeks import reference_date, reported_weeks, weeks_to
from .weights import WEIGHTS

WEEKS_SHOWN = 12
"""The past forecasts that a page answers for."""
FEWEST_WEEKS = 3
LONGEST_CADENCE = 10
"""Reports further apart than this, in days, cannot be shared out into weeks."""


class History(TypedDict):
    """One series. Arrays have a row for each reference date, a week apart, oldest first and today's last."""

    level: Floats
    """log(1 + the latest cleaned week), or NaN where there is no forecast."""
    overdue: Floats
    """Whole weeks from the end of that week to the reference date."""
    drivers: dict[str, Floats]
    doubts: dict[str, Floats]
    trust: Floats
    leap: NDArray[np.bool_]
    """The newest report, of this series or of cases, may be a backlog that cleaning has let stand."""
    blank: Floats
    """The chance that a coming week has no report."""
    misses: Floats
    """The fields of `Misses`, as columns."""
    obstacle: dict[str, Any] | None
    """Why there is no forecast today: the arguments of `Withheld`."""
    weekly: bool


def prepare(region: Region, options: Options, dates: int = WEEKS_SHOWN + 1) -> dict[str, History] | None:
    """By series, for the last so many `dates`."""
    histories: dict[str, History] = {}
    cases = None
    for name in WEIGHTS:
        if name in region.series:
            histories[name], cases = _history(region, name, dates, cases)
    return histories or None


def _history(region: Region, name: str, dates: int, cases: signals.Trend | None) -> tuple[History, signals.Trend]:
    series, today, rows = region.series[name], reference_date(region), dates + WEEKS_REMEMBERED
    days, overdue, leap = _as_known(series, weeks_to(region.as_of, rows), weeks_to(today, rows))
    reported = reported_weeks(series, weeks_to(today, rows + signals.WEEKS_READ))
    reported = signals.trailing(reported, signals.WEEKS_READ)[-rows:]
    own = signals.trend(days, leap)
    level, drivers, doubts = (
        np.log1p(own.weeks[:, 0]),
        signals.drivers(own, cases),
        signals.doubts(own, cases, reported),
    )

    # Misses are those of a rough forecast, made without other regions or the growth model, which keeps them cheap.
    weights = WEIGHTS[name]
    rough = level + change(drivers, weights.drivers)[:, 0], spread(doubts, weights.doubts, overdue)[:, 0]
    misses = recent_misses(level, *rough, np.log1p(reported[:, 0]))
    obstacle = _obstacle(series)
    history = History(
        level=level[-dates:],
        overdue=overdue[-dates:],
        drivers={key: values[-dates:] for key, values in drivers.items()},
        doubts={key: doubts[key][-dates:] for key in weights.doubts},
        trust=own.trust[-dates:],
        leap=(leap if cases is None else leap | cases.leap)[-dates:],
        blank=signals.chance_of_blank(own, reported)[-dates:],
        misses=np.column_stack(misses)[-dates:],
        obstacle=obstacle and {**obstacle, "series": name},
        weekly=bool(series.periods.cadence >= 7),
    )
    return history, own


def _as_known(series: Series, cuts: Dates, references: Dates) -> tuple[Floats, Floats, NDArray[np.bool_]]:
    """For each date: the cleaned days, newest first and all NaN after an obstacle; the weeks overdue; any leap."""
    days, overdue = np.full((len(cuts), 7 * signals.WEEKS_READ), np.nan), np.zeros(len(cuts))
    leap = np.zeros(len(cuts), bool)
    for row, (cut, reference) in enumerate(zip(cuts, references, strict=True)):
        known = series.until(cut) if cut < series.as_of else series
        if len(known) and _obstacle(known) is None:
            latest = _latest_days(known)
            days[row, : len(latest)] = latest
            overdue[row] = (reference - known.periods.dates[-1]) // np.timedelta64(7, "D")
            if any(note.code == "cleaning.newest_surge" for note in known.periods.notes):
                length = known.periods.days[-1]
                before = signals.recent_mean(latest[length:], 1 - 1 / 7)
                # A leap from next to nothing is the start of an outbreak.
                if 7 * before > signals.FEW:
                    leap[row], days[row, :length] = True, min(latest[0], before * np.exp(signals.LARGEST_CHANGE))
    return days, overdue, leap


def _latest_days(series: Series) -> Floats:
    return series.periods.daily()[1][::-1][: 7 * signals.WEEKS_READ]


def _obstacle(series: Series) -> dict[str, Any] | None:
    periods = series.periods
    if periods.stale:
        return {"reason": "stale", "since": np.max([series.dates[0], *series.dates[series.new > 0][-1:]])}
    if not series.new[series.days > 0].any():
        return {"reason": "none_yet"}
    if periods.cadence > LONGEST_CADENCE:
        return {"reason": "too_seldom", "days": periods.cadence}
    if np.isfinite(_latest_days(series)).sum() < 7 * FEWEST_WEEKS:
        return {"reason": "too_short", "weeks": FEWEST_WEEKS, "within": signals.WEEKS_READ}
    return None
