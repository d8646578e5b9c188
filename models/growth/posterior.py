"""What every method and engine gives back: the posterior of a curve, day by day."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from epipress.plugin import Floats, Ints


@dataclass(frozen=True, eq=False)
class Mixture:
    """On day t, the mixture Σₖ weights[k] · Normal(means[k, t], sds[k, t])."""

    weights: Floats
    means: Floats
    sds: Floats

    def below(self, threshold: float) -> float:
        """The probability of being below `threshold` on the last day."""
        return min(1.0, float(self.weights @ ndtr((threshold - self.means[:, -1]) / self.sds[:, -1])))

    def quantiles(self, levels: Sequence[float]) -> Floats:
        """A row for each level, by Newton's method on the probit of the distribution function, which is near linear."""
        targets = ndtri(np.asarray(levels))
        each = self.means + targets[:, None, None] * self.sds
        found = self.weights @ each
        (level, day), x = np.indices(found.shape).reshape(2, -1), found.ravel()
        low, high = each.min(axis=1).ravel(), each.max(axis=1).ravel()
        for _ in range(50):
            sds = self.sds.take(day, axis=1)
            z = (x - self.means.take(day, axis=1)) / sds
            probit = ndtri(np.minimum(np.maximum(self.weights @ ndtr(z), 1e-12), 1 - 1e-12))
            miss = probit - targets[level]
            slope = self.weights @ (np.exp(-0.5 * z**2) / sds) * np.exp(0.5 * probit**2)
            low, high = np.where(miss < 0, x, low), np.where(miss > 0, x, high)
            newton = x - miss / np.maximum(slope, 1e-100)
            found[level, day] = x = np.where(inside := (low <= newton) & (newton <= high), newton, (low + high) / 2)
            # The step just taken leaves about the square of the miss.
            (going,) = (np.abs(miss) > np.where(inside, 0.05, 0.001)).nonzero()
            if not len(going):
                break
            level, day, x, low, high = level[going], day[going], x[going], low[going], high[going]
        return np.asarray(found)


@dataclass(frozen=True, eq=False)
class Draws:
    """A row for each draw, and a column for each day."""

    values: Floats

    def below(self, threshold: float) -> float:
        return float(np.mean(self.values[:, -1] < threshold))

    def quantiles(self, levels: Sequence[float]) -> Floats:
        return np.quantile(self.values, levels, axis=0)


@dataclass(frozen=True)
class Diagnostics:
    """The worst over the hyperparameters and the last day's growth rate."""

    r_hat: float
    effective_draws: float
    divergences: int
    draws: int


@dataclass(frozen=True, eq=False)
class Posterior:
    rate: Mixture | Draws
    """b(t), the daily growth rate."""
    level: Mixture | Draws
    """The logarithm of the fitted daily count."""
    diagnostics: Diagnostics | None = None
    change: Mixture | None = None
    """Of `level`, over the span up to the last report. Only the fast engine of the default method gives it."""


def normalise(log_weights: Floats) -> Floats:
    weights = np.exp(log_weights - log_weights.max())
    return np.asarray(weights / weights.sum())


def thin(weights: Floats, most: int) -> tuple[Ints, Floats]:
    """At most `most` indices, with new weights, that stand for them all: systematic resampling with no randomness."""
    if len(weights) <= most:
        return np.arange(len(weights)), weights
    chosen, times = np.unique(np.searchsorted(np.cumsum(weights), (np.arange(most) + 0.5) / most), return_counts=True)
    return chosen, times / most
