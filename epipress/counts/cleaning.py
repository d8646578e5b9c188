"""From counts as reported to the periods that models see. docs/cleaning.md states the rules."""

from collections.abc import Hashable

import numpy as np

from epipress.counts.artefacts.backlogs import drop_backlogs
from epipress.counts.artefacts.dips import find_quiet
from epipress.counts.artefacts.ending import judge_ending, usual_days
from epipress.counts.artefacts.filling import unfilled
from epipress.counts.artefacts.ledger import LONGEST_PERIOD, SHORTEST_MONTH, WEEK, Ledger, day, note_on
from epipress.counts.artefacts.revisions import cancel_revisions
from epipress.counts.artefacts.silences import join_silences
from epipress.counts.artefacts.suppression import with_suppressed
from epipress.counts.artefacts.timetable import keep_timetable, settle_moved_weeks
from epipress.counts.notes import Note
from epipress.counts.periods import Periods
from epipress.counts.reported import Reported

FEWEST_WITHDRAWN = 5
"""A smaller total that returns to zero is a corrected mistake, not the end of reporting."""
FEWEST_EDITIONS = 3
"""From this many on, the versions show whether the newest counts fill in, and nothing is guessed."""


def clean(series: Reported) -> Periods:
    """Each step looks only at the reports that it is given, so a series cut at a date knows nothing later."""
    today = int(series.as_of.astype(np.int64)) - series.hold_back
    ends, days = series.dates.astype(np.int64), series.days.copy()
    # A weekly file that moves to an earlier weekday has one short week, not two that overlap.
    days[1:] = np.minimum(days[1:], ends[1:] - ends[:-1])
    shown = int(ends.searchsorted(today, side="right"))
    standing = _before_withdrawal(series, shown)
    ledger, small = with_suppressed(Ledger(ends, days, series.new).take(slice(standing)), series.traits, today)
    ledger = ledger.take(ledger.days > 0)
    incomplete = _incomplete_days(series, ledger, today) if standing == shown else 0
    if incomplete:
        today -= incomplete
        ledger = ledger.take(ledger.ends <= today)
    ledger, stale, notes = _settle(ledger, today, series.traits.by_event)
    notes += small
    cadence = usual_days(ledger)
    provisional = WEEK <= cadence <= LONGEST_PERIOD and not (stale or series.hold_back or _is_known(series))

    if standing < shown:
        stale = True
        notes = [note for note in notes if note.code not in ("cleaning.stale", "cleaning.awaited")]
        notes.insert(0, Note("cleaning.withdrawn", {"on": series.dates[standing]}))
    elif shown < len(series):
        notes.insert(0, Note("cleaning.held_back", {"days": series.hold_back, "after": day(today)}))
    elif incomplete:
        notes.insert(0, Note("cleaning.incomplete", {"days": incomplete, "after": day(today)}))
    elif provisional and today - ledger.ends[-1] < WEEK and ledger.counts[-2:].any():
        facts = {"last": day(ledger.ends[-1]), "monthly": cadence >= SHORTEST_MONTH}
        notes.insert(0, Note("cleaning.newest_week", facts))
    named = tuple(Note(note.code, {"series": series.name, **note.facts}) for note in notes)
    return Periods(ledger.ends.astype("datetime64[D]"), ledger.days, ledger.counts, cadence, stale, named, incomplete)


def fingerprint(series: Reported) -> Hashable:
    """All that `clean` reads."""
    traits = series.traits
    arrays = series.dates, series.days, series.new, series.total, traits.suppressed
    facts = series.name, series.as_of, series.hold_back, traits.by_event, traits.suppressed_below, _is_known(series)
    return *facts, *(array.tobytes() for array in arrays)


def _is_known(series: Reported) -> bool:
    """Whether the versions tell how complete the newest counts are."""
    return series.versions is not None and len(series.versions.editions) >= FEWEST_EDITIONS


def _incomplete_days(series: Reported, ledger: Ledger, today: int) -> int:
    """A site that holds days back has said how many are incomplete."""
    if series.hold_back or _is_known(series) or not len(ledger.ends):
        return 0
    days = unfilled(ledger, today, series.traits.by_event)
    return days if ledger.ends[-1] > today - days else 0


def _before_withdrawal(series: Reported, shown: int) -> int:
    """How many of the first `shown` reports come before the total drops to zero for good."""
    if not shown or series.total[shown - 1] != 0:
        return shown
    (counted,) = series.total[:shown].nonzero()
    return int(counted[-1]) + 1 if len(counted) and series.total[counted[-1]] >= FEWEST_WITHDRAWN else shown


def _settle(ledger: Ledger, today: int, by_event: bool) -> tuple[Ledger, bool, list[Note]]:
    """The periods, whether they are stale on `today`, and what was changed, with what bears on today first."""
    if not len(ledger.ends):
        return ledger, False, []
    ledger, revision_notes = cancel_revisions(ledger)
    quiet = find_quiet(ledger)
    (spoken,) = (~quiet).nonzero()
    split = int(spoken[-1]) + 1 if len(spoken) else len(quiet)
    reports, tail = ledger.take(slice(split)), ledger.take(slice(split, None))
    last_report = int(reports.ends[-1])
    reports, silence_notes = join_silences(reports, quiet[:split]) if len(spoken) else (reports, [])
    endless = reports.days > max(LONGEST_PERIOD, ledger.days.max())
    periods, moved_notes = settle_moved_weeks(reports.take((reports.counts >= 0) & ~endless))
    # Late reports go under their own dates where counts are by event, so a peak there is real.
    periods, notes = (periods, []) if by_event else drop_backlogs(periods, today)
    periods = keep_timetable(periods)
    notes += revision_notes + note_on("long_gap", reports.take(endless)) + silence_notes + moved_notes
    if len(periods.ends) and periods.ends[-1] == today:
        return periods, False, notes

    true_zeros, stale = judge_ending(reports, periods, tail, today)
    if true_zeros:
        periods = Ledger(*(np.concatenate(pair) for pair in zip(periods, tail, strict=True)))
        last_report = int(tail.ends[-1])
    if stale:
        seldom = bool(endless[-1]) and today - last_report <= LONGEST_PERIOD
        zeros = bool(len(tail.ends)) and not true_zeros and not tail.counts.any()
        notes.insert(0, Note("cleaning.stale", {"since": day(last_report), "seldom": seldom, "zeros": zeros}))
    elif (len(tail.ends) and not true_zeros) or today - last_report > usual_days(periods):
        notes.insert(0, Note("cleaning.awaited", {"since": day(last_report)}))
    return periods, stale, notes
