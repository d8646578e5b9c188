"""A long series as overlapping windows, each with its own weekday pattern and noise. Cost is linear in days."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import median

import numpy as np

from epipress.plugin import Floats, Ints

from .negbin import WINDOW_REPORTS, Reports
from .posterior import Posterior
from .verdicts import over_a_generation, reproduction_number

WINDOW_DAYS = 182
FEWEST_REPORTS = 3
FEWEST_DAYS = 7
FEWEST_CASES = 10
RATE_LEVELS = (0.005, 0.025, 0.25, 0.5, 0.75, 0.975, 0.995)
COUNT_LEVELS = (0.025, 0.5, 0.975)


@dataclass(frozen=True, eq=False)
class Curves:
    """Quantiles on each day of `calendar`, a row for each of RATE_LEVELS or else COUNT_LEVELS. NaN where unknown."""

    calendar: Ints
    rate: Floats
    count: Floats
    rt: Floats | None = None

    @classmethod
    def of(cls, calendar: Ints, rows: Floats) -> "Curves":
        return cls(calendar, rows[: len(RATE_LEVELS)], rows[len(RATE_LEVELS) :])

    def __getitem__(self, days: slice | Ints) -> "Curves":
        rt = None if self.rt is None else self.rt[:, days]
        return Curves(self.calendar[days], self.rate[:, days], self.count[:, days], rt)

    @property
    def rate_95(self) -> Floats:
        """The growth rate's rows for COUNT_LEVELS."""
        return self.rate[1::2]

    def with_rt(self, mean: float, sd: float) -> "Curves":
        """Each quantile is averaged on its own, which can only widen the interval."""
        return replace(self, rt=reproduction_number(over_a_generation(self.rate_95, mean, sd), mean, sd))


def rows_of(posterior: Posterior) -> Floats:
    return np.concatenate([posterior.rate.quantiles(RATE_LEVELS), np.exp(posterior.level.quantiles(COUNT_LEVELS))])


def last_window(reports: Reports) -> Reports:
    """Six weeks of daily reports, or up to half a year of sparser ones."""
    first = int((reports.ends - reports.days).searchsorted(reports.ends[-1] - WINDOW_DAYS))
    return reports[max(first, len(reports) - WINDOW_REPORTS) :]


def can_fit(window: Reports) -> bool:
    return int(np.count_nonzero(window.counts)) >= FEWEST_REPORTS and len(window.calendar) >= FEWEST_DAYS


def recent_days(reports: Reports) -> int:
    """How far from a day its cases may lie and still speak for it: a fortnight, or two reports."""
    return max(14, 2 * int(median(reports.days[-5:].tolist())))


def cases_near(reports: Reports, days: Ints) -> Floats:
    """The cases reported less than `recent_days` before or after each of `days`."""
    total, reach = np.append(0, reports.counts.cumsum()), recent_days(reports)
    after, before = np.searchsorted(reports.ends, days + reach), np.searchsorted(reports.ends, days - reach + 1)
    return np.asarray(total[after] - total[before])


def windows(reports: Reports, until: int) -> Iterator[Reports]:
    """On from the first report, so that new ones move no window, until one ends on day `until` or later.

    Each shares half of its reports with the next.
    """
    first = 0
    while True:
        start = reports.ends[first] - reports.days[first]
        stop = min(int(reports.ends.searchsorted(start + WINDOW_DAYS, side="right")), first + WINDOW_REPORTS)
        yield (window := reports[first : stop if stop < len(reports) else None])
        if window.ends[-1] >= until:
            return
        first = stop - len(window) // 2


def earlier_windows(reports: Reports, with_latest: bool) -> list[Reports]:
    """Those that `whole` needs, with the last window's curves or without."""
    last = last_window(reports)
    earlier = () if with_latest and len(last) == len(reports) else windows(reports, _handover(last, with_latest))
    return [window for window in earlier if can_fit(window) and window.counts.sum() >= FEWEST_CASES]


def whole(reports: Reports, earlier: Sequence[Curves], latest: Curves | None) -> Curves:
    """Curves from the start on, where `latest` are the last window's if known. Each window fades into the next."""
    calendar, pieces = reports.calendar, earlier
    rows = np.full((len(RATE_LEVELS) + len(COUNT_LEVELS), len(calendar)), np.nan)
    if latest:
        until = _handover(last_window(reports), with_latest=True)
        pieces = [*(each[: max(until + 1 - each.calendar[0], 0)] for each in earlier), latest]
    for piece in (piece for piece in pieces if len(piece.calendar)):
        own, new = rows[:, piece.calendar[0] - calendar[0] :], np.concatenate([piece.rate, piece.count])
        (shared,) = np.isfinite(own[0, : new.shape[1]]).nonzero()
        fade = np.cos(np.pi / 2 / (len(shared) + 1) * np.arange(1, len(shared) + 1)) ** 2
        new[:, shared] += fade * (own[:, shared] - new[:, shared])
        own[:, : new.shape[1]] = new
    few = cases_near(reports, np.minimum(calendar, reports.ends[-1])) < FEWEST_CASES
    rows[:, few & (calendar < reports.ends[-1] - 1) if latest else few] = np.nan
    return Curves.of(calendar, rows)


def _handover(last: Reports, with_latest: bool) -> int:
    """The last day for which an earlier window speaks."""
    return int(last.ends[max(len(last) // 3 - 1, 0)] if with_latest else last.ends[-1])
