"""The reports of one series while they are being cleaned."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from epipress.arrays import Floats, Ints
from epipress.counts.notes import Note

Mask: TypeAlias = NDArray[np.bool_]
WEEK = 7
FORTNIGHT = 14
SHORTEST_MONTH = 28
LONGEST_PERIOD = 63
"""A count spread over more days than this says nothing of a trend, and no timetable excuses so long a silence."""


class Ledger(NamedTuple):
    """`counts[i]` fell in the `days[i]` days ending on day number `ends[i]`."""

    ends: Ints
    days: Ints
    counts: Floats

    def take(self, which: Mask | Ints | slice) -> "Ledger":
        return Ledger(self.ends[which], self.days[which], self.counts[which])


class Running:
    """The running total of a ledger's positive counts, from which the count of any stretch of days can be read."""

    def __init__(self, ledger: Ledger) -> None:
        self.first, self.last = int(ledger.ends[0] - ledger.days[0]), int(ledger.ends[-1])
        totals = np.zeros(len(ledger.ends) + 1)
        np.maximum(ledger.counts, 0).cumsum(out=totals[1:])
        every_day = np.arange(self.last - self.first + 1.0)
        self._totals = np.interp(every_day, np.concatenate(([0], ledger.ends - self.first)), totals)

    def on(self, days: Ints) -> Floats:
        totals: Floats = self._totals.take(days - self.first, mode="clip")
        return totals

    def rate(self, after: Ints, until: Ints) -> Floats:
        """The count a day over the part of (after, until] that the ledger spans."""
        length = np.minimum(until, self.last) - np.maximum(after, self.first)
        rate: Floats = (self.on(until) - self.on(after)) / np.maximum(length, 1)
        return rate


def median(values: Floats) -> Floats:
    """Along the last axis and ignoring NaN, like `np.nanmedian` at a tenth of its cost."""
    width, ordered = values.shape[-1], values.flatten()
    rows = ordered.reshape(-1, width)
    rows.sort()
    last = np.maximum((rows == rows).sum(axis=1) - 1, 0)
    lower = np.arange(0, len(ordered), width) + (last >> 1)
    middle: Floats = (ordered[lower] + ordered[lower + (last & 1)]) / 2
    return middle.reshape(values.shape[:-1])


def day(number: int | np.integer[Any]) -> np.datetime64:
    return np.datetime64(int(number), "D")


def note_on(kind: str, reports: Ledger, **facts: Any) -> list[Note]:
    """One note for all the reports of a kind: how many, from when to when, and the largest. None if there are none."""
    if not len(reports.ends):
        return []
    largest = np.abs(reports.counts).argmax()
    summary = {
        "times": len(reports.ends),
        "first": day(reports.ends[0]),
        "last": day(reports.ends[-1]),
        "largest": abs(float(reports.counts[largest])),
        "largest_on": day(reports.ends[largest]),
    }
    return [Note(f"cleaning.{kind}", summary | facts)]
