"""Each fast calculation beside a slow, obvious one."""

import itertools
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize, special, stats

from epipress.models.growth import laplace, negbin, published
from epipress.models.growth.design import Design
from epipress.models.growth.grid import WHOLE, Grid, Route
from epipress.models.growth.hypergeometric import quantiles_of_tests
from epipress.models.growth.modes import Modes, Stack
from epipress.models.growth.negbin import Reports
from epipress.models.growth.posterior import Mixture, thin
from epipress.models.growth.verdicts import reproduction_number

LEVELS = (0.025, 0.5, 0.975)


def daily(counts):
    return Reports(np.arange(len(counts)), np.ones(len(counts), int), np.asarray(counts, float))


@given(st.integers(0, 30), st.integers(0, 60), st.integers(0, 400))
def test_a_provinces_tests_match_bayes_rule_by_brute_force(positives, other_positives, negatives):
    all_positives = positives + other_positives + 1
    all_tests = all_positives + negatives
    likelihood = stats.hypergeom.pmf(positives, all_tests, all_positives, np.arange(all_tests + 1))
    levels = (0.02501, 0.50001, 0.97501)  # no ties
    expected = np.searchsorted(likelihood.cumsum() / likelihood.sum(), levels)
    assert quantiles_of_tests(positives, all_positives, all_tests, levels).tolist() == expected.tolist()


@pytest.mark.parametrize("positives", [0, 3, 20_000])
def test_millions_of_tests_are_summed_sparsely_but_closely(positives):
    # With this many negatives, the province's share of them is as good as beta distributed.
    share = stats.beta(positives + 1, 100_000 - positives + 1)
    found = quantiles_of_tests(positives, 100_000, 90_100_000, LEVELS)
    assert found == pytest.approx(positives + 9e7 * share.ppf(LEVELS), abs=0.05 * 9e7 * share.std())


@given(st.integers(0, 1000))
def test_a_mixtures_quantiles_invert_its_distribution(seed):
    rng = np.random.default_rng(seed)
    mixture = Mixture(rng.dirichlet(np.ones(4)), rng.normal(0, 2, (4, 1)), rng.lognormal(0, 1, (4, 1)))
    reached = [mixture.below(value) for value in mixture.quantiles(LEVELS)[:, 0]]
    assert reached == pytest.approx(LEVELS, abs=0.004)


def test_thinning_keeps_the_weights_in_proportion():
    chosen, weights = thin(np.array([0.5, 0.001, 0.299, 0.0, 0.2] + [0.0] * 10), most=10)
    assert (chosen.tolist(), weights.tolist()) == ([0, 2, 4], [0.5, 0.3, 0.2])


@pytest.mark.parametrize("rate", [-0.1, 0.0, 0.2])
def test_rt_solves_the_euler_lotka_equation(rate):
    interval = stats.gamma(4.7**2 / 2.9**2, scale=2.9**2 / 4.7)
    discounted, _ = integrate.quad(lambda age: np.exp(-rate * age) * interval.pdf(age), 0, 200)
    assert reproduction_number(np.array(rate), 4.7, 2.9) == pytest.approx(1 / discounted)


def test_rt_is_zero_for_a_fall_faster_than_no_spread_at_all():
    assert reproduction_number(np.array(-0.5), 14.2, 9.6) == 0


def test_the_likelihood_is_scipys_negative_binomial():
    counts, means, size = np.array([0.0, 3, 5000]), np.array([0.2, 7, 4000]), np.array(12.5)
    ours = negbin.log_kernel(counts, np.log(means), size, size / (size + means))
    ours += negbin.log_normaliser(counts, size) - special.gammaln(counts + 1)
    assert ours == pytest.approx(stats.nbinom.logpmf(counts, size, size / (size + means)))


def test_the_growth_rate_of_a_constant_slope_is_that_slope():
    to_level, to_rate = negbin.from_slope(10)
    slope = np.full(to_level.shape[1], 0.07)
    assert to_rate @ slope == pytest.approx(0.07)
    assert np.diff(to_level @ slope) == pytest.approx(0.07)


