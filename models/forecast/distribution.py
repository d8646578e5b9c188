"""From a forecast's terms to its quantiles. Rows are dates.

log(1 + count in h weeks) = log(1 + latest week) + Σ β(h) driver + √(Σ σ(h)² doubt) t,    t ~ Student(ν)

unless the week is blank, with nothing reported.
"""

from collections.abc import Mapping

import numpy as np
from scipy.special import stdtrit

from epipress.plugin import Floats

from .scoring import HORIZONS, LEVELS
from .weights import Term

FREEDOM = 4
"""ν. The tails are heavy, as reports have accidents."""
UPPER_REACH = 2.0
"""No quantile is further above the median than this times √h, on the log scale."""


def change(drivers: Mapping[str, Floats], terms: Mapping[str, Term]) -> Floats:
    """Σ β(h) driver, with a column for each horizon. A driver that is not given counts as 0."""
    given = [name for name in terms if name in drivers]
    return np.asarray(sum(drivers[name][:, None] * _by_horizon(terms[name]) for name in given))


def spread(doubts: Mapping[str, Floats], terms: Mapping[str, Term], overdue: Floats) -> Floats:
    """√(Σ σ(h)² doubt). The `overdue` weeks since the last report are as unknown as those to come."""
    variance = sum(doubts[name][:, None] * _by_horizon(term) ** 2 for name, term in terms.items())
    return np.asarray(np.sqrt(variance * (1 + overdue[:, None] / HORIZONS)))


def shape(blank: Floats) -> Floats:
    """t at each of the `LEVELS`, given the chance of a blank week. The levels that such a week takes up are −∞."""
    levels = (LEVELS - blank[:, None]) / (1 - blank[:, None])
    return np.where(levels > 0, stdtrit(FREEDOM, np.maximum(levels, 1e-9)), -np.inf)


def log_quantiles(median: Floats, scale: Floats, t: Floats) -> Floats:
    """Of log(1 + count), by date, horizon and level.

    Reports can fall to nothing but cannot multiply without limit, so the upper tail alone levels off.
    """
    away = scale[..., None] * t[:, None]
    reach = UPPER_REACH * np.sqrt(HORIZONS)[:, None]
    return np.asarray(np.maximum(median[..., None] + np.where(away > 0, reach * np.tanh(away / reach), away), 0))


def _by_horizon(term: Term) -> Floats:
    return np.asarray(term.weight * HORIZONS**term.power, float)
