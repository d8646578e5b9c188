"""One region as it was known on today's reference date, and on each of the last few: cut, cleaned and nowcast then."""

from collections.abc import Mapping
from typing import Any, TypedDict

import numpy as np

from epipress.plugin import Dates, Dips, Floats, Options, Periods, Region, Series, holiday_dips

from .scoring import HORIZONS
from .signals import LARGEST_CHANGE, Counts
from .smoothing import known as or_zero
from .spans import DAYS, Unit, edges_to, reference_date, reported_in, stepped, unit_of

SERIES = ("cases", "deaths")
"""Cases come first, as deaths follow from them."""
CHECKED = 12
"""The past forecasts that a page answers for."""
LONGEST: dict[Unit, int] = {"week": 313, "month": 120}
FEWEST, RECENT = 3, 12
"""A forecast needs so many known weeks or months among the last so many."""
LARGEST_DOUBT = 0.3
"""The most that the variance of a log nowcast counts for."""
NEWEST_DAYS = 0.6 * 0.4 ** np.arange(6, -1, -1)
"""The weights of a week's days in its turn."""


class Known(TypedDict):
    """One series on one date."""

    counts: dict[str, Floats]
    """The fields of `Counts`."""
    late: float
    """Weeks or months from the last day that is known to the reference date."""
    as_reported: Floats
    """Each week or month, neither cleaned nor nowcast."""
    unsettled: int
    """How many of the newest are still to be filled in."""
    open_cases: float
    """For deaths: the cases that have not yet ended."""
    cadence: int
    versioned: bool
    """False where only counts that may have been revised since were to be had."""


class History(TypedDict):
    unit: Unit
    reference: np.datetime64
    known: list[Known | None]
    """A week or month apart, oldest first and today's last. None where there was no forecast."""
    obstacle: dict[str, Any] | None
    """Why there is none today: the arguments of `Withheld`."""


def prepare(region: Region, options: Options, given: Mapping[str, Any]) -> dict[str, History] | None:
    histories, held_back = {}, max((series.hold_back for series in region.series.values()), default=0)
    holidays: dict[bytes, Dips] = {}
    # A site may have a model of its own by that name.
    nowcasts = given["nowcast"] if isinstance(given.get("nowcast"), Mapping) else {}
    for name in (name for name in SERIES if name in region.series):
        series, nowcast = region.series[name], nowcasts.get(name)
        unit = unit_of(series.periods.cadence) or "week"
        today = reference_date(series, region.as_of - held_back, unit)
        references = edges_to(today, CHECKED, unit)
        dates = zip([*(references[:-1] + held_back), region.as_of], references, strict=True)
        known = [_known(region, name, day, reference, unit, nowcast, holidays) for day, reference in dates]
        obstacle = (why := _obstacle(series, today, unit)) and {**why, "series": name}
        histories[name] = History(unit=unit, reference=today, known=known, obstacle=obstacle)
    return histories or None


def _obstacle(series: Series, reference: np.datetime64, unit: Unit) -> dict[str, Any] | None:
    periods = series.periods
    if periods.stale:
        return {"reason": "stale", "since": np.max([series.dates[0], *series.dates[series.new > 0][-1:]])}
    if not series.new[series.days > 0].any():
        return {"reason": "none_yet"}
    if unit_of(periods.cadence) != unit:
        return {"reason": "too_seldom", "days": periods.cadence}
    if periods.days[periods.dates > reference - int(RECENT * DAYS[unit])].sum() < FEWEST * min(DAYS[unit], 29):
        return {"reason": "too_short" if unit == "week" else "too_few_months", "weeks": FEWEST, "within": RECENT}
    return None


