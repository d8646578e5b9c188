"""The default fit: a Laplace approximation at each point of a grid of ascertainments and noise levels."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import gammaln, softmax

from epipress.plugin import Floats

from .outbreak import GROWTH, KNOTS, LOG_CASES, Runs, Window

# A report's coefficient of variation beyond Poisson noise: its variance is μ + (noise × μ)².
NOISES = np.geomspace(0.01, 2.5, 18)
# Prior standard deviations on the log scale.
CASES_SD, STAGE_SD, WEEKDAY_SD = 5.0, 0.25, 0.3
# How far the growth over one generation wanders in a week, as a standard deviation.
DRIFT_SD = 0.2
NUDGE = 1e-6
MOST_STEPS = 60
SMALLEST_GAIN = 0.005


@dataclass(frozen=True, eq=False)
class Posterior:
    """Arrays run over the grid. `weights` is the posterior probability of each of its points."""

    window: Window
    ascertainment: Floats
    noise: Floats
    modes: Floats
    precisions: Floats
    log_evidence: Floats

    @property
    def weights(self) -> Floats:
        return np.asarray(softmax(self.log_evidence))

    def best_run(self) -> Runs:
        best = [self.log_evidence.argmax()]
        return Runs(self.window, self.modes[:, best], self.ascertainment[best])

    def draw(self, rng: np.random.Generator, count: int, ascertainment: float | None = None) -> tuple[Runs, Floats]:
        """Runs and their noise levels, at one ascertainment or over all in proportion to their support."""
        allowed = np.full(len(self.noise), True) if ascertainment is None else self.ascertainment == ascertainment
        points = rng.choice(np.flatnonzero(allowed), count, p=softmax(self.log_evidence[allowed]))
        offsets = np.einsum("nij,nj->in", self._roots[points], rng.standard_normal((count, len(self.modes))))
        return Runs(self.window, self.modes[:, points] + offsets, self.ascertainment[points]), self.noise[points]

    @cached_property
    def _roots(self) -> Floats:
        return np.asarray(np.linalg.cholesky(np.linalg.inv(self.precisions)), float)


def log_likelihood(counts: Floats, means: Floats, noise: Floats) -> Floats:
    """Negative binomial, summed over reports (rows), without the term in the counts alone."""
    size = noise**-2
    terms = gammaln(counts + size) - gammaln(size) - size * np.log1p(means / size) - counts * np.log1p(size / means)
    return np.asarray(terms.sum(axis=0))


def sample_reports(rng: np.random.Generator, means: Floats, noise: Floats) -> Floats:
    size = noise**-2
    return np.asarray(rng.negative_binomial(size, size / (size + means)), float)


def fit_posterior(window: Window, ascertainments: Sequence[float], latent: float, infectious: float) -> Posterior:
    """Fisher scoring at every point of the grid at once, halving a step wherever it fails to climb."""
    ascertainment, noise = (axis.ravel() for axis in np.meshgrid(ascertainments, NOISES))
    prior_mean, prior_covariance = _prior(window, latent, infectious)
    prior_precision = np.linalg.inv(prior_covariance)
    # Long steps can reach rates at which the equations are slow to solve.
    longest = np.minimum(np.sqrt(np.diag(prior_covariance)), 1)[:, None]

    def examine(parameters: Floats) -> tuple[Floats, Floats, Floats]:
        """The log posterior, its gradient, and the Fisher information plus the prior's precision."""
        means, slopes = _means_and_log_slopes(window, parameters, ascertainment)
        counts, shrink, offset = window.counts[:, None], 1 + noise**2 * means, parameters - prior_mean
        pull = prior_precision @ offset
        return (
            log_likelihood(counts, means, noise) - (offset * pull).sum(axis=0) / 2,
            np.einsum("rpn,rn->pn", slopes, (counts - means) / shrink) - pull,
            (slopes * (means / shrink)[:, None]).T @ slopes.transpose(2, 0, 1) + prior_precision,
        )

    modes = np.repeat(prior_mean, len(noise), axis=1)
    modes[LOG_CASES], modes[GROWTH] = _first_guess(window, fastest=1 / (latent + infectious))
    height, gradient, precisions = examine(modes)
    stride = np.ones(len(noise))
    for _ in range(MOST_STEPS):
        step = np.linalg.solve(precisions, gradient.T[..., None])[..., 0].T
        step *= stride / np.maximum(np.abs(step / longest).max(axis=0), 1)
        gain = (step * gradient).sum(axis=0)
        # A point far below the best, even after many more such gains, carries no weight.
        best = np.tile(height.reshape(len(NOISES), -1).max(axis=0), len(NOISES))
        if np.all((gain < SMALLEST_GAIN) | (height + MOST_STEPS * gain < best - 30)):
            break
        new_height, new_gradient, new_precisions = examine(modes + step)
        up = new_height > height
        modes[:, up] += step[:, up]
        height[up], gradient[:, up], precisions[up] = new_height[up], new_gradient[:, up], new_precisions[up]
        stride = np.where(up, np.minimum(1.5 * stride, 1), stride / 2)
    return Posterior(window, ascertainment, noise, modes, precisions, height - np.linalg.slogdet(precisions)[1] / 2)


def _prior(window: Window, latent: float, infectious: float) -> tuple[Floats, Floats]:
    """The mean, as a column, and the covariance. Growth over a generation starts as N(0, 1) and takes a random walk."""
    level = np.log(window.counts.sum() / window.days.sum())
    mean = np.array([level, np.log(latent), np.log(infectious), *np.zeros(7 + KNOTS)])
    covariance = np.diag(np.array([CASES_SD, STAGE_SD, STAGE_SD, *np.full(7, WEEKDAY_SD), *np.zeros(KNOTS)]) ** 2)
    weeks = np.linspace(0, window.length / 7, KNOTS)
    covariance[GROWTH, GROWTH] = (1 + DRIFT_SD**2 * np.minimum.outer(weeks, weeks)) / (latent + infectious) ** 2
    return mean[:, None], covariance


def _means_and_log_slopes(window: Window, parameters: Floats, ascertainment: Floats) -> tuple[Floats, Floats]:
    """μ by report and run, and ∂log μ by report, parameter and run, from one call of the solver."""
    size = len(parameters)
    nudged = parameters[:, None] + NUDGE * np.eye(size, size + 1, 1)[..., None]
    runs = Runs(window, nudged.reshape(size, -1), np.tile(ascertainment, size + 1))
    means = runs.expected(runs.trend(window.length), window.ends, window.days).reshape(len(window.ends), size + 1, -1)
    return means[:, 0], np.log(means[:, 1:] / means[:, :1]) / NUDGE


def _first_guess(window: Window, fastest: float) -> tuple[float, float]:
    """Log cases on the first day and their growth, from a straight line through the log counts."""
    middles = window.ends - window.days / 2
    growth = float(np.clip(np.polyfit(middles, np.log((window.counts + 1) / window.days), 1)[0], -fastest, 2 * fastest))
    return float(np.log(window.counts.sum() / (window.days * np.exp(growth * middles)).sum())), growth
