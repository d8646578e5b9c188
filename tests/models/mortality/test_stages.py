import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import poisson

from epipress.models.mortality import stages
from epipress.models.mortality.weekdays import next_day_factors

WEEK = np.array([1.3, 1.3, 1.2, 1.1, 1.1, 0.6, 0.4])


def mended(deaths, active, yearly_rate=0.0, step=1):
    """For a region that is its own one state."""
    deaths, active = np.asarray(deaths, float), np.asarray(active, float)
    return stages.mended(deaths, deaths[:, None], active[:, None], np.array([yearly_rate]), step, 5)


@pytest.mark.parametrize("weights", [[1, 1], [1, 2, 1], [1, 3, 3, 1], [1, 4, 6, 4, 1]])
def test_folding_weighs_errors_by_the_binomial_coefficients(weights):
    window = len(weights)
    errors = np.random.default_rng(0).normal(size=12)
    folded = stages.fold(errors, window)
    assert np.isnan(folded[: window - 1]).all()
    assert folded[window - 1 :] == pytest.approx(np.convolve(errors, weights, "valid") / sum(weights))


def test_the_published_stages_are_the_papers_equations():
    rng = np.random.default_rng(1)
    cases = rng.integers(50, 100, (9, 3)).cumsum(axis=0).astype(float)
    deaths = rng.integers(0, 5, (9, 3)).cumsum(axis=0).astype(float)
    active, rates = 0.7 * cases - deaths, np.array([0.004, 0.006, 0.008])
    expected = [sum(active[t, s] * (rates[s] + deaths[t, s] / cases[t, s]) for s in range(3)) for t in range(9)]
    errors = [deaths[t].sum() - expected[t - 1] for t in range(4, 9)]

    result = stages.published(cases, deaths, active, rates, 5)
    assert result.expected == pytest.approx(expected)
    assert result.learned[-1] == pytest.approx(expected[-1] + np.dot(errors, [1, 4, 6, 4, 1]) / 16)
    assert result.plain[-1] == pytest.approx(deaths[-1].sum() + (deaths[-1].sum() - deaths[-4].sum()) / 3)


def test_a_steady_death_rate_is_projected_exactly():
    active = 1000 * 1.03 ** np.arange(21)
    result = mended(0.002 * active[:-1], active[1:])
    assert result.learned[-1] == pytest.approx(0.002 * active[-1])


@pytest.mark.parametrize("step", [1, 7])
def test_the_usual_death_rate_is_a_floor_and_is_scaled_to_the_step(step):
    result = mended(np.zeros(20), np.full(20, 365_250), yearly_rate=0.01, step=step)
    assert result.expected[-1] == pytest.approx(10 * step)


def test_a_batch_of_recoveries_barely_moves_the_projection():
    assert mended(np.full(20, 10), [*[5000] * 19, 500]).expected[-1] == pytest.approx(10 / 1.25)


def test_learning_removes_a_steady_error():
    result = mended(10 + 2 * np.arange(60), np.full(60, 1e5))
    assert result.errors(result.expected)[-1] == pytest.approx(8, abs=0.1)
    assert result.errors(result.learned)[-1] == pytest.approx(0, abs=0.1)


def test_there_is_no_projection_from_a_week_with_no_reports():
    result = mended([*[10] * 20, *[np.nan] * 8, 10], np.full(29, 5000))
    assert np.isnan(result.learned[-2])
    assert result.learned[-1] == pytest.approx(10)


@given(st.lists(st.tuples(st.integers(0, 500) | st.just(np.nan), st.integers(0, 2000)), min_size=3, max_size=70))
def test_a_projection_is_within_the_active_cases_and_blind_to_later_days(days):
    deaths, active = np.array(days, float).T
    whole, shorter = mended(deaths, active, 0.01).learned, mended(deaths[:-1], active[:-1], 0.01).learned
    assert not (whole < 0).any()
    assert not (whole > active).any()
    assert whole[:-1] == pytest.approx(shorter, nan_ok=True)


def test_weekday_factors_are_tomorrows():
    assert next_day_factors(np.tile(1000 * WEEK, 8))[-7:] == pytest.approx(np.roll(WEEK, -1), rel=0.01)


def test_a_few_deaths_on_one_weekday_are_no_pattern():
    deaths = np.zeros(56)
    deaths[[21, 28, 49]] = 1
    assert next_day_factors(deaths)[-1] < 1.5


@pytest.mark.parametrize("mean", [0.2, 3, 40, 2000])
def test_the_interval_is_never_narrower_than_chance(mean):
    lower, upper = stages.interval(mean, np.full(42, mean), np.full(42, mean))
    assert poisson.cdf(upper, mean) - poisson.cdf(lower - 1, mean) >= 0.95
    assert (lower, upper) == pytest.approx(poisson.interval(0.95, mean), abs=2, rel=0.002)
    assert not np.signbit(lower)


def test_trend_lines_are_least_squares_through_the_known_errors():
    steps = np.arange(30.0)
    errors = steps**2 / 10 + np.random.default_rng(2).normal(0, 9, 30)
    errors[0] = np.nan
    line, r2 = stages.trend(errors, 2)
    assert line[1:] == pytest.approx(np.polyval(np.polyfit(steps[1:], errors[1:], 2), steps[1:]))
    assert r2 == pytest.approx(np.corrcoef(line[1:], errors[1:])[0, 1] ** 2)
    assert stages.trend(np.zeros(10), 3)[1] == 0
