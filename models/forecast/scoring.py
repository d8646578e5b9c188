"""The forecast hubs' quantiles, score and baseline."""

from collections.abc import Iterable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from epipress.plugin import Floats, Ints

LEVELS = np.array([0.01, 0.025, *(np.arange(1, 20) / 20), 0.975, 0.99])
HORIZONS = np.arange(1, 5)
"""Weeks or months ahead."""

_ASKED = np.append(LEVELS, (np.arange(50, 100) + 0.5) / 100)
"""Those, and the upper half of the hundred levels at which the baseline's distributions are held."""


class Tally(NamedTuple):
    """Sums over forecasts whose outcome is known."""

    forecasts: float = 0
    score: float = 0
    baseline: float = 0
    inside_50: float = 0
    inside_95: float = 0

    @property
    def relative_score(self) -> float:
        """Below 1 is better than the baseline. It is NaN if the baseline made no error, as in months of zeros."""
        return self.score / self.baseline if self.baseline else np.nan


def at_level(quantiles: Floats, level: float) -> Floats:
    """One of the `LEVELS`, which run along the last axis."""
    return quantiles[..., LEVELS.tolist().index(level)]


def interval_score(quantiles: Floats, observed: Floats) -> Floats:
    """The weighted interval score, as twice the mean pinball loss: 2 mean_τ max(τ (y − q_τ), (τ − 1)(y − q_τ))."""
    miss = observed[..., None] - quantiles
    return np.asarray(2 * np.maximum(LEVELS * miss, (LEVELS - 1) * miss).mean(axis=-1))


def log_score(quantiles: Floats, observed: Floats) -> Floats:
    """The same for log(1 + x), so that quiet weeks and small regions count as much as peaks and large ones."""
    return interval_score(np.log1p(quantiles), np.log1p(observed))


def tally(quantiles: Floats, observed: Floats, baseline_scores: Floats) -> Tally:
    """Over the rows in which both forecasts were made and the outcome is known."""
    scores = log_score(quantiles, observed)
    known = np.isfinite(scores + baseline_scores)
    inside = (
        int((known & (at_level(quantiles, low) <= observed) & (observed <= at_level(quantiles, high))).sum())
        for low, high in ((0.25, 0.75), (0.025, 0.975))
    )
    return Tally(int(known.sum()), float(scores[known].sum()), float(baseline_scores[known].sum()), *inside)


def total(tallies: Iterable[Sequence[float]]) -> Tally:
    return Tally(*map(sum, zip(*tallies, strict=True)))


def baseline(weeks: Floats) -> Floats:
    """The quantiles of "same as last week", a row for each horizon. `weeks` are oldest first, and NaN if unknown.

    It is a random walk from the last known week, whose steps are the past weekly differences and their negatives,
    cut at zero.
    """
    return np.asarray(baselines([weeks])[0])


def baselines(histories: Sequence[Floats]) -> Floats:
    """A `baseline` for each. Every walk is symmetric, so only the sizes of its values are held."""
    last, first = np.full(len(histories), np.nan), np.zeros((len(histories), len(_ASKED)))
    for at, weeks in enumerate(histories):
        sizes = np.sort(np.abs(weeks[1:] - weeks[:-1]))
        if len(sizes := sizes[np.isfinite(sizes)]):
            last[at], first[at] = weeks[np.isfinite(weeks)][-1], _mirrored_quantiles(sizes)
    upper = first[:, len(LEVELS) :]
    walks, step = [first], np.concatenate([-upper, upper], axis=1)
    sums = np.empty((len(histories), upper.shape[1], step.shape[1]))
    for _ in HORIZONS[1:]:
        np.add(walks[-1][:, len(LEVELS) :, None], step[:, None], out=sums)
        sizes = np.abs(sums, out=sums).reshape(len(histories), -1)
        sizes.sort()
        walks.append(_mirrored_quantiles(sizes))
    return np.asarray(np.maximum(last[:, None, None] + np.stack(walks, axis=1)[..., : len(LEVELS)], 0))


def _mirrored_quantiles(sizes: Floats) -> Floats:
    """At the levels `_ASKED`, of these values and their negatives. They ascend along the last axis."""
    ranks, signs, part = _places(sizes.shape[-1])
    below, above = sizes[..., ranks[0]] * signs[0], sizes[..., ranks[1]] * signs[1]
    return np.asarray(below + part * (above - below))


@cache
def _places(count: int) -> tuple[Ints, Floats, Floats]:
    """The ranks and signs of the two values about each quantile, and how far it lies from the first to the second."""
    at = _ASKED * (2 * count - 1)
    from_middle = np.floor(at) + np.array([[0], [1]]) - count + 0.5
    return np.abs(from_middle).astype(np.int64), np.sign(from_middle), at % 1
