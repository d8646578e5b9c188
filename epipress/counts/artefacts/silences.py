"""Days on which nothing was reported: true zeros, unknown days, or the start of a longer period."""

import numpy as np

from epipress.arrays import Floats, Ints
from epipress.counts.artefacts.ledger import FORTNIGHT, LONGEST_PERIOD, WEEK, Ledger, Mask, Running, day, note_on
from epipress.counts.notes import Note

DISPERSION = 5
"""Of the negative binomial by which zeros are judged. It is low because cases come in clusters."""
IMPLAUSIBLE = 6
"""Zeros whose chance is below exp(−6), or 1 in 400, are silence."""
SMALL = 5
"""Below this many a day, an outbreak is small."""
SUSTAINED = 2
"""An outbreak does not go from this many a day, for weeks on end, straight to none."""
FULL_HEIGHT = 50
"""Nor does it start with two reports of this many a day."""
MOST_BEFORE_ZERO = 40
"""Among weeks or months of up to this many, a reported zero is believed: a 1 in 400 chance at a dispersion of 2."""
SAME_WEEKDAY = np.array([[-21], [-14], [-7], [7], [14]])


def surprise(rate: Floats, days: Ints) -> Floats:
    """−log P(`days` zeros in a row at `rate` a day). A week at most counts, as by then the rate may have changed."""
    nats: Floats = np.minimum(days, WEEK) * DISPERSION * np.log1p(rate / DISPERSION)
    return nats


def join_silences(ledger: Ledger, quiet: Mask) -> tuple[Ledger, list[Note]]:
    """Settle the days between one report and the next. The ledger ends with a report that is not quiet."""
    if not quiet.any() and (ledger.ends[1:] - ledger.ends[:-1] <= ledger.days[1:]).all():
        return ledger, []
    (spoken,) = (~quiet).nonzero()
    reports = ledger.take(spoken)
    spans = reports.days.copy()
    spans[1:] = reports.ends[1:] - reports.ends[:-1]
    keep = np.ones(len(quiet), bool)
    notes: list[Note] = []
    (late,) = (spans > reports.days).nonzero()
    weekly_from_start = False
    silent, caught_up = _judge(ledger, spoken, reports, spans, late) if len(late) else np.zeros((2, 0), bool)
    if silent.any():
        joined = late[caught_up]
        totals = ledger.counts.cumsum()
        ledger = Ledger(ledger.ends, ledger.days.copy(), ledger.counts.copy())
        ledger.days[spoken[joined]] = spans[joined]
        ledger.counts[spoken[joined]] = totals[spoken[joined]] - totals[spoken[joined - 1]]
        ends_silence = np.zeros(len(spoken), bool)
        ends_silence[late[silent]] = True
        keep = ~(quiet & ends_silence[(~quiet).cumsum() - ~quiet])
        notes += _catch_up_notes(Ledger(reports.ends, spans, reports.counts), joined[spans[joined] <= LONGEST_PERIOD])
        if len(lost := late[silent & ~caught_up]):
            ends, days, _ = reports.take(lost)
            unknown = Ledger(ends - days, days, (spans[lost] - days).astype(float))
            notes += note_on("unknown", unknown, days=int(unknown.counts.sum()))
        weekly_from_start = bool(len(joined) and joined[0] == 1 and spans[1] >= WEEK and reports.counts[0] >= SMALL)

    # Zeros before a start at full height are from before reporting began, and the first report's span is unknown.
    at_full_height = spoken[0] and (reports.counts[:2] / spans[:2]).min() > FULL_HEIGHT
    if len(spoken) > 1 and (weekly_from_start or at_full_height):
        keep[: spoken[0] + 1] = False
        notes += note_on("late_start", reports.take(slice(1)))
    return ledger.take(keep), notes


