"""The default model solved without sampling: a Laplace approximation at each point of a grid of hyperparameters.

A window holds a bounded number of reports, so each point costs one or two small Cholesky factorisations.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dtrsm

from epipress.plugin import Floats

from . import negbin
from .design import Design
from .grid import ALL_OF_PILOT, GRID, PILOT, PILOT_NOISES, noises_around, route_for
from .modes import Modes, Stack
from .negbin import Reports
from .posterior import Mixture, Posterior, thin

OUTLIER_SDS = 2.5
"""A report further than this from what the others predict is given just enough extra noise to bring it back."""
ROUGH_COMPONENTS = 10
MOST_STACKED = 16
LAST_DAY = slice(-1, None)
SHAPES, VARIANCES = negbin.SHAPE[GRID.kind], GRID.rate_sd[:, None] ** 2


class Pilot(NamedTuple):
    """What a coarse fit settles for the full one, by window."""

    designs: list[Design]
    trust: Floats
    """One for each report, or less for an outlier."""
    weekday_lifts: list[float]
    """log mean exp weekday(t): how far an average day lies above exp(a + Σ b)."""
    noises: Floats
    """The values of σ to try."""
    log_means: Floats


def pilot(stack: Stack) -> Pilot:
    designs, real = [Design.even(window) for window in stack.windows], stack.real
    noises, start = PILOT_NOISES[None].repeat(len(designs), axis=0), np.log(stack.counts + 0.5) * real
    modes = Modes(stack, designs, PILOT, noises, start, np.ones(real.shape))
    weights = modes.find([ALL_OF_PILOT] * len(designs))
    best = weights.argmax(axis=1)
    noise, alphas = PILOT_NOISES[PILOT.noise[best], None], modes.alpha[np.arange(len(best)), best]
    lifts, precision = [], np.ones(real.shape)
    for at, (window, point) in enumerate(zip(stack.windows, best.tolist(), strict=True)):
        even, alpha = designs[at], alphas[at, : len(window)]
        weekday = even.weekday @ alpha
        lifts.append(math.log(sum(map(math.exp, weekday[: negbin.WEEK].tolist())) / negbin.WEEK))
        if window.days.max() > 1:
            trend = PILOT.rate_sd[point] ** 2 * (even.prior.level[0] @ (alpha @ even.shares))
            designs[at] = Design.around(window, trend + weekday)
        _whiten(modes.factors(at, best[at : at + 1]), inverse := np.eye(len(window))[None])
        precision[at, : len(window)] = (inverse[0] ** 2).sum(axis=0)

    # Left out, report i is predicted with an error of αᵢ / Pᵢᵢ and a variance of 1 / Pᵢᵢ, where P = (K + W⁻¹)⁻¹.
    surprise = alphas**2 / precision
    trust = 1 / (1 + np.maximum(0, surprise / OUTLIER_SDS**2 - 1) / (precision * noise**2))

    # At the right σ those errors have the variance predicted, which places it more finely than the pilot's grid does.
    excess = np.minimum(surprise, OUTLIER_SDS**2).sum(axis=1, keepdims=True) / real.sum(axis=1, keepdims=True)
    doubt = (weights * np.log(PILOT_NOISES[PILOT.noise] / noise) ** 2).sum(axis=1, keepdims=True)
    noises = noises_around(noise * np.sqrt(np.maximum(excess, 0.25)), np.sqrt(doubt + 0.25**2))
    return Pilot(designs, trust, lifts, noises, (weights[:, None] @ modes.log_means)[:, 0])


class Wanted(NamedTuple):
    """The posterior on `days` of a window's calendar. A `rough` one is enough for the distant past."""

    window: Reports
    days: slice = slice(None)
    rough: bool = False


def fit(reports: Reports, days: slice = slice(None)) -> Posterior:
    return fit_each([Wanted(reports, days)])[0]


def fit_each(wanted: Sequence[Wanted]) -> list[Posterior]:
    """Several windows cost less together."""
    posteriors = []
    for first in range(0, len(wanted), MOST_STACKED):
        batch = wanted[first : first + MOST_STACKED]
        stack = Stack.of([each.window for each in batch])
        coarse = pilot(stack)
        modes = Modes(stack, coarse.designs, GRID, coarse.noises, coarse.log_means, coarse.trust)
        everyones = modes.find([route_for(each.window, each.rough) for each in batch])
        for at, ((window, days, rough), design) in enumerate(zip(batch, coarse.designs, strict=True)):
            (points,) = everyones[at].nonzero()
            weights = everyones[at, points]
            if rough:
                chosen, weights = thin(weights, ROUGH_COMPONENTS)
                points = points[chosen]

            # x | z ~ Normal(Cᵀα, variance − Cᵀ(K + W⁻¹)⁻¹C), where C is x's covariance with the log means.
            cross, own, intercept = design.last_unknowns if days == LAST_DAY else design.unknowns(days)
            shape, scale = SHAPES[points], VARIANCES[points]
            cross, count = cross[shape], len(intercept) // 2
            cross *= scale[:, None]
            cross += intercept
            means = (modes.alpha[at, points, None, : len(window)] @ cross)[:, 0]
            means[:, count:-1] += window.typical_level + coarse.weekday_lifts[at]
            _whiten(modes.factors(at, points), cross)
            explained = np.einsum("kij,kij->kj", cross, cross)
            sds = np.sqrt(np.maximum(scale * own[shape] + intercept - explained, 1e-12))
            parts = slice(count), slice(count, -1), slice(-1, None)
            rate, level, recent = (Mixture(weights, means[:, part], sds[:, part]) for part in parts)
            posteriors.append(Posterior(rate, level, change=recent))
    return posteriors


def _whiten(factors: list[Floats], columns: Floats) -> None:
    """Each matrix of `columns` becomes L⁻¹ times itself. They must be C-contiguous, for BLAS to work in place."""
    for factor, transposed in zip(factors, columns.transpose(0, 2, 1), strict=True):
        dtrsm(1.0, factor, transposed, 1, 1, 1, 0, 1)  # from the right, lower, transposed, in place
