"""Weekly totals of what was reported, for the numbers that stand beside the estimates."""

from typing import Any

import numpy as np

from epipress.arrays import Dates, Floats, Ints
from epipress.counts.series import Series

WEEKS_IN_SPARKLINE = 13
LEAST_FOR_CHANGE = 20
"""Below this many in the week before, a percentage change is noise."""
TOLERANCE = 0.15
"""A reported week is irregular if it is this far from the cleaned one, beyond the noise of a count."""


def week_totals(dates: Dates, days: Ints, counts: Floats, end: np.datetime64, weeks: int) -> tuple[Floats, Floats]:
    """The count and the days covered in each of the weeks up to `end`, a report being spread evenly over its days."""
    edges = (end - 7 * np.arange(weeks, -1, -1)).astype(float)
    recent = (days > 0) & (dates.astype(float) > edges[0])
    last, length = dates[recent].astype(float), days[recent]
    overlap = np.clip(np.minimum(last, edges[1:, None]) - np.maximum(last - length, edges[:-1, None]), 0, None)
    return (overlap * counts[recent] / length).sum(axis=1), overlap.sum(axis=1)


def reported_weeks(series: Series, end: np.datetime64, weeks: int) -> Floats:
    """As reported, and NaN for a week of which nothing is known."""
    totals, covered = week_totals(series.dates, series.days, series.new, end, weeks)
    return np.where(covered > 0, totals, np.nan)


def cleaned_weeks(series: Series, end: np.datetime64, weeks: int) -> Floats:
    """As models see them, scaled up for the days that are unknown, and NaN where most are."""
    periods = series.periods
    totals, covered = week_totals(periods.dates, periods.days, periods.counts, end, weeks)
    return np.where(covered >= 4, totals * 7 / np.maximum(covered, 1), np.nan)


def latest_week(series: Series, population: float | None) -> dict[str, Any]:
    """The 7 days up to the last report. A backlog or a correction makes it irregular, and then it gives no change."""
    end, periods = series.dates[-1], series.periods
    facts = {"name": series.name, "end": end, "total": float(series.total[-1]), "stale": periods.stale}
    nothing = {"count": None, "per_100k": None, "change": None, "irregular": False}
    if periods.stale:
        return facts | nothing | {"since": _last_news(series)}
    reported, cleaned = reported_weeks(series, end, 2), cleaned_weeks(series, end, 2)
    before, count = reported.tolist()
    if np.isnan(count):
        return facts | nothing
    odd = (np.abs(reported - cleaned) > TOLERANCE * cleaned + 2 * np.sqrt(cleaned + 1)) | (reported < 0)
    comparable = before >= LEAST_FOR_CHANGE and not odd.any() and not np.isnan(cleaned).any()
    return facts | {
        "count": count,
        "per_100k": 1e5 * count / population if population and count >= 0 else None,
        "change": count / before - 1 if comparable else None,
        "irregular": bool(odd[-1]),
    }


def _last_news(series: Series) -> np.datetime64:
    rose = np.flatnonzero(series.new > 0)
    day: np.datetime64 = series.dates[rose[-1] if len(rose) else -1]
    return day
