"""How far the next day's deaths usually stand from their week's mean."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from epipress.plugin import Floats

WEEKS, FEWEST_WEEKS = 6, 3
# A centred weekly mean is known only this many days later.
LAG = 3
# Added above and below each ratio, so that a few deaths on one weekday do not make a pattern.
PRIOR_DEATHS = 5


def next_day_factors(daily: Floats) -> Floats:
    """For each day, tomorrow's weekday factor, from that day and earlier ones alone. NaN in `daily` is unknown.

    A weekday's factor f is its deaths over the centred weekly means, summed across six weeks. It is drawn toward 1 by
    the share of the factors' spread that noise explains:  1 + (f − 1) max(0, 1 − noise / spread).
    """
    span = 7 * WEEKS
    padded = np.concatenate([np.full(span + 2 * LAG - 1, np.nan), daily])
    means = sliding_window_view(padded, 7).mean(axis=1)
    known = means > 0
    # By day, week and weekday. The last weekday is that of LAG days ago.
    counts, smooth, seen = (
        sliding_window_view(np.where(known, values, 0), span).reshape(-1, WEEKS, 7)
        for values in (padded[LAG:-LAG], means, 1.0)
    )
    weeks, base = seen.sum(axis=1), smooth.sum(axis=1) + PRIOR_DEATHS
    factors = (counts.sum(axis=1) + PRIOR_DEATHS) / base
    misses = ((counts - factors[:, None] * smooth) ** 2).sum(axis=1) * weeks / np.maximum(weeks - 1, 1)
    noise, spread = (misses / base**2).mean(axis=1), ((factors - 1) ** 2).mean(axis=1)
    trust = np.maximum(1 - noise / np.maximum(spread, 1e-9), 0)
    return np.where(weeks.min(axis=1) >= FEWEST_WEEKS, 1 + trust * (factors[:, LAG] - 1), 1)
