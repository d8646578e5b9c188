"""From parameters to expected reports: the default method's SEIR model of a recent window."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from epipress.plugin import Floats, Ints

from .solver import onsets, solve

# The rows of an array of parameters, which has a column for each run.
LOG_CASES, LOG_LATENT, LOG_INFECTIOUS = range(3)
KNOTS = 4
WEEKDAYS, GROWTH = slice(3, 10), slice(10, None)
# With no transmission at all, cases fall at the slower of σ and γ. Growth is held just short of that.
FASTEST_FALL = 0.95
FEWEST_SUSCEPTIBLE = 0.05
TINY = 1e-9
# These runs start in steady growth, with no quick transient to follow, so a step need only be stable.
LONGEST_STEP = 2.7


@dataclass(frozen=True, eq=False)
class Window:
    """`counts[i]` were reported in the `days[i]` days before day `ends[i]`, counting from the window's start."""

    ends: Ints
    days: Ints
    counts: Floats
    earlier_cases: float
    population: float

    @property
    def length(self) -> int:
        return int(self.ends[-1])


@dataclass(frozen=True, eq=False)
class Runs:
    """Outbreaks that start with the window, each with its own parameters.

    The parameters are the reported cases a day at the start, the latent and infectious periods, the weekday effects,
    and the growth rate r at evenly spaced knots. Between knots r is a straight line, and after the window it is held.
    Counts fix r far better than they fix β, which therefore follows from it.
    """

    window: Window
    parameters: Floats
    ascertainment: Floats

    @cached_property
    def lowest_growth(self) -> Floats:
        slowest: Floats = np.exp(-self.parameters[[LOG_LATENT, LOG_INFECTIOUS]].max(axis=0))
        return -FASTEST_FALL * slowest

    @cached_property
    def start(self) -> Floats:
        """(S, E, I, R), already growing at r:  σE = cases / a,  I = σE / (r + γ),  S = N − E − earlier cases / a."""
        population = self.window.population
        sigma, gamma = self._stage_rates
        exposed = np.exp(self.parameters[LOG_CASES]) / self.ascertainment / sigma
        infectious = sigma * exposed / (self._growth(np.zeros(1))[0] + gamma)
        past_onset = np.maximum(self.window.earlier_cases / self.ascertainment, infectious)
        susceptible = np.maximum(population - exposed - past_onset, FEWEST_SUSCEPTIBLE * population)
        # R feeds back into nothing. Counting it from zero keeps small daily rises from being lost in rounding.
        return np.array([susceptible, exposed, infectious, np.zeros_like(exposed)])

    def beta(self, times: Floats) -> Floats:
        """(r + σ)(r + γ) N / (σS), by time and run: what gives growth r among those susceptible at the start."""
        (sigma, gamma), growth = self._stage_rates, self._growth(times)
        return np.asarray((growth + sigma) * (growth + gamma) * (self.window.population / (sigma * self.start[0])))

    def rates(self) -> Floats:
        """β at the window's end, σ, γ and R0 = β / γ."""
        beta, (sigma, gamma) = self.beta(np.array([self.window.length], float))[0], self._stage_rates
        return np.array([beta, sigma, gamma, beta / gamma])

    def trend(self, days: int) -> Floats:
        """Reported cases, a ∫σE, by day and run, without the weekday pattern."""
        sigma, gamma = self._stage_rates
        within = self.beta(np.arange(0.5, min(days, self.window.length + 1), dtype=np.float64))
        beta = within[np.minimum(np.arange(days), len(within) - 1)]
        path = solve(self.start, beta, sigma, gamma, self.window.population, LONGEST_STEP)
        return np.maximum(self.ascertainment * onsets(path), TINY)

    def expected(self, trend: Floats, ends: Ints, days: Ints) -> Floats:
        """Reported cases by report and run: the trend times the weekday effects, summed over each report's days."""
        first = max(int((ends - days).min()), 0)
        day = np.arange(first, ends.max())
        totals: Floats = covers(ends, days)[:, first:] @ (trend[first : ends.max()] * self._weekday_factors[day % 7])
        return totals

    @cached_property
    def _weekday_factors(self) -> Floats:
        effects = np.exp(self.parameters[WEEKDAYS])
        return np.asarray(effects / effects.mean(axis=0))

    @cached_property
    def _stage_rates(self) -> Floats:
        return np.exp(-self.parameters[[LOG_LATENT, LOG_INFECTIOUS]])

    def _growth(self, times: Floats) -> Floats:
        position = np.minimum(times / self.window.length, 1) * (KNOTS - 1)
        weights = np.maximum(1 - np.abs(position[:, None] - np.arange(KNOTS)), 0)
        return np.asarray(np.maximum(weights @ self.parameters[GROWTH], self.lowest_growth))


def covers(ends: Ints, days: Ints) -> Floats:
    """By report and day, 1 where the report covers the day."""
    day = np.arange(ends.max())
    return ((day < ends[:, None]) & (day >= (ends - days)[:, None])).astype(float)


def stage_lengths(generation_mean: float, generation_sd: float | None, incubation: float | None) -> tuple[float, float]:
    """Latent and infectious periods L and D that give the generation interval: mean L + D, variance L² + D².

    No L and D give a variance below mean² / 2, where they are equal. L is the shorter, and at most the incubation.
    """
    gap = np.sqrt(max(2 * (generation_sd or 0) ** 2 - generation_mean**2, 0))
    latent = min(max((generation_mean - gap) / 2, generation_mean / 5), incubation or np.inf)
    return float(latent), float(generation_mean - latent)
