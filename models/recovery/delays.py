"""Recoveries as cases after a random delay: R(t) = (1 − d) Σ new cases(s) × F(t − s + offset).

With an offset of a half, a delay counts as its nearest whole day. With 0, as in the study, it is rounded up.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Literal, TypeAlias

import numpy as np
from scipy.special import gammainc

from epipress.plugin import Floats

from .curves import Curves, best_discount, rmse

Family: TypeAlias = Literal["exponential", "weibull", "gamma"]

FAMILIES: tuple[Family, ...] = ("exponential", "weibull", "gamma")
SHORTEST_MEAN, WIDE = 1.0, 1.5
SHAPES = {"exponential": (1.0, 1.0), "weibull": (0.6, 25.0), "gamma": (0.4, 400.0)}
"""From an sd of about 1.6 times the mean to a twentieth of it."""


@dataclass(frozen=True)
class Delay:
    family: Family
    mean: float
    shape: float = 1.0
    offset: float = 0.0

    @property
    def scale(self) -> float:
        return self.mean / (math.gamma(1 + 1 / self.shape) if self.family == "weibull" else self.shape)

    def done_by(self, days: int) -> Floats:
        """The distribution function F on each of so many days from confirmation."""
        scaled = np.arange(self.offset, days) / self.scale
        done: Floats = gammainc(self.shape, scaled) if self.family == "gamma" else -np.expm1(-(scaled**self.shape))
        return done

    def resolved(self, curves: Curves) -> Floats:
        """The cases whose delay has passed, on each day that is compared."""
        days = len(curves.cases)
        return np.convolve(curves.new_cases, self.done_by(days))[curves.start : days]


@dataclass(frozen=True, eq=False)
class Fit:
    delay: Delay
    discount: float
    curve: Floats
    rmse: float


def evaluate(delay: Delay, curves: Curves) -> Fit:
    """A delay with its best discount."""
    resolved, recovered = delay.resolved(curves), curves.recovered[curves.start :]
    discount = best_discount(resolved, recovered)
    return Fit(delay, discount, (1 - discount) * resolved, rmse((1 - discount) * resolved, recovered))


def fit_delay(curves: Curves, guess: Delay, longest: float) -> Fit:
    """Least squares over log mean and log shape, starting from `guess`."""
    return _search(curves, guess, (SHORTEST_MEAN, longest), tolerance=1e-6)


def fit_shape(curves: Curves, guess: Delay) -> Fit:
    """The same with the mean held. Narrow shapes all fit much alike, so a search from one can miss a wide one."""
    start = min(
        guess, Delay(guess.family, guess.mean, WIDE, guess.offset), key=lambda each: evaluate(each, curves).rmse
    )
    return _search(curves, start, (guess.mean, guess.mean), tolerance=1e-3)


def _search(curves: Curves, guess: Delay, means: tuple[float, float], tolerance: float) -> Fit:
    """MINPACK is far quicker to call than a bounded solver, so each logarithm is kept in its range by a cosine."""
    from scipy.optimize import leastsq

    low, high = np.log([means, SHAPES[guess.family]]).T
    free, middle, reach = high > low, (low + high) / 2, (high - low) / 2
    recovered = curves.recovered[curves.start :]

    @cache
    def fitted(*angles: float) -> Fit:
        logs = middle.copy()
        logs[free] += reach[free] * np.cos(angles)
        return evaluate(Delay(guess.family, math.exp(logs[0]), math.exp(logs[1]), guess.offset), curves)

    start = np.clip(np.log([guess.mean, guess.shape]), low + 0.1, high - 0.1)
    angles = np.arccos((start - middle)[free] / reach[free])
    found = leastsq(
        lambda angles: fitted(*angles.tolist()).curve - recovered,
        angles,
        full_output=True,
        ftol=tolerance,
        xtol=1e-4,
        diag=np.ones(len(angles)),
        factor=0.15,
    )
    return fitted(*found[0].tolist())


def on_limit(delay: Delay, longest: float) -> bool:
    """Whether the search stopped at a limit that sets the mean. The narrowest shape does not: it is a fixed delay."""
    widest = delay.family != "exponential" and delay.shape < 1.02 * SHAPES[delay.family][0]
    return widest or not 1.02 * SHORTEST_MEAN < delay.mean < longest / 1.02


def on_narrowest(delay: Delay) -> bool:
    return delay.family != "exponential" and delay.shape > SHAPES[delay.family][1] / 1.02


def exponential_runs(fit: Fit, curves: Curves, count: int, rng: np.random.Generator) -> Floats:
    """Random runs, one in each row: each day, everyone who is still to recover has the same chance of doing so."""
    days = len(curves.cases)
    first_day, each_day = -np.expm1(-np.array([fit.delay.offset, 1]) / fit.delay.mean)
    # Cases that were withdrawn are followed in a pool of their own, and their recoveries taken off.
    cohorts = np.maximum(np.outer(curves.new_cases, [1, -1]), 0).astype(np.int64)
    entering = rng.binomial(cohorts[:, :, None], 1 - fit.discount, (days, 2, count))
    recovering = rng.binomial(entering, first_day)
    entering -= recovering
    # numpy draws one number at a time several times quicker than a few at once.
    pools, leaving = [0] * (2 * count), []
    for arrivals in entering.reshape(days, -1).tolist():
        leaving.append([pool and rng.binomial(pool, each_day) for pool in pools])
        pools = [pool + come - gone for pool, come, gone in zip(pools, arrivals, leaving[-1], strict=True)]
    recovering += np.reshape(leaving, recovering.shape)
    runs: Floats = np.cumsum(recovering[:, 0] - recovering[:, 1], axis=0, dtype=float).T
    return runs[:, curves.start :]
