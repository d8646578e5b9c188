"""How far off the last few forecasts were, which tells the next one to lean and to widen or narrow."""

from typing import NamedTuple

import numpy as np

from epipress.plugin import Floats

from .signals import trailing

WEEKS_REMEMBERED = 6
LARGEST_MISS = 3
"""In units of the forecast's spread. A backlog counts as no more."""
USUAL_MISS = 0.95
"""The mean size of a miss when the spread is right: E min(|t|, 3) for Student's t with 4 degrees of freedom."""
OWN_PRIOR, COMMON_PRIOR = 3, 6
"""Before any are seen, one region's misses, or all regions', are taken to be usual as if by this many."""


class Misses(NamedTuple):
    """Sums over the last weeks, for each date. Those of several regions add up."""

    number: Floats
    signed: Floats
    size: Floats

    def lean(self, prior: float) -> Floats:
        """Above 0 if counts have been higher than forecast."""
        return self.signed / (prior + self.number)

    def surprise(self, prior: float) -> Floats:
        """Above 1 if misses have been larger than the spread allowed for."""
        return (prior + self.size / USUAL_MISS) / (prior + self.number)


def recent_misses(level: Floats, median: Floats, spread: Floats, outcome: Floats) -> Misses:
    """For dates a week apart, from each one's forecast of the next week and the `outcome` of the week ending on it.

    All are on the log scale. Weeks of zeros are left out, as they would teach that nothing is ever in doubt.
    """
    misses = np.clip((outcome[1:] - np.maximum(median[:-1], 0)) / spread[:-1], -LARGEST_MISS, LARGEST_MISS)
    misses = np.where((level[:-1] > 0) | (outcome[1:] > 0), misses, np.nan)
    recent = trailing(np.append(np.nan, misses), WEEKS_REMEMBERED)
    return Misses(*(np.nansum(each, axis=-1) for each in (np.isfinite(recent), recent, np.abs(recent))))