@pytest.mark.parametrize("counts", [[0, 2, 1, 0, 4, 3, 0, 5, 9], [900, 1400, 1100, 2000, 1700, 2900, 2500, 4100, 3900]])
def test_newtons_method_finds_the_mode_that_an_optimiser_does(counts):
    reports = daily(counts)
    design, grid, noise = (
        Design.even(reports),
        Grid.of(np.array([0]), np.array([0.1]), np.array([0])),
        np.array([[0.2]]),
    )
    precision, offset = np.linalg.inv((grid.at(noise)[1] @ design.terms).reshape(9, 9)), reports.typical_level

    def minus_log_posterior(g):
        log_likelihood = stats.nbinom.logpmf(counts, 25, 25 / (25 + np.exp(g))).sum()
        return 0.5 * (g - offset) @ precision @ (g - offset) - log_likelihood

    start = np.log(reports.counts + 0.5)
    mode = optimize.minimize(minus_log_posterior, start).x
    stack = Stack.of([reports])
    found = Modes(stack, [design], grid, noise, stack.padded([start]), np.ones(stack.real.shape))
    found.find([Route(np.array([0]), np.zeros(1))])
    assert found.log_means[0, 0, :9] == pytest.approx(mode, abs=0.1)


def assorted_windows():
    rng, windows = np.random.default_rng(0), []
    for size in rng.integers(7, 43, 30):
        spans = rng.choice([1, rng.choice([1, 3, 7])], size)
        trend = np.exp(rng.normal(0, rng.choice([0.01, 0.1]), size).cumsum())
        counts = rng.poisson(trend * spans * rng.choice([1, 30, 5000]) * rng.lognormal(0, rng.choice([0.1, 1]), size))
        windows.append(Reports(spans.cumsum(), spans, counts.astype(float), int(rng.integers(3))))
    return windows


def test_a_window_has_the_same_posterior_to_the_last_bit_whatever_it_is_stacked_with():
    ways = itertools.cycle([(slice(None), False), (laplace.LAST_DAY, False), (slice(None), True)])
    wanted = [laplace.Wanted(window, *next(ways)) for window in assorted_windows()]
    for each, stacked in zip(wanted, laplace.fit_each(wanted), strict=True):
        np.testing.assert_equal(asdict(stacked), asdict(laplace.fit_each([each])[0]))


def test_the_points_that_scouts_rule_out_would_not_have_mattered(monkeypatch):
    def chances():
        return np.array([laplace.fit(window, laplace.LAST_DAY).rate.below(0) for window in assorted_windows()])

    scouted = chances()
    monkeypatch.setattr(laplace, "route_for", lambda *_: WHOLE)
    assert scouted == pytest.approx(chances(), abs=0.005)


def test_a_low_last_week_is_weighed_as_noise_on_the_whole_grid(monkeypatch):
    def chances():
        rng, weeks = np.random.default_rng(0), np.arange(16)
        counts = rng.poisson(300 * np.exp(0.14 * weeks) * np.where(weeks == 15, rng.uniform(0.3, 0.8, (20, 1)), 1))
        windows = [Reports(7 * weeks, np.full(16, 7), each.astype(float)) for each in counts]
        return np.array([laplace.fit(window, laplace.LAST_DAY).rate.below(0) for window in windows])

    found = chances()
    monkeypatch.setattr(laplace, "route_for", lambda *_: WHOLE)
    assert found == pytest.approx(chances(), abs=1e-6)


@pytest.mark.parametrize("first", [4, 60], ids=["a inside its prior", "a against its bound"])
def test_the_published_posterior_matches_a_plain_grid_over_all_four_parameters(first):
    counts = np.round(first * np.array([1, 2, 1.5, 4, 3, 7, 5, 9, 6, 8]))
    data, summing, a = np.log(counts), np.tril(np.ones((10, 10))), published.midpoints(-2, 3, 100)
    summing[:, 0] = 0
    weights, means, sds = [], [], []
    axes = (published.midpoints(-4, 1, 25), published.midpoints(0, 1, 25), published.midpoints(0, 3, 8))
    for log_noise, rate_sd, log_length in itertools.product(*axes):
        prior = rate_sd**2 * np.exp(-(np.subtract.outer(range(10), range(10)) ** 2) / (2 * np.exp(log_length) ** 2))
        inverse = np.linalg.inv(summing @ prior @ summing.T + np.exp(2 * log_noise) * np.eye(10))
        misses, cross = data - a[:, None], summing @ prior[-1]
        weights.append(np.sqrt(np.linalg.det(inverse)) * np.exp(-0.5 * (misses @ inverse * misses).sum(axis=1)))
        means.append(misses @ inverse @ cross)
        sds.append(np.full(len(a), np.sqrt(rate_sd**2 - cross @ inverse @ cross)))
    plain = Mixture(np.ravel(weights) / np.sum(weights), np.reshape(means, (-1, 1)), np.reshape(sds, (-1, 1)))

    fast = published.fit(daily(counts)).rate
    for threshold in (-0.4, 0, 0.2, 0.6):
        assert fast.below(threshold) == pytest.approx(plain.below(threshold), abs=0.015)
