import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from epipress.models.recovery.curves import Curves, best_discount, rmse
from epipress.models.recovery.delays import Delay, Fit, evaluate, exponential_runs, fit_delay, on_limit
from epipress.models.recovery.intervals import covariance, unbounded_mean
from epipress.models.recovery.shift import fit_shifts

NEW = np.round(200 * np.exp(-(((np.arange(120) - 40) / 15) ** 2)))
CASES = NEW.cumsum()
DELAYS = [
    (Delay("exponential", 12, 1, 0.5), stats.expon(scale=12)),
    (Delay("weibull", stats.weibull_min(2.4, scale=20).mean(), 2.4, 0.5), stats.weibull_min(2.4, scale=20)),
    (Delay("gamma", 15, 5, 0), stats.gamma(5, scale=3)),
]


def slowly_resolved(delay, distribution):
    return np.array([NEW @ distribution.cdf(day - np.arange(len(NEW)) + delay.offset) for day in range(len(NEW))])


@given(st.integers(0, 1000), st.floats(0.1, 1.5))
def test_the_closed_form_discount_beats_a_grid(seed, share):
    recovered = share * CASES + np.random.default_rng(seed).normal(0, 300, len(CASES))
    best = best_discount(CASES, recovered)
    assert 0 <= best <= 1
    assert rmse((1 - best) * CASES, recovered) <= min(rmse(k * CASES, recovered) for k in np.linspace(0, 1, 101))


@given(st.integers(1, 39), st.floats(0.01, 0.6), st.integers(0, 50))
def test_a_shifted_copy_is_found(shift, discount, start):
    shifts = fit_shifts(Curves(CASES, (1 - discount) * np.append(np.zeros(shift), CASES[:-shift]), start), 40)
    assert (shifts.best, shifts.stuck) == (shift, False)
    assert shifts.discounts[shift] == pytest.approx(discount)
    assert shifts.errors[shift] == pytest.approx(0, abs=1e-6)


def test_a_shift_beyond_the_search_is_stuck():
    assert fit_shifts(Curves(CASES, np.append(np.zeros(30), CASES[:-30])), 20).stuck


@pytest.mark.parametrize(("delay", "distribution"), DELAYS)
def test_the_curve_is_new_cases_convolved_with_scipys_distribution(delay, distribution):
    assert delay.resolved(Curves(CASES, CASES, 10)) == pytest.approx(slowly_resolved(delay, distribution)[10:])


@pytest.mark.parametrize(("delay", "distribution"), DELAYS)
def test_a_delay_is_fitted_back(delay, distribution):
    curves = Curves(CASES, 0.9 * slowly_resolved(delay, distribution))
    fit = fit_delay(curves, Delay(delay.family, 40, 1, delay.offset), 80)
    assert (fit.delay.mean, fit.delay.shape, fit.discount) == pytest.approx((delay.mean, delay.shape, 0.1), rel=1e-3)
    assert not on_limit(fit.delay, 80)
    assert on_limit(fit_delay(curves, delay, 8).delay, 8)


def test_random_runs_have_the_mean_curve_and_the_stated_covariance():
    delay, distribution = DELAYS[0]
    curves = Curves(CASES, 0.8 * slowly_resolved(delay, distribution))
    fit, days = evaluate(delay, curves), np.array([25, 45, 70, 119])
    runs = exponential_runs(fit, curves, 4000, np.random.default_rng(0))[:, days]
    assert runs.mean(axis=0) == pytest.approx(fit.curve[days], abs=2)
    expected = covariance(fit, curves, days)
    scale = np.sqrt(np.outer(expected.diagonal(), expected.diagonal()))
    assert np.cov(runs.T) / scale == pytest.approx(expected / scale, abs=0.06)


def test_random_runs_allow_for_cases_that_were_withdrawn():
    cases = CASES - 500 * (np.arange(len(CASES)) > 50)
    delay, curves = DELAYS[0][0], Curves(cases, cases)
    runs = exponential_runs(Fit(delay, 0, cases, 0), curves, 200, np.random.default_rng(0))
    assert runs.mean(axis=0) == pytest.approx(delay.resolved(curves), abs=10)


def test_a_discount_held_at_zero_shows_where_the_mean_would_go():
    delay, distribution = DELAYS[2]
    curves = Curves(CASES, 1.05 * slowly_resolved(delay, distribution))
    fit = fit_delay(curves, delay, 80)
    assert fit.discount == 0
    assert fit.delay.mean < 14
    assert unbounded_mean(fit, curves) == pytest.approx(15, abs=0.3)
