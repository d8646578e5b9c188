"""From a region to the window that is fitted, or to the reason that there is none."""

from datetime import date

import numpy as np

from epipress.plugin import Dates, Region, Withheld

from .window import (
    FEWEST_DEATHS,
    FEWEST_RECOVERIES,
    FEWEST_REPORTS,
    Totals,
    deaths_keep_step,
    exponential_windows,
    first_spell,
)


def reported_totals(region: Region, skip_silent_days: bool) -> tuple[Dates, Totals]:
    """The three totals on each date that cases were reported. One that is not known on a date is NaN."""
    cases = region.series["cases"]
    dates = cases.periods.dates if skip_silent_days else cases.dates[cases.dates <= cases.as_of - cases.hold_back]
    totals = (region.series[name].total_on(dates) for name in ("cases", "deaths", "recovered"))
    return dates, Totals((dates - dates[:1]).astype(float), *totals)


def given_window(dates: Dates, totals: Totals, days: tuple[date, date]) -> slice:
    first, last = np.array(days, "datetime64[D]")
    reports = slice(int(np.searchsorted(dates, first)), int(np.searchsorted(dates, last, side="right")))
    window = totals.during(reports)
    if len(window.day) < FEWEST_REPORTS or not window.cases[-1] > window.cases[0] > 0 or window.cases.min() <= 0:
        raise Withheld("window_unusable", first=first, last=last)
    _with_outcomes(totals, [reports])
    return reports


def found_window(totals: Totals, death_rate: float) -> slice:
    windows = exponential_windows(totals, death_rate)
    if not windows:
        raise Withheld("no_exponential_phase")
    windows = [window for window in _with_outcomes(totals, windows) if deaths_keep_step(totals.during(window))]
    if not windows:
        raise Withheld("deaths_out_of_step")
    return first_spell(windows, totals)


def _with_outcomes(totals: Totals, windows: list[slice]) -> list[slice]:
    """The windows that end with enough deaths and recoveries to form the ratios."""
    for reason, counts, fewest in (
        ("too_few_deaths", totals.deaths, FEWEST_DEATHS),
        ("too_few_recoveries", totals.recovered, FEWEST_RECOVERIES),
    ):
        windows = [window for window in windows if counts[window][-1] >= fewest and counts[window].min() > 0]
        if not windows:
            raise Withheld(reason, fewest=fewest)
    return windows
