"""Weeks or months, counted from the reference date, and what was reported in them."""

from typing import Literal

import numpy as np

from epipress.plugin import Dates, Floats, Ints, Series

Unit = Literal["week", "month"]
DAYS: dict[Unit, float] = {"week": 7, "month": 365.25 / 12}


def reference_date(series: Series, last: np.datetime64, unit: Unit) -> np.datetime64:
    """`last` is the last day of data that models see. Calendar months are forecast from the end of one."""
    if unit == "month" and _month_end(series.dates[-1]) == series.dates[-1]:
        return _month_end(last)
    return last


def unit_of(cadence: int) -> Unit | None:
    """None where reports this many days apart cannot be shared out into weeks, and are not monthly."""
    return "week" if cadence <= 10 else "month" if 26 <= cadence <= 35 else None


def stepped(day: np.datetime64, steps: Ints, unit: Unit) -> Dates:
    """So many weeks or months after `day`. The end of a month leads to the ends of others."""
    if unit == "month" and _month_end(day) == day:
        return np.asarray((day.astype("datetime64[M]") + steps + 1).astype("datetime64[D]") - 1)
    if unit == "week":
        return np.asarray(day + 7 * steps)
    return np.asarray(day + np.round(steps * DAYS[unit]).astype(np.int64))


def edges_to(day: np.datetime64, count: int, unit: Unit) -> Dates:
    """The day before the first of `count` spans that end on `day`, and then the end of each."""
    return stepped(day, np.arange(-count, 1), unit)


def reported_in(series: Series, edges: Dates) -> Floats:
    """The count in the reports dated in each span, uncleaned, and pro rata if they cover more days or fewer.

    It is NaN where they cover half of it or less, or add up to less than nothing.
    """
    ends, sums = edges.astype(np.int64), np.zeros((2, len(series) + 1))
    sums[:, 1:] = series.days, series.new * (series.days > 0)
    sums, lengths = sums.cumsum(axis=1)[:, series.dates.searchsorted(edges, side="right")], ends[1:] - ends[:-1]
    covered, total = sums[:, 1:] - sums[:, :-1]
    return np.where((covered > lengths / 2) & (total >= 0), total * lengths / np.maximum(covered, 1), np.nan)


def _month_end(day: np.datetime64) -> np.datetime64:
    """The last one on or before `day`."""
    end: np.datetime64 = (day + 1).astype("datetime64[M]").astype("datetime64[D]") - np.timedelta64(1, "D")
    return end
