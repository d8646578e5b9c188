"""Whether a set of draws can be trusted."""

import numpy as np

from epipress.plugin import Floats

EDGE_WIDTH = 0.1
"""As a share of the draws' interquartile range."""
EDGE_SHARE = 0.02
"""What a normal distribution has that near an edge that cuts it off 1.4 standard deviations from its mode."""


def effective_size(chains: Floats) -> float:
    """ESS = walkers × var(draws) / var(each walker's mean), on the ranks of a steps × walkers array.

    With many short chains this needs no autocorrelation time, and a walker that is stuck or adrift lowers it.
    """
    ranks = np.searchsorted(np.sort(chains, axis=None), chains)
    return float(min(chains.size, chains.shape[1] * ranks.var() / ranks.mean(axis=0).var(ddof=1)))


def median_error(draws: Floats, size: float) -> float:
    """The standard error of the median of `size` independent draws: the median's rank has an sd of 1 / (2 √size)."""
    return float(np.ptp(np.quantile(draws, [0.4, 0.6])) / 0.2 / (2 * np.sqrt(size)))


def presses_on(draws: Floats, *edges: float) -> bool:
    """Whether the draws are still dense where the prior cuts them off."""
    lower, upper = np.quantile(draws, [0.25, 0.75])
    return any(np.mean(np.abs(draws - edge) < EDGE_WIDTH * (upper - lower)) > EDGE_SHARE for edge in edges)
