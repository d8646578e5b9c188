"""The default model solved without sampling: a Laplace approximation at each point of a grid of hyperparameters.

A window holds a bounded number of reports, so each point costs a few small Cholesky factorisations.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.linalg.lapack import dposv, dtrtrs

from epipress.plugin import Floats, Ints

from . import negbin
from .negbin import Reports
from .posterior import Mixture, Posterior, normalise, thin

RATE_SDS = np.geomspace(0.007, 0.448, 7)
PILOT_NOISES = np.geomspace(0.01, 2.56, 9)
OUTLIER_SDS = 2.5
"""A report further than this from what the others predict is given just enough extra noise to bring it back."""
NEGLIGIBLE = 7.0
"""A grid point is dropped once its log weight is this far below the best."""


@dataclass(frozen=True, eq=False)
class Design:
    """The reports' log means as a linear function of η: log Σ exp η(t) ≈ offset + shares · η, exact for single days."""

    reports: Reports
    shares: Floats
    offset: Floats
    precision: Floats
    """Each report's negative binomial size when σ = 1: its days, or less for an outlier."""
    weekday_lift: float = 0.0
    """log mean exp weekday(t): how far an average day lies above exp(a + Σ b)."""

    @classmethod
    def around(cls, reports: Reports, eta: Floats) -> Self:
        parts = reports.covers * np.exp(eta - eta.max())
        totals = parts.sum(axis=1)
        shares = parts / totals[:, None]
        offset = reports.typical_level + np.log(totals) + eta.max() - shares @ eta
        return cls(reports, shares, offset, reports.days.astype(float))

    def covariances(self, grid: "Grid") -> Floats:
        """The prior covariance of the reports' log means at each grid point."""
        prior = negbin.kernels(self.shares.shape[1])
        terms = np.stack([*prior.level, prior.lapse, prior.weekday + negbin.LEVEL_SD**2])
        terms = self.shares @ terms @ self.shares.T
        scales = np.zeros((len(grid.noise), len(terms)))
        scales[np.arange(len(scales)), grid.memory] = grid.rate_sd**2
        scales[:, -2], scales[:, -1] = (grid.lapse * grid.noise) ** 2, 1
        return (scales @ terms.reshape(len(terms), -1)).reshape(-1, *terms.shape[1:])


@dataclass(frozen=True, eq=False)
class Grid:
    """A value of each hyperparameter for each point. `memory` indexes MEMORIES."""

    memory: Ints
    lapse: Floats
    rate_sd: Floats
    noise: Floats

    @classmethod
    def product(cls, memories: Ints, lapses: Floats, rate_sds: Floats, noises: Floats) -> Self:
        return cls(*(axis.ravel() for axis in np.meshgrid(memories, lapses, rate_sds, noises, indexing="ij")))

    def __getitem__(self, points: Ints) -> "Grid":
        return Grid(self.memory[points], self.lapse[points], self.rate_sd[points], self.noise[points])

    def log_prior(self) -> Floats:
        (rate_mean, rate_sd), (noise_mean, noise_sd) = negbin.RATE_SD_PRIOR, negbin.NOISE_PRIOR
        z_rate, z_noise = (np.log(self.rate_sd) - rate_mean) / rate_sd, (np.log(self.noise) - noise_mean) / noise_sd
        return np.asarray(np.log(negbin.MEMORY_PRIOR)[self.memory] - 0.5 * (z_rate**2 + z_noise**2))


@dataclass(frozen=True, eq=False)
class Modes:
    """The grid points that matter, each with its Gaussian approximation."""

    grid: Grid
    weights: Floats
    log_means: Floats
    alpha: Floats
    """(K + W⁻¹)⁻¹ (z − offset)."""
    factors: Floats
    """Upper Cholesky factors of K + W⁻¹. What lies below the diagonal is to be ignored."""


