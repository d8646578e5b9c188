"""The call on one date, from the data known on that date. Today's, past weeks' and a backtest's all come from here."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from epipress.plugin import Region, Series, Verdict, Withheld

from . import history, laplace, published, testing
from .negbin import Reports
from .options import GrowthOptions
from .posterior import Posterior
from .verdicts import TONES, WEAKER, Chances

LONGEST_PERIOD = 45
LONGEST_PUBLISHED = 366
PAST_WEEKS = 12
ENOUGH_CASES = 100
"""With fewer recent cases than this, one cluster looks like a trend."""
LONG_WEEKEND = 3


@dataclass(frozen=True, eq=False)
class Call:
    """`posterior` and `chances` are None where there were cases once, but too few lately."""

    as_of: np.datetime64
    code: str
    reports: Reports
    window: Reports
    recent_cases: int
    posterior: Posterior | None = None
    chances: Chances | None = None
    doubt: Literal["few_cases", "interrupted"] | None = None
    """Why the verdict is a step weaker than the chances alone would make it."""

    @property
    def day(self) -> np.datetime64:
        """The day that the estimate is for."""
        return self.last_report + self.reports.awaited

    @property
    def last_report(self) -> np.datetime64:
        return np.datetime64(int(self.reports.ends[-1]), "D")

    @property
    def verdict(self) -> Verdict:
        return Verdict(self.as_of, self.code, TONES.get(self.code, "unclear"))


def last_heard(series: Series) -> np.datetime64:
    """The day after which a stale series said nothing new."""
    noted = [note.facts["since"] for note in series.periods.notes if note.code == "cleaning.stale"]
    return np.datetime64([series.dates[0], *series.dates[series.new > 0][-1:], *noted][-1], "D")


def usable_reports(series: Series, method: str) -> Reports:
    """From the first case on: the cleaned periods, or for the published method each day just as it was reported."""
    periods = series.periods
    if periods.stale:
        raise Withheld("stale", series="cases", since=last_heard(series))
    if method == "published":
        keep = (series.days == 1) & (series.dates <= series.as_of - series.hold_back)
        if periods.cadence > 1 and not keep[-history.FEWEST_DAYS :].any():
            raise Withheld("published_not_daily")
        reports = Reports(series.dates[keep].astype(np.int64), series.days[keep], np.maximum(series.new[keep], 0))
    else:
        keep = periods.days <= LONGEST_PERIOD
        ends = periods.dates[keep].astype(np.int64)
        awaited = int(series.as_of.astype(np.int64) - series.hold_back - ends[-1]) if len(ends) else 0
        reports = Reports(ends, periods.days[keep], periods.counts[keep], awaited)
        if len(periods) and not keep[-1]:
            raise Withheld("too_rare", days=int(periods.days[-1]))
    cases = int(reports.counts.sum())
    if cases < history.FEWEST_CASES:
        raise Withheld("too_few", cases=cases, needed=history.FEWEST_CASES)
    reports = reports[int(np.flatnonzero(reports.counts)[0]) :]
    if not history.can_fit(reports):
        raise Withheld("too_short", reports=history.FEWEST_REPORTS, days=history.FEWEST_DAYS)
    if method == "published" and len(reports.calendar) > LONGEST_PUBLISHED:
        raise Withheld("published_too_long", days=len(reports.calendar))
    return reports


def solve(window: Reports, options: GrowthOptions, days: slice, rng: np.random.Generator | None) -> Posterior:
    if options.engine == "pyro" and rng is not None:
        from . import nuts

        model = nuts.sample_published if options.method == "published" else nuts.sample_default
        return model(window, options.draws, rng)
    return published.fit(window) if options.method == "published" else laplace.fit(window, days)


def make_call(
    region: Region, tested: Region, options: GrowthOptions, rng: np.random.Generator | None = None, whole: bool = False
) -> Call:
    """`tested` is the region whose tests count. Without `rng` the engine is the fast one.

    The posterior is sure to cover only the last day, unless the `whole` window is asked for.
    """
    if "cases" not in region.series:
        raise Withheld("no_series", series="cases")
    reports = usable_reports(region.series["cases"], options.method)
    window = reports if options.method == "published" else history.last_window(reports)
    recent = int(history.cases_near(reports, reports.ends[-1:])[0])
    if not history.can_fit(window) or recent < history.FEWEST_CASES:
        return Call(region.as_of, "few_cases", reports, window, recent)
    posterior = solve(window, options, slice(None) if whole else slice(-1, None), rng)
    weeks = testing.weeks_to(tested, np.datetime64(int(reports.ends[-1]), "D"), count=2)
    chances = Chances.of(posterior.rate, weeks.ratio if weeks else None)
    call = Call(region.as_of, chances.verdict(options.method), reports, window, recent, posterior, chances)
    usual = max(LONG_WEEKEND, region.series["cases"].periods.cadence)
    interrupted = reports.awaited > usual or reports.days[-1] > 2 * usual
    if options.method == "default" and call.code in WEAKER and (interrupted or recent < ENOUGH_CASES):
        return replace(call, code=WEAKER[call.code], doubt="interrupted" if interrupted else "few_cases")
    return call


def past_calls(region: Region, options: GrowthOptions) -> list[Call]:
    """The calls that builds one to twelve weeks ago would have made, oldest first."""
    calls, line = [], [region]
    while parent := line[-1].parent:
        line.append(parent)
    for day in region.as_of - 7 * np.arange(PAST_WEEKS, 0, -1):
        then = region.until(day)
        tested = next((each.until(day) for each in line if "tests" in each.series), then)
        try:
            calls.append(make_call(then, tested, options))
        except Withheld:
            continue
    return calls
