"""Kasim's model as published, solved without sampling.

    log y(t) ~ Normal(a + Σ b(2..t), σ)        b ~ GP(0, s² exp(−(t − t′)² / 2l²))
    a ~ U(−2, 3)    log σ ~ U(−8, 1)    s ~ U(0, 1)    log l ~ U(0, 3)

Given (σ, s, l) all is linear and Gaussian. With the covariance of Σ b written s² Q Λ Qᵀ, the rotated data Qᵀ log y
are independent with variances s²λ + σ², so one eigendecomposition for each l serves every σ and s.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

from epipress.plugin import Floats

from .negbin import Reports
from .posterior import Mixture, Posterior, normalise, thin

INTERCEPT = (-2.0, 3.0)
LOG_NOISE = (-8.0, 1.0)
LOG_LENGTH = (0.0, 3.0)
LOG_RATE_SD = (-7.0, 0.0)
"""s is uniform on (0, 1), and is integrated on a log scale. A thousandth of its prior lies below this range."""
COMPONENTS = 200


def log_counts(counts: Floats) -> Floats:
    """A day of no cases counts as one."""
    return np.log(np.maximum(counts, 1))


def kernel(days: int, length: float | Floats) -> Floats:
    return np.asarray(np.exp(-0.5 * (np.subtract.outer(np.arange(days), np.arange(days)) / length) ** 2))


def integral(days: int) -> Floats:
    """The matrix that takes b to Σ b. The sum is 0 on the first day, as `a` is the initial condition."""
    return np.tri(days) * (np.arange(days) > 0)


@dataclass(frozen=True, eq=False)
class Rotation:
    """For one l and s = 1: the data, a vector of ones, and the curves' covariances with the data, all times Qᵀ."""

    eigenvalues: Floats
    data: Floats
    ones: Floats
    with_rate: Floats
    with_level: Floats
    level_variance: Floats

    @classmethod
    def of(cls, reports: Reports, length: float) -> "Rotation":
        seen = reports.ends - reports.calendar[0]
        summing = integral(len(reports.calendar))
        level_rate = summing @ kernel(len(reports.calendar), length)
        level = level_rate @ summing.T
        eigenvalues, vectors = np.linalg.eigh(level[np.ix_(seen, seen)])
        data, ones = log_counts(reports.counts) @ vectors, vectors.sum(axis=0)
        with_rate, with_level = vectors.T @ level_rate[seen], vectors.T @ level[seen]
        return cls(np.maximum(eigenvalues, 0), data, ones, with_rate, with_level, level.diagonal())

    def precisions(self, rate_sd: Floats, noise: Floats) -> Floats:
        return np.asarray(1 / (rate_sd[:, None] ** 2 * self.eigenvalues + noise[:, None] ** 2))

    def intercept(self, precisions: Floats) -> tuple[Floats, Floats, Floats]:
        """The log evidence with `a` integrated out, and the mean and variance of a's truncated normal posterior."""
        information = precisions @ self.ones**2
        centre, sd = precisions @ (self.ones * self.data) / information, information**-0.5
        low, high = (INTERCEPT[0] - centre) / sd, (INTERCEPT[1] - centre) / sd
        # The normal's mass between the bounds, taken in the lower tail, where it does not round to nothing.
        near, far = log_ndtr(np.minimum(high, -low)), log_ndtr(np.minimum(low, -high))
        log_mass = near + np.log(-np.expm1(far - near))
        misfit = precisions @ self.data**2 - information * centre**2
        log_evidence = 0.5 * (np.log(precisions).sum(axis=1) - misfit) + np.log(sd) + log_mass
        at_low, at_high = (np.exp(np.minimum(-0.5 * z**2 - log_mass, 50)) / np.sqrt(2 * np.pi) for z in (low, high))
        shrink = np.clip(1 + low * at_low - high * at_high - (at_low - at_high) ** 2, 0, 1)
        return log_evidence, np.clip(centre + sd * (at_low - at_high), *INTERCEPT), sd**2 * shrink

    def curves(self, rate_sd: Floats, noise: Floats) -> Floats:
        """The mean and sd of b, then those of a + Σ b, with a row for each pair of s and σ."""
        precisions, scale = self.precisions(rate_sd, noise), rate_sd[:, None] ** 2
        _, a_mean, a_variance = self.intercept(precisions)
        moments = []
        for cross, prior, own_a in ((self.with_rate, 1, 0), (self.with_level, self.level_variance, 1)):
            per_a = own_a - scale * (precisions * self.ones) @ cross
            mean = scale * (precisions * self.data) @ cross + per_a * a_mean[:, None]
            variance = scale * prior - scale**2 * precisions @ cross**2 + per_a**2 * a_variance[:, None]
            moments += [mean, np.sqrt(np.maximum(variance, 1e-12))]
        return np.array(moments)


def midpoints(low: float, high: float, cells: int) -> Floats:
    return low + (high - low) * (np.arange(cells) + 0.5) / cells


def fit(reports: Reports) -> Posterior:
    """The midpoint rule over all three hyperparameters: once coarsely, then where the mass of s and σ lies."""
    rotations = [Rotation.of(reports, length) for length in np.exp(midpoints(*LOG_LENGTH, 12))]
    ranges = [LOG_RATE_SD, LOG_NOISE]
    for cells in (14, 18):
        axes = [midpoints(*bounds, cells) for bounds in ranges]
        rate_sd, noise = (np.exp(axis).ravel() for axis in np.meshgrid(*axes, indexing="ij"))
        log_weights = np.log(rate_sd) + [each.intercept(each.precisions(rate_sd, noise))[0] for each in rotations]
        matters = (log_weights > log_weights.max() - 9).any(axis=0).reshape(cells, cells)
        for index, (axis, (low, high)) in enumerate(zip(axes, ranges, strict=True)):
            inside, step = axis[matters.any(axis=1 - index)], axis[1] - axis[0]
            ranges[index] = (max(low, inside[0] - step), min(high, inside[-1] + step))
    chosen, weights = thin(normalise(log_weights).ravel(), COMPONENTS)
    length, point = np.divmod(chosen, cells**2)
    parts = [rotations[k].curves(rate_sd[point[length == k]], noise[point[length == k]]) for k in np.unique(length)]
    rate_mean, rate_spread, level_mean, level_spread = np.concatenate(parts, axis=1)
    return Posterior(Mixture(weights, rate_mean, rate_spread), Mixture(weights, level_mean, level_spread))
