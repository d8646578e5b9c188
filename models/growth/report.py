"""One region's report: today's call, the whole history, and the calls of the past twelve weeks."""

from dataclasses import asdict
from typing import Any

import numpy as np

from epipress.plugin import Context, Quantity, Region, Report, Table, Withheld

from . import figures, history, published, testing
from .calls import Call, make_call, past_calls
from .history import Curves
from .options import GrowthOptions
from .track_record import record
from .verdicts import Chances, doubling_days


def tested_region(region: Region) -> Region:
    return [region, *testing.ancestors_with_tests(region)][-1]


def fit(region: Region, options: GrowthOptions, context: Context) -> Report:
    tested = tested_region(region)
    call = make_call(region, tested, options, context.rng, whole=True)
    latest = Curves.of(call.window.calendar, call.posterior) if call.posterior else None
    if options.method == "default":
        curves = history.whole(call.reports, latest)
    else:
        curves = latest or Curves.of(call.reports.calendar, published.fit(call.reports))
    if np.isnan(curves.rate).all():
        raise Withheld("too_scattered")

    mean, sd = context.disease.generation_mean, context.disease.generation_sd
    if mean and sd:
        curves = curves.with_rt(mean, sd)
    charts = figures.curve_charts(curves, call.reports, current=latest is not None)
    quantities = headline_numbers(curves, call.chances) if call.chances else {}
    weeks = testing.weeks_to(tested, call.last_report) if latest else None
    if weeks and (chart := figures.tests_chart(region, weeks)):
        charts.append(chart)
    tests = describe_tests(region, weeks) if weeks else None
    if tests and tests["own"] and tests["positivity"] is not None:
        quantities["positivity"] = Quantity(tests["positivity"], unit="percent")

    past = past_calls(region, options)
    facts = describe_call(call, options) | {
        "daily_cases": float(latest.count[1, -1]) if latest else None,
        "recent_days": history.recent_days(call.reports),
        "tests": tests,
        "charts": [chart.name for chart in charts],
    }
    return Report(
        quantities,
        charts,
        [figures.daily_table(curves)],
        facts,
        verdicts=[each.verdict for each in (*past, call)],
        record=record(region, past),
    )


def backtest(region: Region, options: GrowthOptions, context: Context) -> list[Table]:
    call = make_call(region, tested_region(region), options, context.rng)
    if call.chances is None:
        raise Withheld("too_few_now")
    row = {"reference_date": region.as_of, "location": region.location, "p_growing": call.chances.growing}
    return [Table("trend", {name: np.array([value]) for name, value in row.items()})]


def headline_numbers(curves: Curves, chances: Chances) -> dict[str, Quantity]:
    lower, median, upper = curves.rate_95[:, -1].tolist()
    quantities = {"growth_rate": Quantity(median, lower, upper, "percent")}
    if doubling := doubling_days(quantities["growth_rate"], chances.growing):
        quantities["doubling_days"] = doubling
    if curves.rt is not None:
        quantities["rt"] = Quantity(*curves.rt[[1, 0, 2], -1].tolist())
    quantities["p_growing"] = Quantity(chances.growing, unit="percent")
    quantities["p_declining"] = Quantity(chances.declining_beyond_tests, unit="percent")
    return quantities


def describe_call(call: Call, options: GrowthOptions) -> dict[str, Any]:
    diagnostics = call.posterior.diagnostics if call.posterior else None
    first_days = published.log_counts(call.window.counts[:3]).mean()
    return {
        "verdict": call.code,
        "doubt": call.doubt,
        "day": call.day,
        "last_report": call.last_report,
        "recent_cases": call.recent_cases,
        "method": options.method,
        "p_growing_beyond_tests": call.chances.growing_beyond_tests if call.chances else None,
        "starts_too_high": options.method == "published" and bool(first_days > published.INTERCEPT[1] + 1),
        "sampler": asdict(diagnostics) if diagnostics else None,
    }


def describe_tests(region: Region, weeks: testing.Weeks) -> dict[str, Any]:
    tests, positives = float(weeks.tests[-1]), float(weeks.positives[-1])
    return {
        "own": weeks.source.id == region.id,
        "source": weeks.source.name,
        "week_end": weeks.ends[-1],
        "last_week": tests if tests > 0 else None,
        "change": weeks.ratio - 1 if weeks.ratio else None,
        "positivity": positives / tests if tests > 0 and positives >= 0 else None,
        "impossible": list(weeks.impossible),
    }
