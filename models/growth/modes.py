"""The posterior's mode at each point of a grid, for several windows at once.

A window's numbers do not depend, to the last bit, on which others it is stacked with.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.linalg.lapack import dposv

from epipress.plugin import Floats, Ints

from . import negbin
from .design import Design
from .grid import Grid, Route
from .negbin import WINDOW_REPORTS, Reports

NEGLIGIBLE = 5.0
"""A grid point is dropped once its log weight is this far below the best."""
SETTLED = 0.25
"""Newton's method stops when its next step should move the fit by less than this, in squared standard deviations."""
MOST_STEPS, LONGEST_STEP = 40, 2.0


class Stack(NamedTuple):
    """Arrays have a row for each window, padded to one width with counts of 1 whose log means stay at 0."""

    windows: Sequence[Reports]
    counts: Floats
    real: Floats
    """1, or 0 for padding."""

    @classmethod
    def of(cls, windows: Sequence[Reports]) -> Self:
        lengths = np.array([len(window) for window in windows])
        real = (np.arange(max(WINDOW_REPORTS, lengths.max())) < lengths[:, None]).astype(float)
        counts = np.ones(real.shape)
        counts[real > 0] = np.concatenate([window.counts for window in windows])
        return cls(windows, counts, real)

    def padded(self, rows: Iterable[Floats]) -> Floats:
        """With zeros."""
        padded = np.zeros(self.real.shape)
        for at, row in enumerate(rows):
            padded[at, : len(row)] = row
        return padded


