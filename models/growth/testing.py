"""Weekly tests: whose count, which weeks can be believed, and how far a change in testing could move the cases."""

from dataclasses import dataclass

import numpy as np

from epipress.plugin import Dates, Floats, Region, Series

from .hypergeometric import quantiles_of_tests

WEEKS_SHOWN = 12
LONGEST_LAG = 7
"""Tests often come out later than cases. Older than this many days, they no longer bear on the verdict."""


@dataclass(frozen=True, eq=False)
class Weeks:
    """The weeks ending on `ends` in the region whose tests are used. NaN is unknown or impossible."""

    source: Region
    ends: Dates
    tests: Floats
    positives: Floats
    impossible: Dates
    """The ends of weeks with negative tests, or fewer tests than positives."""

    @property
    def ratio(self) -> float | None:
        """The last week's tests over those of the week before."""
        before, last = self.tests[-2:]
        return float(last / before) if before > 0 and last > 0 else None


def ancestors_with_tests(region: Region) -> list[Region]:
    """The relatives that the model reads: the line up to the nearest whose tests can stand in for the region's."""
    line: list[Region] = []
    while "tests" not in region.series and region.parent:
        region = region.parent
        line.append(region)
    return line if "tests" in region.series else []


def weekly(series: Series | None, ends: Dates) -> Floats:
    """The reported count in the 7 days to each of `ends`, or NaN unless reports of under a fortnight cover them all."""
    if series is None:
        return np.full(len(ends), np.nan)
    last = series.dates.astype(np.int64)
    days = np.where(series.days < 14, series.days, 0)
    end = ends.astype(np.int64)[:, None]
    overlap = np.clip(np.minimum(last, end) - np.maximum(last - days, end - 7), 0, None)
    return np.where(overlap.sum(axis=1) == 7, overlap @ (series.new / np.maximum(days, 1)), np.nan)


def weeks_to(source: Region, day: np.datetime64, count: int = WEEKS_SHOWN) -> Weeks | None:
    """The `count` weeks up to the last report of new tests by `day`, if there is a recent one."""
    series = source.series.get("tests")
    if series is None:
        return None
    reported = series.dates[(series.new != 0) & (series.dates <= day)]
    if not len(reported) or reported[-1] < day - LONGEST_LAG:
        return None
    ends = reported[-1] - 7 * np.arange(count)[::-1]
    tests, positives = weekly(series, ends), weekly(source.series.get("cases"), ends)
    impossible = (tests < 0) | (positives > tests)
    return Weeks(source, ends, np.where(impossible, np.nan, tests), positives, ends[impossible])


def inferred_tests(region: Region, weeks: Weeks) -> Floats:
    """The median and 95% interval of the region's part of each week's tests, a row each."""
    rows = np.full((3, len(weeks.ends)), np.nan)
    own = weekly(region.series["cases"], weeks.ends)
    for week in np.flatnonzero((own >= 0) & (own <= weeks.positives) & (weeks.positives <= weeks.tests)):
        counts = round(own[week]), round(weeks.positives[week]), round(weeks.tests[week])
        rows[:, week] = quantiles_of_tests(*counts, levels=(0.5, 0.025, 0.975))
    return rows
