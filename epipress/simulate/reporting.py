"""What reporting does to daily counts. Each function gives a step from one series to another.

A `day` is an index into the series, and may be negative. Weekdays run from Monday = 0. Steps that remove rows
(`missing`, `weekly_rows`) go last.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from epipress.arrays import Floats, Ints
from epipress.counts.series import Series

Step: TypeAlias = Callable[[Series], Series]

WEEKEND_WAITS = (0.3, 0.1, 0.0, 0.0, 0.0, 0.2, 0.45)
"""The share of what is due on each weekday that waits another day."""


def weekday_dips(waits: Sequence[float] = WEEKEND_WAITS, seed: int = 0) -> Step:
    """Fewer reports at weekends, made up early in the week."""
    return lambda series: _postpone(series, np.asarray(waits)[_weekdays(series)], seed)


def silent_weekdays(weekdays: Sequence[int] = (5, 6), since: int = 0) -> Step:
    """Zeros on these weekdays from day `since`, and their counts in the next report."""

    def step(series: Series) -> Series:
        waits = np.isin(_weekdays(series), weekdays).astype(float)
        waits[:since] = 0
        return _postpone(series, waits)

    return step


def weekly(weekday: int = 6, since: int = 0) -> Step:
    """From day `since`, the week's count on one weekday and zeros on the others."""
    return silent_weekdays([other for other in range(7) if other != weekday], since)


def moved(day: int, by: int) -> Step:
    """The report of `day` comes out `by` days later, unchanged."""

    def step(series: Series) -> Series:
        new = series.new.copy()
        new[day] = 0
        new[day + by] += series.new[day]
        return _with_new(series, new)

    return step


def holiday(day: int, waits: float = 0.8) -> Step:
    """This share of the counts of `day` waits for the next report."""

    def step(series: Series) -> Series:
        chances = np.zeros(len(series))
        chances[day] = waits
        return _postpone(series, chances)

    return step


def outage(day: int, days: int) -> Step:
    """Zeros for `days` days from `day`, and their counts in the next report."""

    def step(series: Series) -> Series:
        waits = np.zeros(len(series))
        waits[day:][:days] = 1
        return _postpone(series, waits)

    return step


def backlog(day: int, share: float = 0.2, seed: int = 0) -> Step:
    """This share of the counts is overlooked, and those from before `day` are all reported on it."""

    def step(series: Series) -> Series:
        overlooked = np.random.RandomState(seed).binomial(series.new.astype(np.int64), share)
        new = series.new - overlooked
        new[day] += overlooked[:day].sum()
        return _with_new(series, new)

    return step


def revision(day: int, share: float = 0.1, undone_after: int | None = None) -> Step:
    """The total loses this share on `day`: for good, or until `undone_after` days later."""

    def step(series: Series) -> Series:
        new, lost = series.new.copy(), np.round(share * series.total[day])
        new[day] -= lost
        if undone_after is not None:
            new[day:][undone_after : undone_after + 1] += lost
        return _with_new(series, new)

    return step


def blank(days: Sequence[int]) -> Step:
    """Zeros on these days, whose counts are never reported."""

    def step(series: Series) -> Series:
        new = series.new.copy()
        new[list(days)] = 0
        return _with_new(series, new)

    return step


def stop(day: int) -> Step:
    """Zeros from `day` on."""
    return lambda series: blank(range(len(series))[day:])(series)


def missing(days: Sequence[int], totals: bool = False) -> Step:
    """No rows for these days. In a file of `totals` the next row holds their counts; otherwise they are lost."""

    def step(series: Series) -> Series:
        kept = np.delete(np.arange(len(series)), list(days))
        dates, name = series.dates[kept], series.name
        if totals:
            return replace(Series.from_totals(name, dates, series.total[kept]), as_of=series.as_of)
        return replace(Series.from_new(name, dates, series.new[kept]), as_of=series.as_of)

    return step


def weekly_rows() -> Step:
    """One row for each whole week, the last ending on the last day."""

    def step(series: Series) -> Series:
        first = len(series) % 7
        return Series.from_new(series.name, series.dates[first + 6 :: 7], series.new[first:].reshape(-1, 7).sum(1), 7)

    return step


def _weekdays(series: Series) -> Ints:
    return (series.dates - np.datetime64("2020-03-02")).astype(np.int64) % 7


def _postpone(series: Series, waits: Floats, seed: int = 0) -> Series:
    """On each day, each count that is due waits for the next with that day's chance."""
    rng, new, waiting = np.random.RandomState(seed), series.new.copy(), 0
    for today, wait in enumerate(waits):
        due = int(new[today]) + waiting
        waiting = rng.binomial(max(due, 0), wait)
        new[today] = due - waiting
    return _with_new(series, new)


def _with_new(series: Series, new: Floats) -> Series:
    return replace(series, new=new, total=new.cumsum())
