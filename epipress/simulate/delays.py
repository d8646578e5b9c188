"""Delays in whole days, and how a generation interval ties the reproduction number to growth."""

import numpy as np
from scipy.special import gammainc, ndtr

from epipress.arrays import Floats


def gamma_delay(mean: float, sd: float, longest: int, least: int = 0) -> Floats:
    """The chance of each delay from 0 to `longest` days: a gamma variable rounded to the nearest day."""
    edges = np.maximum(np.arange(longest + 2) - 0.5, 0)
    edges[: least + 1] = 0
    chances: Floats = np.diff(gammainc((mean / sd) ** 2, edges * mean / sd**2))
    return chances / float(chances.sum())


def lognormal_delay(mean: float, sd: float, longest: int) -> Floats:
    """The chance of each delay from 0 to `longest` days, where day k has F(k + 1) − F(k)."""
    variance = np.log1p((sd / mean) ** 2)
    reached = ndtr((np.log(np.arange(1, longest + 2) / mean) + variance / 2) / np.sqrt(variance))
    chances: Floats = np.diff(reached, prepend=0)
    return chances / float(chances.sum())


def reproduction_number(growth: Floats, generation: Floats) -> Floats:
    """R = 1 / Σ w(k) exp(−r k), the Euler–Lotka equation."""
    rt: Floats = 1 / (np.exp(-np.outer(growth, np.arange(len(generation)))) @ generation)
    return rt


def growth_rate(rt: float, generation: Floats) -> float:
    """The inverse of `reproduction_number`."""
    rates = np.linspace(-0.5, 1, 1501)
    return float(np.interp(rt, reproduction_number(rates, generation), rates))
