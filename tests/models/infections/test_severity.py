import numpy as np
import pytest
from scipy import stats

from epipress.models.infections import severity


def test_the_lognormal_delay_has_the_stated_mean_and_sd():
    chances = np.diff(severity.lognormal_known(3000, 13, 12.7), prepend=0)
    midpoints = np.arange(3000) + 0.5
    mean = chances @ midpoints
    assert (mean, np.sqrt(chances @ (midpoints - mean) ** 2)) == pytest.approx((13, 12.7), abs=0.02)


def test_the_cut_gamma_is_the_delay_of_those_who_outlive_the_cut():
    delays = np.random.default_rng(0).gamma((23.9 / 9.5) ** 2, 9.5**2 / 23.9, 400_000)
    left = np.sort(delays[delays > 10] - 10)
    expected = left.searchsorted(np.arange(60)) / len(left)
    np.testing.assert_allclose(severity.cut_gamma_known(60, 23.9, 9.5, 10), expected, atol=0.003)


def test_pending_cases_match_the_double_sum():
    cases, known = np.random.default_rng(0).poisson(50, 90).astype(float), severity.lognormal_known(90, 3, 1)
    slow = [sum(cases[day] * (1 - known[today - day]) for day in range(today + 1)) for today in range(90)]
    np.testing.assert_allclose(severity.pending_cases(cases, known), slow, atol=1e-4)


@pytest.mark.parametrize(("deaths", "cases"), [(20, 400), (300, 1000), (5000, 10**6)])
def test_the_fatality_interval_is_close_to_the_exact_binomial_one(deaths, cases):
    exact = stats.binomtest(deaths, cases).proportion_ci()
    assert severity.fatality_interval(deaths, cases) == pytest.approx(tuple(exact), rel=0.04)


def test_the_ifr_takes_its_stated_median_and_interval():
    ratios = severity.ifr_draws(stats.norm.ppf([0.025, 0.5, 0.975]), 0.0068, 0.0053, 0.0082)
    assert ratios == pytest.approx([0.0053, 0.0068, 0.0082])
