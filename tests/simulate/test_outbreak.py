"""The simulator's stated truth, checked against what it produces."""

import numpy as np
import pytest
from scipy import stats

from epipress.simulate import delays, reporting, simulate

GENERATION = stats.gamma((4.7 / 2.9) ** 2, scale=2.9**2 / 4.7)


def slope(counts):
    return np.polyfit(np.arange(len(counts)), np.log(counts), 1)[0]


@pytest.mark.parametrize("growth", [-0.04, 0.0, 0.06])
def test_cases_grow_at_the_stated_rate_from_the_stated_start(growth):
    outbreak = simulate(days=60, growth=growth, first_cases=50_000, seed=1)
    assert outbreak.growth_rate == pytest.approx(growth, abs=1e-4)
    assert slope(outbreak.cases) == pytest.approx(growth, abs=0.001)
    assert outbreak.cases[0] == pytest.approx(50_000, rel=0.02)


@pytest.mark.parametrize("rt", [0.8, 1.5])
def test_rt_and_growth_agree_with_the_closed_form_for_a_gamma_interval(rt):
    """R = (1 + r sd² / mean) ^ (mean / sd)², after Wallinga and Lipsitch (2007)."""
    outbreak = simulate(days=40, rt=rt, first_cases=50_000, seed=1)
    assert (1 + slope(outbreak.infections) * 2.9**2 / 4.7) ** (4.7 / 2.9) ** 2 == pytest.approx(rt, rel=0.01)
    assert outbreak.rt_by_report == pytest.approx(rt, rel=0.001)


def test_rt_is_infections_over_infectiousness_as_immunity_builds():
    outbreak = simulate(days=120, rt=np.linspace(1.5, 1.2, 120), first_cases=2000, population=3e7, seed=2)
    weights = np.diff(GENERATION.cdf([0, *np.arange(1.5, 40)]))
    measured = [
        outbreak.infections[day] / (outbreak.infections[day - 1 :: -1][:39] @ weights) for day in range(40, 120)
    ]
    assert outbreak.rt[40:] == pytest.approx(measured, rel=0.03)
    assert outbreak.rt[-1] == pytest.approx(1.2 * (1 - outbreak.infections[:-1].sum() / 3e7))


@pytest.mark.parametrize("seed", range(4))
def test_the_stated_growth_follows_the_immunity_of_this_very_run(seed):
    outbreak = simulate(days=150, rt=1.5, first_cases=2, population=2e7, seed=seed)
    assert outbreak.growth_rate[-21:].mean() == pytest.approx(slope(outbreak.cases[-21:]), abs=0.003)


def test_every_case_ends_in_death_or_recovery_at_the_stated_ratios():
    outbreak = simulate(days=400, growth=np.where(np.arange(400) < 30, 0.05, -0.1), first_cases=20_000, seed=3)
    cases, deaths = outbreak.cases.sum(), outbreak.deaths.sum()
    assert deaths + outbreak.recovered.sum() == cases
    assert deaths / cases == pytest.approx(outbreak.case_fatality, rel=0.01)
    assert deaths / outbreak.infections_by_report.sum() == pytest.approx(0.0068, rel=0.01)
    assert cases / outbreak.infections_by_report.sum() == pytest.approx(0.25, rel=0.002)
    mean_day = {
        name: np.average(np.arange(400), weights=getattr(outbreak, name)) for name in ("cases", "deaths", "recovered")
    }
    # A death on day k of its delay came between k and k + 1 days after the report.
    assert mean_day["deaths"] - mean_day["cases"] == pytest.approx(13 - 0.5, abs=0.3)
    assert mean_day["recovered"] - mean_day["cases"] == pytest.approx(14, abs=0.1)


def test_expected_cases_are_the_mean_of_many_runs():
    runs = [simulate(days=40, growth=np.linspace(0.1, -0.1, 40), first_cases=200, seed=seed) for seed in range(60)]
    assert np.mean([run.cases for run in runs], axis=0) == pytest.approx(runs[0].expected_cases, rel=0.04)


def test_dispersion_adds_the_stated_variance():
    cases = simulate(days=2000, first_cases=200, dispersion=20, branching=False, seed=4).cases
    assert cases.var() == pytest.approx(200 + 200**2 / 20, rel=0.1)


def test_growth_rate_undoes_reproduction_number():
    weights = delays.gamma_delay(4.7, 2.9, 60, least=1)
    (rt,) = delays.reproduction_number(np.array([0.0731]), weights)
    assert delays.growth_rate(rt, weights) == pytest.approx(0.0731, abs=1e-5)


@pytest.mark.parametrize(
    "step",
    [
        reporting.weekday_dips(),
        reporting.silent_weekdays(),
        reporting.weekly(2, since=20),
        reporting.outage(10, 5),
        reporting.holiday(30),
        reporting.moved(30, by=2),
        reporting.revision(20, undone_after=3),
        reporting.missing([4, 5], totals=True),
    ],
)
def test_a_step_that_only_delays_reports_loses_none(step):
    outbreak = simulate(days=59, seed=5)
    series = outbreak.series("cases", step)
    assert not np.array_equal(series.new, outbreak.cases)
    assert series.new.sum() == series.total[-1] == outbreak.cases.sum()