def find_modes(design: Design, grid: Grid, start: Floats) -> Modes:
    """Newton's method on the log means g at every grid point (Rasmussen and Williams 2006, section 3.4).

    With the likelihood's slope ∇ and curvature W at g, the counts act as Gaussian data z = g + ∇/W of variance 1/W:
    log evidence = log p(y | g) + ½ Σ (∇²/W − log W) + log Normal(z | offset, K + W⁻¹), up to a constant.
    """
    counts, covariances = design.reports.counts, design.covariances(grid)
    log_means, diagonal = np.tile(start, (len(covariances), 1)), np.arange(len(counts))
    live = np.arange(len(covariances))
    for iteration in range(40):
        points = grid[live]
        size, mean = design.precision / points.noise[:, None] ** 2, np.exp(log_means)
        slope = size * (counts - mean) / (size + mean)
        curvature = size * mean * (counts + size) / (size + mean) ** 2
        data = log_means + slope / curvature - design.offset
        factors, alpha = covariances[live], data.copy()
        factors[:, diagonal, diagonal] += 1 / curvature
        for factor, solution in zip(factors, alpha, strict=True):
            dposv(factor.T, solution, 1, 1, 1)  # lower, and both in place
        terms = negbin.log_likelihood(counts, log_means, size) + 0.5 * (slope**2 / curvature - data * alpha)
        terms -= np.log(factors[:, diagonal, diagonal] * np.sqrt(curvature))
        log_weights = terms.sum(axis=1) + points.log_prior()
        step = (slope - alpha) / curvature
        log_means = log_means + step / np.maximum(1, np.abs(step).max(axis=1, keepdims=True) / 2)
        # A point's weight is uncertain by about as much as its last step gained.
        gain = (curvature * step**2).sum(axis=1)
        doubt = (curvature * np.abs(step) ** 3).sum(axis=1) + np.abs(step).sum(axis=1) / 4
        keep = log_weights + doubt > (log_weights - doubt).max() - NEGLIGIBLE
        if gain[keep].max() < 0.5 or iteration == 39:
            break
        live, log_means = live[keep], log_means[keep]
    kept = np.flatnonzero(keep)
    return Modes(points[kept], normalise(log_weights[kept]), log_means[kept], alpha[kept], factors[kept])


def pilot(reports: Reports) -> tuple[Design, Floats, Floats]:
    """A coarse fit, for the design with its outliers marked, the values of σ worth trying, and log means to start at."""
    prior = negbin.kernels(len(reports.calendar))
    even = Design.around(reports, np.zeros(len(reports.calendar)))
    grid = Grid.product(np.array([0]), np.array([np.mean(negbin.LAPSES)]), RATE_SDS[1::2], PILOT_NOISES)
    modes = find_modes(even, grid, np.log(reports.counts + 0.5))
    best = modes.weights.argmax()
    point, alpha = modes.grid[best], modes.alpha[best]
    pull = alpha @ even.shares
    weekday = prior.weekday @ pull
    design = Design.around(reports, point.rate_sd**2 * prior.level[0] @ pull + weekday)

    # Left out, report i is predicted with an error of αᵢ / Pᵢᵢ and a variance of 1 / Pᵢᵢ, where P = (K + W⁻¹)⁻¹.
    inverse = np.tril(dtrtrs(modes.factors[best].T, np.eye(len(reports)), lower=1)[0])
    variance = 1 / (inverse**2).sum(axis=0)
    excess = np.maximum(0, (alpha * variance / OUTLIER_SDS) ** 2 - variance)
    precision = 1 / (1 / design.precision + excess / point.noise**2)
    design = replace(design, precision=precision, weekday_lift=float(np.log(np.exp(weekday[:7]).mean())))

    log_noise = np.log(modes.grid.noise)
    centre = modes.weights @ log_noise
    reach = 2 * np.sqrt(modes.weights @ (log_noise - centre) ** 2 + 0.3**2)
    return design, np.exp(centre - 0.1 + reach * np.linspace(-1, 1, 6)), modes.weights @ modes.log_means


def fit(reports: Reports, days: slice = slice(None), rough: bool = False) -> Posterior:
    """The posterior on `days` of the reports' calendar. A `rough` one is enough away from the window's ends."""
    design, noises, start = pilot(reports)
    memories, lapses = np.arange(len(negbin.MEMORIES)), np.array(negbin.LAPSES)
    grid = Grid.product(memories, lapses, RATE_SDS, noises)
    modes = find_modes(design, grid, start)
    chosen, weights = thin(modes.weights, 10 if rough else len(modes.weights))
    points, prior = modes.grid[chosen], negbin.kernels(len(reports.calendar))
    scale = points.rate_sd[:, None, None] ** 2

    def condition(cross: Floats, variance: Floats, constant: float, mean: float) -> Mixture:
        """x | z ~ Normal(mean + Cᵀα, variance − Cᵀ(K + W⁻¹)⁻¹C), where C is x's covariance with the log means."""
        with_reports = scale * (design.shares @ cross[:, :, days])[points.memory] + constant
        means = mean + (modes.alpha[chosen, None] @ with_reports)[:, 0]
        solved = np.array([dtrtrs(modes.factors[k].T, c, 1)[0] for k, c in zip(chosen, with_reports, strict=True)])
        before = scale[:, 0] * variance.diagonal(axis1=1, axis2=2)[points.memory, days] + constant
        return Mixture(weights, means, np.sqrt(np.maximum(before - (solved**2).sum(axis=1), 1e-12)))

    level = condition(prior.level, prior.level, negbin.LEVEL_SD**2, reports.typical_level + design.weekday_lift)
    return Posterior(condition(prior.level_rate, prior.rate, 0, 0), level)
