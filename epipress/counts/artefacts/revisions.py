"""Totals that fall."""

from math import sqrt
from statistics import median

import numpy as np

from epipress.counts.artefacts.ledger import Ledger, note_on
from epipress.counts.notes import Note

REACH = 4
"""How many reports, zeros aside, may lie between a fall and the rise that it cancels."""
CONTEXT = 8
"""How many reports on each side of a fall show the usual level."""


def cancel_revisions(ledger: Ledger) -> tuple[Ledger, list[Note]]:
    """Join each fall to the rise that it undoes, or that undoes it. A fall with no such rise stays negative."""
    falls = ledger.counts < 0
    if not falls.any():
        return ledger, []
    (moved,) = ledger.counts.nonzero()
    counts, ends = ledger.counts[moved].tolist(), ledger.ends[moved].tolist()
    starts = [int(ledger.ends[0] - ledger.days[0]), *ends]
    joined = Ledger(ledger.ends, ledger.days.copy(), ledger.counts.copy())
    keep = np.ones(len(falls), bool)
    free = 0
    for fall in falls[moved].nonzero()[0].tolist():
        if fall < free or (pair := _cancelling_span(counts, starts, fall, free)) is None:
            continue
        first, last = moved[pair[0]], moved[pair[1]]
        covered = ledger.days[first : last + 1].sum()
        if covered == ledger.ends[last] - ledger.ends[first] + ledger.days[first]:
            joined.days[last], joined.counts[last] = covered, sum(counts[pair[0] : pair[1] + 1])
        else:
            # Unknown days lie between the two, so their sum belongs to no one period.
            keep[last] = False
        keep[first:last] = False
        free = pair[1] + 1
    left = joined.counts[keep] < 0
    if not keep.any():
        return ledger, note_on("revised", ledger.take(falls), cancelled=0)
    return joined.take(keep), note_on("revised", ledger.take(falls), cancelled=int(falls.sum() - left.sum()))


def _cancelling_span(counts: list[float], starts: list[int], fall: int, free: int) -> tuple[int, int] | None:
    """The reports from a fall to the largest rise near it, if their sum is more like the usual level than that rise.

    Report i covers the days after `starts[i]` up to `starts[i + 1]`. Those before `free` are already joined.
    """
    near = range(max(fall - REACH, free), min(fall + REACH + 1, len(counts)))
    rise = max(near, key=lambda i: (counts[i], -abs(i - fall)))
    first, last = min(fall, rise), max(fall, rise)
    total = sum(counts[first : last + 1])
    if total < 0:
        return None
    around = range(max(fall - CONTEXT, 0), min(fall + CONTEXT + 1, len(counts)))
    rates = [counts[i] / (starts[i + 1] - starts[i]) for i in around if counts[i] > 0 and i != rise]
    if not rates:
        return first, last
    usual = median(rates)
    excess = counts[rise] - usual * (starts[rise + 1] - starts[rise])
    shortfall = usual * (starts[fall + 1] - starts[fall]) - counts[fall]
    stands_out = excess > 3 * sqrt(counts[rise] - excess)
    # To be matched with a rise that is not beside it, a fall must exceed a day's count and be of the rise's size.
    telling = last - first == 1 or (-counts[fall] > usual and excess < 3 * shortfall)
    return (first, last) if stands_out and telling and excess > shortfall / 2 else None
