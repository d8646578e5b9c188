"""The recent trend, and what it makes of late reports, holidays and months."""

from dataclasses import replace

import numpy as np
import pytest

import epipress
from benchmarks.accuracy.growth_recent import coverage, late_reports, reported_late
from epipress.counts.reported import Traits
from epipress.models.growth import laplace, model, report
from epipress.models.growth.options import GrowthOptions
from epipress.plugin import Context, Disease, Region, Series, Statement, Withheld
from epipress.plugin.memory import remembering
from epipress.simulate import reporting, simulate

LAST = np.datetime64("2022-10-30")


def counted(counts, days=1, last=LAST, country=None, **more):
    ends = np.datetime64(last) - days * np.arange(len(counts))[::-1]
    series = {name: Series.from_new(name, ends, np.round(new), days) for name, new in {"cases": counts, **more}.items()}
    return Region("land", "Land", series, country=country)


def monthly(counts):
    starts = (np.datetime64("2019-01") + np.arange(len(counts) + 1)).astype("datetime64[D]")
    cases = Series.from_new("cases", starts[1:] - 1, counts, np.diff(starts).astype(int))
    return Region("land", "Land", {"cases": cases})


def curve(*stretches, first=500):
    """From pairs of days and daily growth."""
    return first * np.exp(np.cumsum(np.concatenate([np.full(days, rate) for days, rate in stretches])))


def fit(region, said=()):
    return model.fit(region, GrowthOptions(), Context(Disease(), np.random.default_rng(0), said=said))


@pytest.fixture
def today_only(monkeypatch):
    monkeypatch.setattr(report, "past_questions", lambda *_: ([], {}))


@pytest.mark.parametrize(
    ("counts", "trend", "days", "turning"),
    [
        (curve((28, -0.03), (28, 0.03)), "rising", 28, False),
        (curve((21, 0.03), (35, -0.03)), "falling", 35, False),
        (curve((28, 0.08), (28, 0)), "steady", 28, False),
        (curve((48, 0.06), (8, -0.05)), "rising", None, True),
    ],
)
def test_the_trend_and_how_long_it_has_run(counts, trend, days, turning):
    brief = fit(counted(counts)).brief
    assert (brief["trend"], brief.get("trend_days"), brief["turning"]) == (trend, days, turning)
    assert brief["recent_growth"].value == pytest.approx(np.log(counts[-1] / counts[-22]) / 21, abs=0.003)


def test_noisy_small_counts_are_unclear_and_not_steady():
    assert fit(counted([9, 3, 14, 6, 11, 4, 12, 8], days=7)).brief["trend"] == "unclear"


@pytest.mark.parametrize("weekly", [False, True])
def test_the_interval_holds_the_true_average(today_only, weekly):
    # Sixty outbreaks leave a sampling error of three points. The benchmark holds the tighter bounds.
    assert 0.87 <= coverage(range(60), 50, weekly, hold=14) < 1


def test_the_published_method_gives_the_same_recent_growth():
    region = counted(curve((30, 0.05), first=5))
    default, published = (epipress.fit("growth", region, method=method) for method in ("default", "published"))
    assert published.quantities["recent_growth"].value == pytest.approx(default.quantities["recent_growth"].value)


@pytest.mark.parametrize("rate", [0.03, 0, -0.02])
def test_months_show_the_daily_rate_whatever_their_length(rate):
    months = monthly(np.ones(10)).series["cases"]
    daily = curve((int(months.days.sum()), rate), first=3000 if rate < 0.01 else 1)
    found = epipress.fit("growth", monthly(np.add.reduceat(daily, months.days.cumsum() - months.days).round()))
    assert (found.brief["trend"], found.brief["unit"]) == (
        {0.03: "rising", 0: "steady", -0.02: "falling"}[rate],
        "month",
    )
    assert (found.quantities["recent_growth"].value, found.facts["span"]) == (pytest.approx(rate, abs=0.002), 91)
    assert found.tables[0].columns["fitted_cases"][30:-15] == pytest.approx(daily[30:-15], rel=0.1)
    assert [verdict.date for verdict in found.verdicts] == list(months.dates[2:])
    newest = {chart.name: chart.layers[0].y[-1] for chart in found.charts if chart.name in ("cases", "reports")}
    assert newest == pytest.approx({"cases": daily[-31:].mean(), "reports": daily[-31:].sum()}, abs=1)


