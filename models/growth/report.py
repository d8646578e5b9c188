"""One region's report: today's call, the whole history, and the calls of the past twelve weeks."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from epipress.plugin import Context, Dates, Quantity, Region, Report, Table, Withheld

from . import clock, figures, history, published, testing
from .calls import Call, Question, make_calls
from .evidence import Late, gather, smallness
from .history import Curves
from .negbin import WEEK
from .options import GrowthOptions
from .past import Past, past_questions, remade, statement
from .recent import days_running, is_turning, ratio_of
from .track_record import record
from .verdicts import Chances, doubling_days

FILLED_IN = 0.02
"""A nowcast that changes a count by less than this share goes unmentioned."""


def tested_region(region: Region) -> Region:
    return [region, *testing.ancestors_with_tests(region)][-1]


def nowcast_of(context: Context) -> Mapping[str, Any] | None:
    """A site may have put a model of its own in the nowcast's place."""
    given = context.given.get("nowcast")
    return given.get("cases") if isinstance(given, Mapping) else None


def fit(region: Region, options: GrowthOptions, context: Context) -> Report:
    tested, nowcast = tested_region(region), nowcast_of(context)
    late = Late.of(nowcast) if nowcast else None
    evidence, default = gather(region, options.method, late), options.method == "default"
    told, asked = past_questions(region, options.method, nowcast, context.said)
    questions = [Question(region.as_of, evidence, tested, "curves"), *(question for question, _ in asked.values())]
    windows = history.earlier_windows(evidence.ticks, evidence.suffices) if default else []
    (call, *calls), earlier = make_calls(questions, options, context.rng, windows)
    past, latest = sorted([*told, *remade(asked, calls)], key=lambda each: each.as_of), call.curves
    if default:
        curves = clock.in_days(history.whole(evidence.ticks, earlier, latest), evidence.ticks, evidence.reports)
    else:
        curves = latest or Curves.of(evidence.reports.calendar, history.rows_of(published.fit(evidence.reports)))
    if np.isnan(curves.rate).all():
        raise Withheld("too_scattered", brief=smallness(evidence.series))

    mean, sd = context.disease.generation_mean, context.disease.generation_sd
    if mean and sd:
        curves = curves.with_rt(mean, sd)
    unsettled = unsettled_dates(nowcast)
    charts = figures.curve_charts(curves, evidence, region.series["cases"], unsettled, current=latest is not None)
    quantities = headline_numbers(curves, call.chances) if call.chances else {}
    weeks = testing.weeks_to(tested, call.last_report) if latest else None
    if weeks and (chart := figures.tests_chart(region, weeks)):
        charts.append(chart)
    tests = describe_tests(region, weeks) if weeks else None
    if tests and tests["own"] and tests["positivity"] is not None:
        quantities["positivity"] = Quantity(tests["positivity"], unit="percent")

    usual = call if default and options.engine == "fast" else _usual_call(region, late)
    brief = brief_of(usual, call.code, curves, past) if usual else {}
    if "recent_growth" in brief:
        quantities["recent_growth"] = brief["recent_growth"]
    facts = describe_call(call, options) | {
        "brief": brief,
        "span": round(usual.evidence.window.span * usual.evidence.window.tick) if usual else None,
        "nowcast": bool(len(unsettled)),
        "daily_cases": float(curves.count[1, -1]) if latest else None,
        "tests": tests,
        "charts": [chart.name for chart in charts],
    }
    settled = min([call.day, *(unsettled[:1] - 1)])
    return Report(
        quantities,
        charts,
        [figures.daily_table(curves)],
        facts,
        verdicts=[*(each.verdict for each in past), call.verdict],
        record=record(region, past, settled),
        brief=brief,
        statement=statement(call, brief.get("trend")),
    )


def _lone_call(
    region: Region, options: GrowthOptions, late: Late | None, rng: np.random.Generator | None = None
) -> Call:
    question = Question(region.as_of, gather(region, options.method, late), tested_region(region), "trend")
    return make_calls([question], options, rng)[0][0]


def _usual_call(region: Region, late: Late | None) -> Call | None:
    """The recent trend is the default method's and the fast engine's, whatever the options."""
    try:
        return _lone_call(region, GrowthOptions.model_validate({}), late)
    except Withheld:
        return None


def unsettled_dates(nowcast: Mapping[str, Any] | None) -> Dates:
    """Those from the first whose count is expected to change."""
    if nowcast is None:
        return np.array([], "datetime64[D]")
    changes = np.abs(nowcast["expected"] - nowcast["reported"]) > FILLED_IN * nowcast["expected"]
    return np.asarray(nowcast["dates"][np.logical_or.accumulate(changes)])


def brief_of(call: Call, verdict: str, curves: Curves, past: Sequence[Past]) -> dict[str, Any]:
    evidence, trend = call.evidence, call.trend()
    brief: dict[str, Any] = {"trend": trend, "unit": evidence.unit, "ratio": ratio_of(evidence)}
    if past and past[-1].as_of >= call.as_of - (31 if evidence.unit == "month" else WEEK):
        brief["previous_trend"] = past[-1].trend
    if recent := call.recent:
        brief |= {
            "recent_growth": recent.a_day(evidence.window),
            "trend_days": days_running(trend, curves, WEEK * evidence.window.tick, evidence.reports.ends[-1]),
            "turning": is_turning(trend, verdict, brief["ratio"]),
            "holiday": evidence.holiday,
        }
    else:
        brief |= smallness(evidence.series)
    return {key: value for key, value in brief.items() if value is not None}


def backtest(region: Region, options: GrowthOptions, context: Context) -> list[Table]:
    nowcast = nowcast_of(context)
    call = _lone_call(region, options, Late.of(nowcast) if nowcast else None, context.rng)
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
    first_days = published.log_counts(call.evidence.window.counts[:3]).mean()
    return {
        "verdict": call.code,
        "doubt": call.doubt,
        "day": call.day,
        "last_report": call.last_report,
        "recent_cases": call.evidence.recent_cases,
        "recent_days": round(history.recent_days(call.evidence.ticks) * call.evidence.ticks.tick),
        "suppressed": bool(call.evidence.suppressed),
        "by_event": call.evidence.series.traits.by_event,
        "incomplete": call.evidence.series.periods.incomplete,
        "method": options.method,
        "p_growing_beyond_tests": call.chances.growing_beyond_tests if call.chances else None,
        "starts_too_high": options.method == "published" and bool(first_days > published.INTERCEPT[1] + 1),
        "sampler": asdict(call.diagnostics) if call.diagnostics else None,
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
        "only_positives": weeks.only_positives,
    }
