"""Weeks counted back from the reference date, and what was reported in them."""

import numpy as np

from epipress.plugin import Dates, Floats, Region, Series

from .scoring import HORIZONS

FEWEST_DAYS_REPORTED = 4


def reference_date(region: Region) -> np.datetime64:
    """The last day of data that models see."""
    return region.as_of - np.timedelta64(max(series.hold_back for series in region.series.values()), "D")


def weeks_to(last: np.datetime64, count: int) -> Dates:
    """Dates a week apart, ending on `last`."""
    return last - np.arange(count)[::-1] * np.timedelta64(7, "D")


def reported_weeks(series: Series, ends: Dates) -> Floats:
    """The count in the reports dated in each week, uncleaned, and pro rata if they cover other than seven days.

    It is NaN where they cover too few days, or add up to less than nothing.
    """
    days, counts = (np.append(0, np.cumsum(values)) for values in (series.days, series.new * (series.days > 0)))
    first, last = (np.searchsorted(series.dates, edge, side="right") for edge in (ends - 7, ends))
    covered, total = days[last] - days[first], counts[last] - counts[first]
    return np.where((covered >= FEWEST_DAYS_REPORTED) & (total >= 0), total * 7 / np.maximum(covered, 1), np.nan)


def outcomes(reported: Floats) -> Floats:
    """For each reference date and horizon, the week that followed, or NaN if it is still to come."""
    padded = np.append(reported, np.full(len(HORIZONS), np.nan))
    return np.asarray(padded[np.arange(len(reported))[:, None] + HORIZONS])
