"""Single reports far above those around them."""

import numpy as np

from epipress.arrays import Floats, Ints
from epipress.counts.artefacts.ledger import FORTNIGHT, SHORTEST_MONTH, WEEK, Ledger, Mask, median, note_on
from epipress.counts.notes import Note

LEAST_RATIO = 2.0
"""A backlog is at least this many times what was expected."""
SCATTERS = 4.0
"""It is also this many standard deviations of the nearby reports above it, on the log scale."""
SURE_RATIO = 6.0
"""However they scatter, this many times is enough."""
LEAST_ROOT_EXCESS = 3.5
"""And √count − √expected is at least this, which is seven Poisson standard deviations: small clusters stay."""
DOUBT = 1.3
"""The bars are this much higher for the newest report, which may be the start of a surge."""
REACHED = 0.7
"""What is expected is at least this share of the second highest of the seven reports before."""
FEWEST_REPORTS = 5

SIDE = 7
PADDING = np.full(4 * SIDE, np.nan)
SIDES = np.array([np.arange(-SIDE, 0), np.arange(1, SIDE + 1), np.arange(-2 * SIDE, -SIDE)])
NEARBY = np.concatenate((np.arange(-3 * SIDE, -1), np.arange(1, SIDE)))
OTHER_WEEKS = np.array([-21, -14, -7, 7, 14])


def drop_backlogs(ledger: Ledger, today: int) -> tuple[Ledger, list[Note]]:
    """Leave out each backlog. Which earlier days its counts belong to is unknown, and so is its own day's count."""
    if len(ledger.ends) < FEWEST_REPORTS:
        return ledger, []
    own = ledger.counts / ledger.days
    rates = np.concatenate((PADDING, own, PADDING))
    # Few reports are well above the second highest of their four neighbours, and only those are looked at closely.
    nearest = _second_of_four(rates[len(PADDING) - 2 : len(PADDING) + len(own) + 2])
    bars = LEAST_RATIO * nearest
    bars[0] = max(bars[0], 0.8 * LEAST_RATIO * own[1])  # The first has no report before it to stand above.
    (suspects,) = ((own > bars) & _beyond_chance(ledger.counts, nearest * ledger.days)).nonzero()
    if len(suspects):
        # An outbreak can come and go within a month.
        suspects = suspects[np.minimum(ledger.days[suspects], ledger.days[suspects - 1]) < SHORTEST_MONTH]
        level = _level(rates, suspects + len(PADDING), ledger.days[suspects], nearest[suspects])
        high = (own[suspects] > LEAST_RATIO * level) & _beyond_chance(
            ledger.counts[suspects], level * ledger.days[suspects]
        )
        suspects, level = suspects[high], level[high]
    if not len(suspects):
        return ledger, []

    days, counts = ledger.days[suspects], ledger.counts[suspects]
    expected = days * level * _weekday_peak(ledger, rates, suspects)
    newest = suspects == len(own) - 1
    doubt = np.where(newest, DOUBT, 1)
    # A week's total can double in earnest, and its neighbours are further off.
    least = np.log(LEAST_RATIO) * np.where(days >= WEEK - 2, 1.6, 1)
    bar = doubt * np.fmax(least, np.minimum(SCATTERS * _scatter(rates, suspects + len(PADDING)), np.log(SURE_RATIO)))
    found = (np.log(counts / expected) > bar) & _beyond_chance(counts, expected, doubt)
    if not found.any():
        return ledger, []
    # A newest report that leaps is most often a real surge where it covers a week, or opens an outbreak.
    opening = (level * days <= 1) & (2 * counts > ledger.counts.sum())
    surge = found & newest & ((days >= WEEK - 2) | opening)
    undecided = found & newest & (today - ledger.ends[-1] < FORTNIGHT)
    keep = np.ones(len(own), bool)
    keep[suspects[found & ~surge]] = False
    return ledger.take(keep), [
        *note_on("newest_surge", ledger.take(suspects[undecided & surge])),
        *note_on("newest_high", ledger.take(suspects[undecided & ~surge])),
        *note_on("backlog", ledger.take(suspects[found & ~undecided & ~surge])),
    ]


def _beyond_chance(counts: Floats, expected: Floats, doubt: Floats | float = 1) -> Mask:
    return np.asarray(np.sqrt(counts) - np.sqrt(expected) > doubt * LEAST_ROOT_EXCESS)


def _second_of_four(rates: Floats) -> Floats:
    """For all but the two at each end: the second highest of the two before and the two after, ignoring NaN."""
    higher, lower = np.fmax(rates[:-1], rates[1:]), np.minimum(rates[:-1], rates[1:])
    second: Floats = np.fmax(np.minimum(higher[:-3], higher[3:]), np.fmax(lower[:-3], lower[3:]))
    return second


def _level(rates: Floats, at: Ints, days: Ints, second_nearest: Floats) -> Floats:
    """The highest daily rate that the other reports support, so that a step, a surge or a peak is not a backlog."""
    before, after, earlier = median(rates[at[:, None, None] + SIDES]).T
    # Where little has been reported since, the growth of the last two weeks is carried on.
    growth = np.fmax((before + 1) / (earlier + 1), 1) ** (4 / SIDE)
    before = np.where(np.isnan(rates[at + 3]), before * growth, before)
    # Nor is a return to what two of the last few reports reached, as after a holiday.
    reached = -np.sort(-rates[at[:, None] + SIDES[0]])[:, 1] * REACHED
    level = np.fmax(np.fmax(before, after), np.fmax(np.fmax(second_nearest, reached), 1 / days))
    last, next_ = rates[at - 1], rates[at + 1]
    # A long period has no neighbours nearer than the next, and a surge on its second day has only the day before.
    lone = (days >= WEEK - 2) | np.isnan(next_)
    supported: Floats = np.where(lone, np.fmax(level, np.fmax(last, next_)), level)
    return supported


def _weekday_peak(ledger: Ledger, rates: Floats, suspects: Ints) -> Floats:
    """How far above its neighbours the same weekday stands in other weeks, and at least 1."""
    wanted = ledger.ends[suspects, None] + OTHER_WEEKS
    twins = np.minimum(ledger.ends.searchsorted(wanted), len(ledger.ends) - 1)
    at = twins + len(PADDING)
    ratios = (rates[at] + 1) / (median(rates[at[..., None] + np.array([-3, -2, -1, 1, 2, 3])]) + 1)
    return np.fmax(median(np.where(ledger.ends[twins] == wanted, ratios, np.nan)), 1)


def _scatter(rates: Floats, at: Ints) -> Floats:
    """A robust standard deviation of nearby log rates, from steps between reports or, if less, the weekly change."""
    logs = np.log(rates + 1)
    nearby = at[:, None] + NEARBY
    steps = logs[nearby + 1] - logs[nearby]
    unusual_steps = steps - (logs[nearby + 1 - SIDE] - logs[nearby - SIDE])
    plain, weekly = median(np.abs(np.array([steps, unusual_steps])))
    scatter: Floats = 1.4826 * np.fmin(plain / np.sqrt(2), weekly / 2)
    return scatter