@pytest.mark.parametrize(
    ("region", "ratio"),
    [
        (counted([15, 12, 16, 14, 13, 15, 14, 70], days=7), 5),
        (counted([2, 1, 3, 2, 2, 1, 3] * 3 + [2, 3, 1, 2, 2, 3, 57]), 5),
        (monthly([20, 25, 22, 18, 20, 100]), 5),
    ],
    ids=["weekly", "in one day", "monthly"],
)
def test_a_five_fold_rise_is_said(region, ratio):
    brief = fit(region).brief
    assert brief["ratio"] == pytest.approx(ratio)
    assert brief["trend"] not in ("steady", "falling", "likely-falling")


def test_chance_and_old_backlogs_give_no_ratio():
    assert "ratio" not in fit(counted([9, 7, 8, 6, 5, 11], days=7)).brief
    assert "ratio" not in fit(counted([100] * 30 + [5000, 100, 100])).brief


def test_zeros_and_suppressed_counts_are_told_from_too_few():
    wave = [10, 40, 90, 60, 30, 15]
    ended = fit(counted([*wave, 0, 0, 0], days=7)).brief
    assert (ended["trend"], ended["zero_days"]) == ("zeros", 21)
    assert fit(counted([*wave, 3, 2], days=7)).brief["trend"] == "few"
    cases = counted(wave, days=7).series["cases"]
    hidden = replace(
        cases, as_of=LAST + 21, traits=Traits(suppressed=LAST + np.array([7, 14, 21]), suppressed_below=15)
    )
    small = fit(Region("land", "Land", {"cases": hidden}))
    assert (small.brief["trend"], small.brief["suppressed_below"], dict(small.quantities)) == ("suppressed", 15, {})
    with pytest.raises(Withheld) as withheld:
        fit(counted([2, 1, 0, 0, 0], days=7))
    assert withheld.value.facts["brief"] == {"trend": "zeros", "zero_days": 21}


def test_abrupt_zeros_are_said_to_be_zeros_but_a_standing_total_is_not():
    region = counted([100] * 28 + [0] * 20)
    cases = region.series["cases"]
    totals = replace(region, series={"cases": Series.from_totals("cases", cases.dates, cases.total)})
    for each, brief in ((region, {"trend": "zeros", "zero_days": 20, "abrupt": True}), (totals, {})):
        with pytest.raises(Withheld, match="stale") as withheld:
            fit(each)
        assert withheld.value.facts["brief"] == brief


@pytest.mark.parametrize("days_unreported", [3, 12, 42])
def test_tests_that_are_all_positive_say_nothing_of_testing(days_unreported):
    cases = curve((42, -0.04), first=3000).round()
    tests = np.where(np.arange(42) < 42 - days_unreported, 40_000, cases)
    found = fit(counted(cases, tests=tests))
    assert (found.facts["verdict"], found.facts["tests"]["only_positives"]) == ("declining", True)
    assert "positivity" not in found.quantities


def test_a_holiday_dip_is_no_decline_but_a_decline_may_go_on_through_one():
    dipped = [1000, 1400, 2000, 2700, 3500, 4200, 4600, 4800, 2900]
    christmas, autumn = (fit(counted(dipped, 7, last, "DE")) for last in ("2019-12-29", "2019-11-24"))
    assert "declin" in autumn.facts["verdict"]
    assert (christmas.verdicts[-1].tone, christmas.brief["holiday"], autumn.brief["holiday"]) == (
        "unclear",
        True,
        False,
    )
    assert not christmas.brief["trend"].endswith("falling")
    falling = fit(counted([9000, 8000, 6500, 5000, 3700, 2600, 1800, 900], 7, "2019-12-29", "DE"))
    assert (falling.brief["trend"], falling.verdicts[-1].tone.endswith("falling")) == ("falling", True)


@pytest.mark.parametrize(
    ("clue", "weekly"), [("versions", False), ("versions", True), ("header", False), ("header", True)]
)
def test_late_reports_do_not_turn_steady_growth_into_a_decline(today_only, clue, weekly):
    late = late_reports(range(8), clue, weekly)
    assert (late.declining, late.held >= 0.75) == (0, True)


