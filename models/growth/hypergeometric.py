"""How many of a country's tests were done in one province, if positives are as common there as anywhere."""

from collections.abc import Sequence

import numpy as np
from scipy.special import betaln

from epipress.plugin import Floats

MOST_POINTS = 1000


def quantiles_of_tests(positives: int, all_positives: int, all_tests: int, levels: Sequence[float]) -> Floats:
    """Quantiles of n, the province's tests, where positives ~ Hypergeometric(all_tests, all_positives, n).

    Under a flat prior on n, its negative tests k = n − positives are beta-binomial: p(k) ∝ C(m, k) B(k + α, m − k + β),
    with m = all_tests − all_positives, α = positives + 1 and β = all_positives − positives + 1. A wide distribution
    is summed over evenly spaced values, so millions of tests cost no more than hundreds.
    """
    trials, alpha, beta = all_tests - all_positives, positives + 1, all_positives - positives + 1
    share = alpha / (alpha + beta)
    sd = np.sqrt(trials * share * (1 - share) * (alpha + beta + trials) / (alpha + beta + 1))
    low, high = max(0, int(trials * share - 12 * sd)), min(trials, int(trials * share + 12 * sd) + 1)
    stride = (high - low) // MOST_POINTS + 1
    k = np.arange(low + stride // 2, high + 1, stride, dtype=float)
    log_mass = betaln(k + alpha, trials - k + beta) - betaln(k + 1, trials - k + 1)
    cumulative = np.exp(log_mass - log_mass.max()).cumsum()
    return np.asarray(positives + k[np.searchsorted(cumulative, np.asarray(levels) * cumulative[-1])])
