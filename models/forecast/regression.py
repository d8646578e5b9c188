"""A robust regression of the coming change on the drivers, and of its spread on the doubts.

    log(1 + count in h weeks) − log(1 + latest week) = drivers · β + √(doubts · α) t,    t ~ Student(ν)

There is one β and one α for each series and horizon. They start from a prior and learn from recent outcomes.
"""

import numpy as np
from scipy.special import stdtrit

from epipress.plugin import Floats

from .scoring import LEVELS

FREEDOM = 5
"""ν: the tails are heavy, so that one odd week teaches little."""
DRIVER_PRIOR_SD = 0.1
DOUBT_PRIOR_WEEKS = 10
"""The prior of each α weighs as much as this many outcomes that depend on it alone."""
ITERATIONS = 5
MARGIN = 1.12
"""Errors in the weeks to come are this much larger than in the weeks that were fitted."""
UPPER_REACH = 2.0
"""No quantile is further above the median than this times √h, on the log scale."""


def learn(
    drivers: Floats, doubts: Floats, changes: Floats, weights: Floats, prior: tuple[Floats, Floats]
) -> tuple[Floats, Floats]:
    """β and α by expectation-maximisation. With no outcomes they are the prior's."""
    beta, alpha = prior
    precision = np.eye(len(beta)) / DRIVER_PRIOR_SD**2
    for _ in range(ITERATIONS):
        variance = doubts @ alpha
        squares = (changes - drivers @ beta) ** 2 / variance
        robust = weights * (FREEDOM + 1) / (FREEDOM + squares)
        weighted = drivers.T * (robust / variance)
        beta = np.linalg.solve(weighted @ drivers + precision, weighted @ changes + precision @ prior[0])
        shares = doubts * alpha / variance[:, None]
        seen = alpha * ((robust * squares) @ shares)
        alpha = (seen + DOUBT_PRIOR_WEEKS * prior[1]) / (weights @ shares + DOUBT_PRIOR_WEEKS)
    return beta, alpha


def quantiles(median: Floats, spread: Floats, horizon: Floats) -> Floats:
    """Whole counts at `LEVELS`, along a new last axis, from the median and spread of log(1 + count).

    Reports can fall to nothing but cannot multiply without limit, so the upper tail alone levels off.
    """
    away = MARGIN * spread[..., None] * stdtrit(FREEDOM, LEVELS)
    reach = UPPER_REACH * np.sqrt(horizon)[..., None]
    away = np.where(away > 0, reach * np.tanh(away / reach), away)
    return np.asarray(np.round(np.expm1(np.maximum(median[..., None] + away, 0))))
