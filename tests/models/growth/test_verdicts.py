"""Verdicts, the allowance for tests, and doubling times."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import epipress
from epipress.counts.regions import Dataset
from epipress.models.growth.posterior import Mixture
from epipress.models.growth.verdicts import DECLINE, GROWTH, Chances, doubling_days
from epipress.plugin import Quantity, Region, Series

DATES = np.datetime64("2021-01-04") + np.arange(28)
FALLING = np.round(3000 * np.exp(-0.03 * np.arange(28)))


def normal(mean, sd):
    return Mixture(np.ones(1), np.array([[mean]]), np.array([[sd]]))


def region(region_id="land", cases=FALLING, weekly_tests=None):
    series = {"cases": Series.from_new("cases", DATES, cases)}
    if weekly_tests:
        series["tests"] = Series.from_new("tests", DATES, np.repeat(weekly_tests, 7) / 7)
    return Region(region_id, region_id.rpartition("/")[2].title(), series)


@pytest.mark.parametrize(
    ("rate", "test_ratio", "decline", "growth"),
    [
        (0.04, None, "declining", "growing"),
        (0.02, None, "probably_declining", "probably_growing"),
        (0.01, None, "signs_of_decline", "signs_of_growth"),
        (0.04, 1.5, "fewer_tests", "more_tests"),
        (0.04, 1.15, "probably_declining", "probably_growing"),
        (0.04, 0.5, "declining", "growing"),
        (0.002, None, "inconclusive", "inconclusive"),
    ],
)
def test_the_five_verdicts_and_their_mirror_images(rate, test_ratio, decline, growth):
    assert Chances.of(normal(rate, 0.02), test_ratio).verdict("default") == growth
    assert Chances.of(normal(-rate, 0.02), test_ratio and 1 / test_ratio).verdict("default") == decline


@pytest.mark.parametrize(
    ("chance", "verdict"), [(0.51, "signs_of_decline"), (0.48, "inconclusive"), (0.34, "inconclusive")]
)
def test_the_published_method_keeps_the_studys_thresholds(chance, verdict):
    assert Chances.of(normal(-stats.norm.ppf(chance), 1), None).verdict("published") == verdict


@given(st.floats(-0.2, 0.2), st.floats(0.2, 5))
def test_tests_can_weaken_a_verdict_but_never_make_one(rate, ratio):
    plain, adjusted = (Chances.of(normal(rate, 0.03), each).verdict("default") for each in (None, ratio))
    side = (*(GROWTH if rate > 0 else DECLINE), "inconclusive")
    assert side.index(adjusted) >= side.index(plain)


def test_a_decline_must_beat_a_seventh_of_the_log_ratio():
    assert Chances.of(normal(np.log(0.7) / 7, 0.01), 0.7).declining_beyond_tests == pytest.approx(0.5)


@given(st.floats(-0.3, 0.3), st.floats(0.001, 0.2))
def test_a_doubling_time_never_has_an_interval_through_infinity(rate, sd):
    time = doubling_days(Quantity(rate, rate - 1.96 * sd, rate + 1.96 * sd), stats.norm.cdf(rate / sd))
    if abs(rate) > max(2 * sd, 0.002):
        assert time.value == pytest.approx(np.log(2) / rate)
        assert time.lower < time.value < time.upper
        assert time.lower * time.upper > 0
    elif time and abs(rate) < 1.96 * sd:
        assert (time.lower, time.upper) == (None, None)


def test_a_fall_in_testing_explains_a_fall_in_cases():
    steady = epipress.fit("growth", region(weekly_tests=[70_000] * 4))
    halved = epipress.fit("growth", region(weekly_tests=[70_000] * 3 + [35_000]))
    assert (steady.facts["verdict"], halved.facts["verdict"]) == ("declining", "fewer_tests")
    assert halved.quantities["p_declining"].value < 0.05 < 0.95 < steady.quantities["p_declining"].value
    assert halved.quantities["p_growing"] == steady.quantities["p_growing"]
    assert halved.quantities["positivity"].value == pytest.approx(FALLING[-7:].sum() / 35_000)


def test_a_province_is_judged_on_national_tests_unless_it_has_its_own():
    country = region(cases=np.full(28, 5000), weekly_tests=[140_000] * 3 + [70_000])
    regions = Dataset([country, region("land/north"), region("land/south", weekly_tests=[30_000] * 4)])
    north, south = (epipress.fit("growth", regions[key]) for key in ("land/north", "land/south"))
    assert (north.facts["verdict"], south.facts["verdict"]) == ("fewer_tests", "declining")
    assert "positivity" not in north.quantities
    assert north.charts[-1].layers[0].y[-1] == pytest.approx(70_000 * FALLING[-7:].sum() / 35_000, rel=0.01)


def test_a_provinces_inferred_tests_do_not_cancel_its_decline():
    regions = Dataset([region(cases=np.full(28, 5000), weekly_tests=[140_000] * 4), region("land/north")])
    assert epipress.fit("growth", regions["land/north"]).facts["verdict"] == "declining"


@pytest.mark.parametrize("last_week", [700, -7000], ids=["more positives than tests", "negative tests"])
def test_an_impossible_week_is_left_out_and_named(last_week):
    report = epipress.fit("growth", region(weekly_tests=[70_000] * 3 + [last_week]))
    assert report.facts["tests"]["impossible"] == [DATES[-1]]
    assert report.facts["verdict"] == "declining"
    assert "positivity" not in report.quantities


def test_old_tests_do_not_bear_on_the_verdict():
    tested = region(weekly_tests=[70_000, 20_000, 0, 0])
    tested = replace(tested, series=tested.series | {"tests": tested.series["tests"].until(DATES[13])})
    report = epipress.fit("growth", tested)
    assert (report.facts["tests"], report.facts["verdict"]) == (None, "declining")
