"""The study's fit: I(t) against cumulative cases divided by the ascertainment."""

import numpy as np

from epipress.plugin import Floats

from .solver import solve

LOWEST_RATE, HIGHEST_RATE = 0.01, 0.999
NUDGE = 1e-7


def ill(rates: Floats, first_total: float, population: float, days: int) -> Floats:
    """I on each of `days` days, for each column of `rates`. On the first, I is the reported total and E = R = 0."""
    start = np.outer([population - first_total, 0, first_total, 0], np.ones(rates.shape[1]))
    return solve(start, np.tile(rates[0], (days - 1, 1)), rates[1], rates[2], population)[:, 2]


def fit_rates(totals: Floats, ascertainment: float, population: float) -> Floats:
    """(β, σ, γ) that minimise Σ (totals / ascertainment − I)², searched from 0.5 each."""
    from scipy.optimize import least_squares

    def residuals(rates: Floats) -> Floats:
        misses: Floats = ill(rates[:, None], totals[0], population, len(totals))[:, 0] - totals / ascertainment
        return misses

    def jacobian(rates: Floats) -> Floats:
        curves = ill(rates[:, None] + NUDGE * np.eye(3, 4, 1), totals[0], population, len(totals))
        return (curves[:, 1:] - curves[:, :1]) / NUDGE

    found = least_squares(residuals, np.full(3, 0.5), jacobian, bounds=(LOWEST_RATE, HIGHEST_RATE), ftol=1e-12)
    return np.asarray(found.x)


def on_bound(rates: Floats) -> list[bool]:
    """Which rates the search left at a limit, so that the limit set them and the data did not."""
    return [bool(rate < LOWEST_RATE + 1e-3 or rate > HIGHEST_RATE - 1e-3) for rate in rates]


def reproduction_number(rates: Floats) -> float:
    """β / γ, or NaN where γ ended on a limit: the ratio is then whatever the limit makes it, often 30 or more."""
    return np.nan if on_bound(rates)[2] else float(rates[0] / rates[2])