class Modes:
    """Newton's method on the log means g at the points of a grid (Rasmussen and Williams 2006, section 3.4).

    With the likelihood's slope ∇ and curvature W at g, the counts act as Gaussian data z = g + ∇/W of variance 1/W:
    log evidence = log p(y | g) + ½ Σ (∇²/W − log W) + log Normal(z | offset, K + W⁻¹), up to a constant.

    `trust` is each report's negative binomial size when σ = 1. Results are by window and point, and those of no weight
    are to be ignored.
    """

    def __init__(
        self, stack: Stack, designs: Sequence[Design], grid: Grid, noises: Floats, start: Floats, trust: Floats
    ) -> None:
        self._stack, self._designs, self._noise = stack, designs, grid.noise
        pairs = zip(designs, stack.windows, strict=True)
        self._offsets = stack.padded(design.offset + window.typical_level for design, window in pairs)
        self._sizes = trust[:, None] / noises[..., None] ** 2
        normalisers = negbin.log_normaliser(stack.counts[:, None], self._sizes) @ stack.real[..., None]
        log_prior, self._scales = grid.at(noises)
        self._fixed = log_prior + normalisers[:, grid.noise, 0]
        # Points with the same σ start alike.
        self._start, self._first = start, self._as_gaussian(np.s_[:, None], start[:, None], self._sizes)
        self._log_weights = np.full(log_prior.shape, -np.inf)
        self._doubt, self._to_go = np.zeros((2, *log_prior.shape))
        self._factors: list[Floats] = []
        self._newest = np.zeros(log_prior.shape, np.int64)
        self.log_means = np.zeros((*log_prior.shape, start.shape[1]))
        self.alpha = np.zeros(self.log_means.shape)
        """(K + W⁻¹)⁻¹ (z − offset)."""

    def find(self, routes: Sequence[Route]) -> Floats:
        """The weights of the points, with a route for each window."""
        scouts, margins = map(np.array, zip(*routes, strict=True))
        leading = scouts == np.arange(scouts.shape[1])
        self._begin(*leading.nonzero())
        if not leading.all():
            self._begin(*(~leading & (self._lag()[np.arange(len(routes))[:, None], scouts] < margins)).nonzero())
        for _ in range(MOST_STEPS):
            lag = self._lag()
            kept = lag < NEGLIGIBLE
            self._log_weights[~kept] = -np.inf
            chances = np.exp(lag.min(axis=1, keepdims=True) - lag) * kept
            going = (chances * (self._to_go - 4 * SETTLED)).sum(axis=1, keepdims=True) >= 0
            if not going.any():
                break
            window, point = (kept & going).nonzero()
            log_means, sizes = self.log_means[window, point], self._sizes[window, self._noise[point]]
            self._step(window, point, log_means, *self._as_gaussian(window, log_means, sizes))
        weights = np.exp(self._log_weights - self._log_weights.max(axis=1, keepdims=True))
        return np.asarray(weights / weights.sum(axis=1, keepdims=True))

    def factors(self, window: int, points: Ints) -> list[Floats]:
        """Lower Cholesky factors L of K + W⁻¹. What lies above the diagonal is to be ignored."""
        return [self._factors[at] for at in self._newest[window, points].tolist()]

    def _lag(self) -> Floats:
        """How far each log weight is sure to lie below its window's best."""
        best = (self._log_weights - self._doubt).max(axis=1, keepdims=True)
        return np.asarray(best - self._log_weights - self._doubt)

    def _as_gaussian(self, window: Any, log_means: Floats, size: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """∇/W, 1/W, z − offset, and the terms of the log evidence that are free of K."""
        counts, mean = self._stack.counts[window], np.exp(log_means)
        shrink = size / (size + mean)
        slope, variance = shrink * (counts - mean), size / (shrink**2 * mean * (counts + size))
        pull = slope * variance
        terms = negbin.log_kernel(counts, log_means, size, shrink) + (slope * pull + np.log(variance)) / 2
        return pull, variance, log_means - self._offsets[window] + pull, np.vecdot(terms, self._stack.real[window])

    def _begin(self, window: Ints, point: Ints) -> None:
        noise = self._noise[point]
        self._step(window, point, self._start[window], *(each[window, noise] for each in self._first))

    def _step(
        self, window: Ints, point: Ints, log_means: Floats, pull: Floats, variance: Floats, data: Floats, terms: Floats
    ) -> None:
        at = window, point
        self._newest[at] = np.arange(len(self._factors), len(self._factors) + len(window))
        alpha, roots = self._solve(window, self._scales[at], variance, data)
        self._log_weights[at] = self._fixed[at] + terms - np.vecdot(data, alpha) / 2 - np.log(roots.prod(axis=1))
        # What the quadratic leaves out: cubic terms of the log weight, and a next step of about step² / 2.
        step = pull - alpha * variance
        length, square = np.abs(step), step * step
        scaled = square / variance
        self._doubt[at], self._to_go[at] = np.vecdot(scaled, length) / 6, np.vecdot(scaled, square)
        if length.max(initial=0) > LONGEST_STEP:
            step /= np.maximum(1, length.max(axis=1, keepdims=True) / LONGEST_STEP)
        self.log_means[at], self.alpha[at] = log_means + step, alpha

    def _solve(self, window: Ints, scales: Floats, variance: Floats, data: Floats) -> tuple[Floats, Floats]:
        """α and the diagonal of L, for each row."""
        alpha, roots = data.copy(), np.ones(data.shape)
        edges = window.searchsorted(np.arange(len(self._designs) + 1)).tolist()
        for reports, design, first, stop in zip(self._stack.windows, self._designs, edges, edges[1:], strict=False):
            if first == stop:
                continue
            size, flat = len(reports), scales[first:stop] @ design.terms
            if reports.doubt is not None:
                flat += reports.doubt.ravel()
            diagonals = flat[:, :: size + 1]
            diagonals += variance[first:stop, :size]
            matrices = list(flat.reshape(-1, size, size).transpose(0, 2, 1))
            for matrix, solution in zip(matrices, alpha[first:stop, :size], strict=True):
                dposv(matrix, solution, 1, 1, 1)  # lower, and both in place
            roots[first:stop, :size] = diagonals
            self._factors += matrices
        return alpha, roots
