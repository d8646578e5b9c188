"""One region's counts of one thing, as they were reported."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from epipress.arrays import Dates, Floats, as_day
from epipress.counts.periods import Periods
from epipress.counts.reported import Reported
from epipress.counts.sharing import cleaned

SERIES_NAMES = ("cases", "deaths", "recovered", "tests")


@dataclass(frozen=True, eq=False)
class Series(Reported):
    """The counts as reported, and their cleaned view."""

    @classmethod
    def from_totals(cls, name: str, dates: ArrayLike, totals: ArrayLike) -> Self:
        """Each report covers the days since the one before."""
        ends, total = np.asarray(dates, "datetime64[D]"), np.asarray(totals, float)
        days = np.diff(ends, prepend=ends[0]).astype(np.int64)
        return cls(name, ends, days, np.diff(total, prepend=0), total, ends[-1])

    @classmethod
    def from_new(cls, name: str, dates: ArrayLike, counts: ArrayLike, days: ArrayLike = 1) -> Self:
        """Each report covers `days` days, and any other day is unknown."""
        ends, new = np.asarray(dates, "datetime64[D]"), np.asarray(counts, float)
        return cls(name, ends, np.full(len(ends), days, np.int64), new, np.cumsum(new), ends[-1])

    @cached_property
    def periods(self) -> Periods:
        """What is left once reporting artefacts are dealt with, and a note of each change."""
        return cleaned(self)

    @property
    def known_on(self) -> np.datetime64:
        """The day on which the data came out, where there are versions. Else `as_of`."""
        return self.as_of if self.versions is None else max(self.as_of, self.versions.editions.published[-1])

    def until(self, day: date | np.datetime64) -> Self:
        """The series as it stood on `day`, which may be empty. It is cleaned afresh, so nothing later leaks in.

        Before its first version, or with none, it is the oldest counts that there are, cut at `day`. These may have
        been revised since, and `versions` is then None.
        """
        day = as_day(day)
        if self.versions is None:
            return self._cut(min(day, self.as_of))
        first = self.versions.editions.published[0]
        if day < first:
            return replace(self.until(first), versions=None).until(day)
        if day >= self.known_on:
            return self
        versions = self.versions.until(day)
        then, as_of = versions.newest(), versions.editions.through[-1]
        total, traits = np.cumsum(then.new), self.traits.until(as_of)
        return type(self)(self.name, then.dates, then.days, then.new, total, as_of, self.hold_back, traits, versions)

    def first_seen(self, day: date | np.datetime64) -> Self:
        """The series as it stood when the data first ran to `day`: what a build of that date had to go on."""
        day = as_day(day)
        if self.versions is None:
            return self.until(day)
        editions = self.versions.editions
        if (published := editions.first_to_reach(day)) is None:
            return replace(self.until(editions.published[0]), versions=None).until(day)
        return self.until(published)

    def _cut(self, last: np.datetime64) -> Self:
        known = slice(self.dates.searchsorted(last, side="right"))
        dates, days, new, total = self.dates[known], self.days[known], self.new[known], self.total[known]
        return type(self)(
            self.name, dates, days, new, total, last, self.hold_back, self.traits.until(last), self.versions
        )

    def total_on(self, days: Dates) -> Floats:
        """The reported total on each of `days`: interpolated between reports, and NaN outside them."""
        if not len(self):
            return np.full(len(days), np.nan)
        reported = self.dates.astype(float)
        return np.asarray(np.interp(days.astype(float), reported, self.total, left=np.nan, right=np.nan))
