"""The default method on simulated outbreaks, whose truth is known."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import epipress
from benchmarks.accuracy.growth_accuracy import coverage
from epipress.models.growth import laplace, model
from epipress.plugin import Region, Series, Withheld
from epipress.simulate import reporting, simulate

FIRST = np.datetime64("2021-01-04")
CONFIDENT = ("rising", "falling")
HABITS = {
    "daily": [],
    "weekday dips": [reporting.weekday_dips()],
    "silent weekends": [reporting.silent_weekdays()],
    "weekly among zeros": [reporting.weekly()],
    "weekly rows": [reporting.weekly_rows()],
    "missing days": [reporting.missing([30, 31, 60, 66])],
}


def counted(counts, days=1):
    cases = Series.from_new("cases", FIRST + days * np.arange(len(counts)), counts, days)
    return Region("land", "Land", {"cases": cases})


def steady(growth, seed=0, days=70, last_cases=2000):
    first = last_cases * np.exp(-growth * days)
    return simulate(days=days, seed=seed, growth=growth, first_cases=first, dispersion=200, branching=False)


@pytest.mark.parametrize("habit", HABITS)
@pytest.mark.parametrize("growth", [0.05, -0.05])
def test_steady_growth_is_recovered_however_it_is_reported(habit, growth):
    outbreak = steady(growth)
    report = epipress.fit("growth", outbreak.region(*HABITS[habit]), disease="covid-19")
    rate, doubling, rt = (report.quantities[name] for name in ("growth_rate", "doubling_days", "rt"))
    assert rate.value == pytest.approx(growth, abs=0.015)
    assert rate.lower < growth < rate.upper
    assert doubling.value == pytest.approx(np.log(2) / rate.value)
    assert rt.lower < outbreak.rt[-1] < rt.upper
    assert report.verdicts[-1].tone.endswith("rising" if growth > 0 else "falling")
    assert report.facts["daily_cases"] == pytest.approx(outbreak.expected_cases[-1], rel=0.15)


@pytest.mark.parametrize("weekly", [False, True])
@pytest.mark.parametrize("cases_a_day", [2, 20_000])
def test_bands_cover_the_truth(cases_a_day, weekly):
    # Twenty outbreaks leave a sampling error of a few points. The benchmark holds the tighter bounds.
    every_day, _, rt = coverage(range(20), cases_a_day, weekly)
    assert 0.86 <= every_day <= 0.99
    assert rt >= 0.86


def test_the_history_follows_the_true_rt_on_every_day_of_several_waves():
    rt = 1 + 0.3 * np.sin(np.arange(400) * 2 * np.pi / 130)
    outbreak = simulate(days=400, seed=2, rt=rt, first_cases=500, dispersion=100)
    daily = epipress.fit("growth", outbreak.region(reporting.weekday_dips()), disease="covid-19").tables[0].columns
    assert daily["date"].tolist() == outbreak.dates.tolist()
    assert np.median(np.abs(daily["rt"] - outbreak.rt_by_report)) < 0.03
    assert np.median(np.abs(daily["fitted_cases"] / outbreak.cases - 1)) < 0.1
    assert np.abs(np.diff(daily["growth_rate"])).max() < 0.015, "windows join without a step"


def test_rt_follows_a_slow_disease_through_sudden_changes():
    rt = np.repeat([1.6, 0.8, 1.4, 0.7], 35)
    outbreak = simulate(days=140, seed=1, rt=rt, generation=(14.2, 9.6), first_cases=300, dispersion=100)
    daily = epipress.fit("growth", outbreak.region(), disease="ebola").tables[0].columns
    assert np.abs(daily["rt"] - outbreak.rt_by_report).mean() < 0.06


def test_the_work_is_linear_in_days(monkeypatch):
    sizes, fit = [], laplace.fit_each
    monkeypatch.setattr(laplace, "fit_each", lambda new: sizes.extend(len(each.window) for each in new) or fit(new))
    epipress.fit("growth", steady(0, days=1143).region())
    assert max(sizes) == 42
    assert sum(sizes) < 2.5 * 1143


def test_rt_needs_a_generation_interval_and_follows_the_one_given():
    region = steady(0.05).region()
    assert "rt" not in epipress.fit("growth", region).quantities
    report = epipress.fit("growth", region, disease={"preset": "measles", "generation_mean": 10, "generation_sd": 10})
    assert report.quantities["rt"].value == pytest.approx(1 + 10 * 0.05, abs=0.03)


def test_past_verdicts_are_those_that_past_builds_gave():
    region = simulate(days=120, seed=3, growth=np.repeat([0.05, -0.05], 60)).region(reporting.backlog(day=90))
    verdicts = epipress.fit("growth", region).verdicts
    assert [verdict.date for verdict in verdicts] == list(region.as_of - 7 * np.arange(12, -1, -1))
    assert {"rising", "falling"} <= {verdict.tone for verdict in verdicts}
    for verdict in verdicts[::3]:
        assert epipress.fit("growth", region.until(verdict.date)).verdicts[-1] == verdict


@pytest.mark.parametrize(
    "fault",
    [
        reporting.backlog(day=-1),
        reporting.backlog(day=-3),
        reporting.backlog(day=-10),
        reporting.backlog(day=-1, share=0.02),
        reporting.revision(day=-2),
        reporting.outage(day=-6, days=5),
        reporting.stop(day=-3),
        reporting.stop(day=-10),
    ],
)
def test_a_fault_in_reporting_gives_no_confident_verdict_on_a_level_outbreak(fault):
    for seed in range(3):
        report = epipress.fit("growth", steady(0, seed, days=42).region(reporting.weekday_dips(), fault))
        assert report.verdicts[-1].tone not in CONFIDENT
        assert abs(report.quantities["growth_rate"].value) < 0.03


def test_a_late_report_weakens_the_verdict_and_a_stopped_one_ends_it():
    outbreak = steady(0.08)
    late = epipress.fit("growth", outbreak.region(reporting.stop(day=-5)))
    assert (late.facts["verdict"], late.facts["doubt"]) == ("probably_growing", "interrupted")
    with pytest.raises(Withheld, match="stale") as withheld:
        epipress.fit("growth", outbreak.region(reporting.stop(day=-20)))
    assert withheld.value.facts["since"] == outbreak.dates[-21]


def test_the_first_report_after_an_outage_gives_no_confident_verdict():
    report = epipress.fit("growth", steady(0.08).region(reporting.outage(day=-9, days=8)))
    assert (report.facts["verdict"], report.facts["doubt"]) == ("probably_growing", "interrupted")


def test_small_numbers_give_no_confident_verdict():
    cluster = epipress.fit("growth", counted([1, 0, 0, 1, 0, 0, 1, 1, 0, 1, 1, 2, 2, 3, 4, 6, 8, 10, 13, 17]))
    assert cluster.quantities["p_growing"].value > 0.95
    assert (cluster.facts["verdict"], cluster.facts["doubt"]) == ("probably_growing", "few_cases")


def test_an_outbreak_that_has_ended_keeps_its_history_but_has_no_estimate():
    wave = np.round(60 * np.exp(-(((np.arange(120) - 25) / 12) ** 2)))
    report = epipress.fit("growth", counted(wave))
    assert (report.facts["verdict"], dict(report.quantities)) == ("few_cases", {})
    daily = report.tables[0].columns
    assert daily["date"][daily["fitted_cases"].argmax()] == FIRST + 25
    assert daily["date"][-1] < FIRST + 70


def test_days_held_back_do_not_count():
    region = counted([1000] * 39 + [500, 200, 20])
    held = replace(region, series={"cases": replace(region.series["cases"], hold_back=3)})
    for method in ("default", "published"):
        assert epipress.fit("growth", held, method=method).facts["day"] == FIRST + 38
    assert epipress.fit("growth", held).quantities["p_growing"].value == pytest.approx(0.5, abs=0.05)


@pytest.mark.parametrize(
    ("region", "method", "reason"),
    [
        (counted([0] * 30), "default", "too_few"),
        (counted([0, 1, 0, 2] * 3), "default", "too_few"),
        (counted([10, 20, 40, 80]), "default", "too_short"),
        (counted(([1] + [0] * 29) * 12 + [1]), "default", "too_scattered"),
        (counted([500] * 6, days=91), "default", "too_rare"),
        (counted([500] * 8, days=7), "published", "published_not_daily"),
        (counted([500] * 400), "published", "published_too_long"),
    ],
)
def test_an_estimate_is_withheld_with_its_reason(region, method, reason):
    with pytest.raises(Withheld, match=f"^{reason}$"):
        epipress.fit("growth", region, method=method)


@pytest.mark.filterwarnings("error")
@given(
    st.lists(st.sampled_from([0, 0, 1, 2.5, 7, 40, -30, 3000, 1e9]), min_size=8, max_size=50),
    st.sampled_from([1, 1, 3, 7, 30]),
    st.sampled_from(["default", "default", "published"]),
)
def test_any_counts_give_ordered_finite_numbers_or_a_reason(counts, days, method):
    try:
        report = epipress.fit("growth", counted(counts, days), disease="covid-19", method=method)
    except Withheld:
        return
    assert all(np.isfinite(column.astype(float)).all() for column in report.tables[0].columns.values())
    for quantity in report.quantities.values():
        assert np.isfinite(quantity.value)
        assert quantity.lower is None or quantity.lower <= quantity.value <= quantity.upper


def test_the_record_sets_each_past_call_against_the_next_week():
    region = counted(np.round(5000 * np.exp(-0.04 * np.abs(np.arange(133) - 93))))
    record = epipress.fit("growth", region).record
    assert record["rose"] == [True] * 7 + [False] * 5
    assert (record["verdict"][0], record["verdict"][-1]) == ("growing", "declining")
    assert epipress.fit("growth", replace(region, aggregate=True)).record["rose"] == []


def test_the_track_record_scores_each_verdict():
    one = {"verdict": ["growing"] * 2 + ["declining"], "p_growing": [0.96, 0.98, 0.02], "rose": [True, False, False]}
    two = {"verdict": ["inconclusive"], "p_growing": [0.55], "rose": [True]}
    report = model.track_record({"one": one, "two": two, "withheld": {}})
    table = report.tables[0].columns
    assert table["verdict"] == ["growing", "inconclusive", "declining"]
    assert (table["expected"].tolist(), table["rose"].tolist()) == ([0.97, 0.55, 0.02], [0.5, 1, 0])
    assert report.facts["brier"] == pytest.approx((0.04**2 + 0.98**2 + 0.02**2 + 0.45**2) / 4)
    assert (report.facts["regions"], report.facts["right"], report.facts["sure_calls"]) == (2, 0.75, 3)
    assert model.track_record({"withheld": {}}).facts == {"calls": 0}
