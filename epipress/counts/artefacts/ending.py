"""What follows the last report: true zeros, a report that is not due yet, or a series that has stopped."""

from typing import NamedTuple

import numpy as np

from epipress.counts.artefacts.ledger import FORTNIGHT, WEEK, Ledger, Running
from epipress.counts.artefacts.silences import IMPLAUSIBLE, SUSTAINED, surprise, sustained_rate

LONGEST_WAIT = 63
"""No timetable excuses a silence of more days than this."""


class Ending(NamedTuple):
    true_zeros: bool
    stale: bool


def usual_days(ledger: Ledger) -> int:
    """The median length of the last few periods."""
    latest = sorted(ledger.days[-5:].tolist())
    return int(latest[len(latest) // 2]) if latest else 1


def judge_ending(periods: Ledger, tail: Ledger, last_report: int, today: int) -> Ending:
    """`tail` holds the quiet reports after day `last_report`, and `periods` the cleaned ones up to it."""
    true_zeros = len(tail.ends) > 0 and _zeros_are_true(periods, int(tail.ends[-1]) - last_report)
    heard = int(tail.ends[-1]) if true_zeros else last_report
    longest = max([*periods.days[-4:].tolist(), *tail.days[-1:].tolist(), 1])
    return Ending(true_zeros, today - heard > min(max(FORTNIGHT - 1, 2 * longest), LONGEST_WAIT))


def _zeros_are_true(periods: Ledger, days: int) -> bool:
    if not len(periods.ends):
        return days >= FORTNIGHT
    running, last = Running(periods), periods.ends[-1:]
    if days >= FORTNIGHT:
        return bool(sustained_rate(running, last)[0] < SUSTAINED)
    # Silence on weekdays that lay inside a longer period in each of the last two weeks is the timetable.
    earlier = last[0] + 1 - np.array([WEEK, FORTNIGHT])
    covering = np.minimum(periods.ends.searchsorted(earlier), len(periods.ends) - 1)
    if (periods.ends[covering] >= earlier + days).all() and (periods.days[covering] > days).all():
        return False
    rate = np.minimum(running.rate(last - WEEK, last), running.rate(last - FORTNIGHT, last))
    return bool(surprise(rate, np.array(days))[0] <= IMPLAUSIBLE)