def test_a_fall_in_the_newest_week_alone_is_called_cautiously():
    region = counted([2000, 2150, 2300, 2400, 2450, 2400, 2250, 1600], days=7)
    cases = region.series["cases"]
    settled = replace(region, series={"cases": replace(cases, hold_back=7, as_of=LAST + 7)})
    assert [fit(each).facts["verdict"] for each in (region, settled)] == ["signs_of_decline", "probably_declining"]


def test_the_nowcasts_doubt_widens_the_interval(today_only):
    region = counted(curve((12, 0.15)), days=7)
    cases, widths = region.series["cases"], []
    for sd in (0, 0.3):
        draws = cases.new[-1] * np.exp(sd * np.linspace(-1.7, 1.7, 200))[:, None]
        nowcast = {"dates": cases.dates[-1:], "reported": cases.new[-1:], "expected": cases.new[-1:], "draws": draws}
        context = Context(Disease(), np.random.default_rng(0), given={"nowcast": {"cases": nowcast}})
        growth = model.fit(region, GrowthOptions(), context).quantities["recent_growth"]
        widths.append(growth.upper - growth.lower)
    assert widths[1] > 1.3 * widths[0]


@pytest.mark.parametrize("weekly", [False, True])
def test_no_later_version_leaks_into_a_past_call(monkeypatch, weekly):
    region = reported_late(1, "versions", weekly)[0]
    cases, cut = region.series["cases"], region.as_of - 28
    rewritten = replace(cases.versions, new=np.where(cases.versions.issued > cut, 3, 1) * cases.versions.new)
    new = rewritten.newest().new
    other = replace(region, series={"cases": replace(cases, new=new, total=new.cumsum(), versions=rewritten)})
    monkeypatch.setattr(report, "record", lambda region, calls, settled: {"calls": calls})
    calls = [epipress.fit("growth", each).record["calls"] for each in (region, other)]
    chances = [[call.p_growing for call in each] for each in calls]
    assert [call.basis for call in calls[0]] == ["as_stood"] * 12
    assert chances[0][:9] == pytest.approx(chances[1][:9], abs=1e-9)
    assert chances[0][9:] != pytest.approx(chances[1][9:], abs=0.01)
    then = epipress.fit("growth", region.until(cut))
    assert chances[0][8] == pytest.approx(then.quantities["p_growing"].value, abs=0.12)


def test_the_record_prefers_what_was_published_and_says_what_was_revised():
    region = counted(curve((70, 0.03)))
    told = {"day": str(LAST - 15), "verdict": "declining", "p_growing": 0.01, "trend": "falling"}
    found = fit(region, [Statement(LAST - 15, told)])
    assert found.verdicts[-3].code == "declining"
    assert (found.record["basis"][-3:], found.record["p_growing"][-2]) == (["revised", "published", "revised"], 0.01)
    facts = model.track_record({"land": found.record}).facts
    assert (facts["published"], facts["revised"]) == (1, facts["calls"] - 1)
    later = fit(counted(curve((77, 0.03)), last=LAST + 7), [Statement(LAST, found.statement)])
    assert (later.verdicts[-2], later.brief["previous_trend"]) == (found.verdicts[-1], "rising")


def test_no_call_is_judged_by_a_week_that_is_incomplete():
    assert all(epipress.fit("growth", reported_late(0, "header", False, growth=0.05)[0]).record["rose"])


def test_a_new_week_refits_little_and_gives_the_same_numbers(monkeypatch):
    region = simulate(days=700, seed=0, first_cases=500).region(reporting.weekly_rows())
    with remembering({}) as kept:
        fit(region.until(region.as_of - 7))
    cold, fits, solve = fit(region), [], laplace.fit_each
    monkeypatch.setattr(laplace, "fit_each", lambda new: fits.extend(new) or solve(new))
    with remembering(kept):
        warm = fit(region)
    assert 0 < len(fits) <= 4
    assert warm.record == cold.record
    assert warm.tables[0].columns["growth_rate"].tolist() == cold.tables[0].columns["growth_rate"].tolist()