def _known(
    region: Region,
    name: str,
    day: np.datetime64,
    reference: np.datetime64,
    unit: Unit,
    nowcast: Any,
    holidays: dict[bytes, Dips],
) -> Known | None:
    """`holidays` keeps the dips of cases for deaths, which are seldom enough to show their own."""
    today = day == region.as_of
    series = region.series[name] if today else region.series[name].first_seen(day)
    # A date on which no new data came out had no forecast.
    if not len(series) or (not today and day - series.as_of >= 7) or _obstacle(series, reference, unit):
        return None
    periods = series.periods
    gap = max(float((reference - periods.dates[-1]).astype(int)), 0)
    # Counts of days without a report come with the next one, so only whole spans are overdue.
    overdue = int((gap + 3 * (unit == "month")) // DAYS[unit])
    length = min(int((reference - periods.dates[0] + periods.days[0]).astype(int) // DAYS[unit]) + 1, LONGEST[unit])
    edges = stepped(periods.dates[-1], np.arange(-length, len(HORIZONS) + 1) + overdue, unit)
    past = edges[: length + 1]
    count, turn, jitter = _cleaned(periods, past)
    reported = as_reported = reported_in(series, spans := edges_to(reference, length, unit))
    if periods.incomplete:
        as_reported[spans[1:] > periods.dates[-1]] = np.nan
        reported = np.where(past[1:] > periods.dates[-1], np.nan, reported_in(series, spans := past))
    doubt, unsettled = np.zeros(length), 0
    leap = np.zeros(length)
    if any(note.code == "cleaning.newest_surge" for note in periods.notes) and (before := count[-overdue - 2]) > 5:
        leap[-overdue - 1], count[-overdue - 1] = 1, min(count[-overdue - 1], before * np.exp(LARGEST_CHANGE))
    if unit == "week" and edges.tobytes() not in holidays:
        holidays[edges.tobytes()] = holiday_dips(periods, region.country, edges[1:])
    dips = holidays.get(edges.tobytes()) or Dips(*np.zeros((3, len(edges) - 1)))
    if nowcast := _nowcast_on(nowcast, None if today else series.as_of):
        (factor, doubt), (to_come, _) = _still_to_come(nowcast, past), _still_to_come(nowcast, spans)
        count, reported = (np.maximum((each + 1) * by - 1, 0) for each, by in ((count, factor), (reported, to_come)))
        # The newest days of an unfinished week show the delay, not a turn.
        turn[np.abs(factor - 1) > 0.02] = 0
        unsettled = int(np.logical_and.accumulate(np.abs(to_come - 1)[::-1] > 0.05).sum())
    return Known(
        counts=Counts(count, reported, doubt, leap, turn, jitter, dips.closed, dips.mean, dips.sd)._asdict(),
        late=gap / 7 if periods.incomplete and unit == "week" else overdue,
        as_reported=as_reported,
        unsettled=unsettled,
        open_cases=_open_cases(region, day) if name == "deaths" else np.inf,
        cadence=periods.cadence,
        versioned=series.versions is not None,
    )


def _cleaned(periods: Periods, edges: Dates) -> tuple[Floats, Floats, Floats]:
    """By span: the count; the growth of its newest days less its own; and how much those days disagree."""
    dates, daily = periods.daily()
    offsets = (edges - edges[0]).astype(int)
    at, days = (dates - edges[0]).astype(int) - 1, np.full(offsets[-1], np.nan)
    inside = slice(*at.searchsorted([0, len(days)]))
    days[at[inside]] = daily[inside]
    starts, lengths = offsets[:-1], offsets[1:] - offsets[:-1]
    known, totals = (np.add.reduceat(each, starts) for each in (np.isfinite(days) * 1, np.fmax(days, 0)))
    # An unknown day takes the lower of this span's rate and the last one's, as the days beside it may hold its counts.
    rates = totals / np.where(known > 0, known, np.nan)
    rates[1:] = np.minimum(rates[1:], np.fmin(rates[1:], rates[:-1]))
    count = totals + (lengths - known) * rates
    turn, jitter = np.zeros((2, len(count)))
    if lengths[0] == 7 and (periods.days < 5).any():
        weeks, levels = days.reshape(-1, 7), np.log1p(count)
        growth = (levels[1:] - levels[:-1]).clip(-LARGEST_CHANGE, LARGEST_CHANGE)
        weights = np.isfinite(weeks[1:] + weeks[:-1]) * NEWEST_DAYS
        weeks, half = np.fmax(weeks, 0), np.exp(growth / 2)
        # One more case a day, split as the week's growth has it, keeps small counts from showing a turn.
        now, before = np.vecdot(weeks[1:], weights) + half, np.vecdot(weeks[:-1], weights) + 1 / half
        turn[1:] = or_zero((np.log(now / before) - growth).clip(-1, 1))
        logs = np.log1p(weeks)
        changes = logs[1:] - logs[:-1]
        jitter[1:] = np.abs(changes[:, 1:] - changes[:, :-1]).sum(axis=1) / 6
    return count, turn, jitter


def _nowcast_on(nowcast: Any, then: np.datetime64 | None) -> Any:
    """For a past date it is the last nowcast that had been made by `then`, moved up to that day."""
    if not nowcast or then is None:
        return nowcast
    made = next((each for each in reversed(nowcast["weeks_ago"]) if each["through"] <= then), None)
    return made and {**made, "dates": made["dates"] + (then - made["through"])}


def _still_to_come(nowcast: Any, edges: Dates) -> tuple[Floats, Floats]:
    """By span: the nowcast of 1 + count over what is reported, and the variance of its log."""
    at = nowcast["dates"].searchsorted(edges, side="right")
    columns = nowcast["reported"], nowcast["expected"], (nowcast["expected"] + 1) * nowcast["spread"]
    reported, expected, sd = (np.diff(np.append(0, np.nancumsum(each))[at]) for each in columns)
    doubt = (sd / (expected + np.maximum(np.diff(at), 1))) ** 2
    return (expected + 1) / (reported + 1), np.minimum(doubt, LARGEST_DOUBT)


def _open_cases(region: Region, day: np.datetime64) -> float:
    """Infinite where the deaths cannot all be among the cases."""
    totals = {}
    for name, series in region.series.items():
        then = series if day == region.as_of or series.versions is None else series.first_seen(day)
        totals[name] = then.total[: then.dates.searchsorted(day, side="right")][-1:].sum()
    alive = totals.get("cases", 0) - totals["deaths"]
    if alive <= 0 or region.series["cases"].traits.measure:
        return np.inf
    return float(alive - recovered if (recovered := totals.get("recovered", 0)) <= alive else alive)