def _judge(ledger: Ledger, spoken: Ints, reports: Ledger, spans: Ints, late: Ints) -> tuple[Mask, Mask]:
    """For each late report: whether the days before it were silent, and whether it holds their counts."""
    running = Running(ledger)
    (ends, days, counts), span = reports.take(late), spans[late]
    starts = ends - span
    covered, this, previous = ledger.days.cumsum(), spoken[late], spoken[late - 1]
    missing = covered[this] - covered[previous] < span

    # The level is the middle one of three: before the gap, over it, and after it.
    before, own = running.rate(starts - FORTNIGHT, starts), np.abs(counts) / span
    after = np.where(ends + WEEK <= running.last, running.rate(ends, ends + FORTNIGHT), before)
    level = np.maximum(np.minimum(before, own), np.minimum(np.maximum(before, own), after))
    # In a small outbreak, zeros with no catch-up after them are believed.
    level = np.where(level < SMALL, np.minimum(level, 2 * own), level)
    # Within a week, a report too large to have followed true zeros is evidence enough.
    level = np.where((span <= WEEK) & (counts > 0), np.maximum(level, own), level)
    # The same gap on the same weekday of other weeks is a timetable, and each repeat adds to the evidence.
    twins = ends[:-1].searchsorted(wanted := ends + SAME_WEEKDAY)
    repeats = ((ends[twins] == wanted) & (span[twins] == span)).sum(axis=0)
    totals = ledger.counts.cumsum()
    partial = totals[this - 1] != totals[previous]
    silent = missing | partial | (surprise(level, span - days) * (1 + repeats) > IMPLAUSIBLE)
    if span.max() > FORTNIGHT:
        silent |= (span > FORTNIGHT) & (sustained_rate(running, starts) >= SUSTAINED)

    # A week or a month that is given as zero is a report. If it cannot be believed, it is as good as absent.
    if days.max() >= WEEK - 2:
        stated = ~missing & ~partial & (ledger.days[this - 1] >= WEEK - 2) & (days >= WEEK - 2)
        expected = np.minimum(level, running.rate(starts - days, starts)) * days
        silent, missing = np.where(stated, expected > MOST_BEFORE_ZERO, silent), missing | stated

    caught_up = silent & (counts >= 0)
    daily = caught_up & (late - reports.ends.searchsorted(starts - FORTNIGHT, side="right") > 10)
    if daily.any():
        caught_up[daily] = ~_holds_only_its_own(running, reports, spans, late[daily])
    if missing.any():
        # Absent rows are unknown unless the next report plainly holds them, or comes once a week.
        rates = np.maximum(reports.counts, 0) / spans
        beside = np.maximum(rates[late - 1], rates[np.where(late + 1 < len(rates), late + 1, late - 1)]) * days
        plain = (counts > beside * np.sqrt(span / days)) & (counts > (np.sqrt(beside) + 2) ** 2)
        caught_up &= ~missing | plain | ((span == WEEK) & (repeats > 0))
    return silent, caught_up


def _holds_only_its_own(running: Running, reports: Ledger, spans: Ints, late: Ints) -> Mask:
    """In a daily series, the same weekdays of an earlier week show what to expect with a catch-up, and without one."""
    (ends, days, counts), span = reports.take(late), spans[late]
    starts = ends - span
    weeks = -(-span // WEEK) + np.array([[0], [1]])
    totals = running.on(np.array([ends, ends - days, starts])[:, None] - WEEK * weeks)
    alone, whole = (totals[0] - totals[1:]) * _weekly_growth(reports, spans == reports.days, starts) ** weeks
    telling = (alone >= 10) & (whole > 1.3 * alone)
    own = telling & (counts**2 < alone * whole) & (counts < 2 * alone)
    lost: Mask = np.where(telling[0], own[0], own[1])
    return lost


def _weekly_growth(reports: Ledger, punctual: Mask, until: Ints) -> Floats:
    """The last week's daily rate over that of the week before, from the reports that followed no silence."""
    edges = reports.ends.searchsorted(until - np.array([[FORTNIGHT], [WEEK], [0]]), side="right")
    sums = np.zeros((2, len(punctual) + 1))
    sums[:, 1:] = (np.array([np.maximum(reports.counts, 0), reports.days]) * punctual).cumsum(axis=1)
    counts, days = sums[:, edges[1:]] - sums[:, edges[:-1]]
    earlier, later = (counts + 1) / np.maximum(days, 1)
    return np.where(days.all(axis=0), np.minimum(np.maximum(later / earlier, 0.5), 2), 1)


def sustained_rate(running: Running, until: Ints) -> Floats:
    """The least daily rate of the last three days, week and month: neither one cluster nor a fading wave counts."""
    least: Floats = running.rate(until - np.array([[3], [WEEK], [4 * WEEK]]), until).min(axis=0)
    return least


def _catch_up_notes(reports: Ledger, joined: Ints) -> list[Note]:
    """A turn to weekly reports that lasts to the end is told apart from the other catch-ups."""
    if reports.days[-1] < WEEK - 2:
        return note_on("catch_up", reports.take(joined))
    (frequent,) = (reports.days[1:] < WEEK - 2).nonzero()
    turn = frequent[-1] + 2 if len(frequent) else 1
    weekly = joined[joined >= turn]
    if len(weekly) < 3 or 2 * (reports.days[weekly] == WEEK).sum() < len(weekly):
        return note_on("catch_up", reports.take(joined))
    since = Note("cleaning.weekly", {"since": day(reports.ends[turn - 1])})
    return [*note_on("catch_up", reports.take(joined[joined < turn])), since]
