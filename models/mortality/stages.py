"""The stages of the projection. Arrays run over steps (days, or weeks for weekly data) and then over states.

A projection stands in the row of the step on which it was made. An error stands in the row of the step that showed it.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from epipress.plugin import Floats

from .weekdays import next_day_factors

DAYS_A_YEAR = 365.25
# A death rate is taken over a week, which evens out the weekdays, and over two reports at least.
MEMORY_DAYS, FEWEST_MEMORY_STEPS = 7, 2
# Active cases leap when recoveries or cases come in a batch, and deaths do not follow.
MOST_CHANGE = 1.25
PLAIN_STEPS = 3
GAIN_STEPS = 28


@dataclass(frozen=True, eq=False)
class Stages:
    actual: Floats
    rates: Floats
    """The share of each state's active cases that is expected to die."""
    expected: Floats
    learned: Floats
    plain: Floats

    def errors(self, projected: Floats) -> Floats:
        return self.actual - previous(projected)


def published(cases: Floats, deaths: Floats, active: Floats, yearly_rates: Floats, window: int) -> Stages:
    """E = Σ active × (yearly death rate + deaths / cases), set against the next step's cumulative deaths.

    The learnt projection is E plus the folded error.
    """
    rates = yearly_rates + _ratio(deaths, cases)
    expected, actual = (active * rates).sum(axis=1), deaths.sum(axis=1)
    learned = expected + fold(actual - previous(expected), window)
    return Stages(actual, rates, expected, learned, actual + plain_rule(actual - previous(actual)))


def mended(actual: Floats, deaths: Floats, active: Floats, yearly_rates: Floats, step: int, window: int) -> Stages:
    """E = Σ active × max(recent rate, background) × weekday factor, set against the next step's new deaths, `actual`.

    `deaths` are each state's new deaths, NaN where unknown. The background is the yearly rate's share for `step` days.
    The learnt projection is E plus as much of the folded error as has lately proved right.
    """
    background, memory = yearly_rates * step / DAYS_A_YEAR, max(round(MEMORY_DAYS / step), FEWEST_MEMORY_STEPS)
    weekday = next_day_factors(actual)[:, None] if step == 1 else 1
    rates = np.minimum(np.maximum(recent_rates(deaths, active, memory), background) * weekday, 1)
    expected = (active * rates).sum(axis=1)
    # There is no rate on the first step, or after a long gap in the reports.
    expected[0] = expected[np.isnan(trailing_mean(actual, memory))] = np.nan
    errors = actual - previous(expected)
    folded = np.nan_to_num(fold(errors, window))
    learned = np.clip(expected + gain(errors, previous(folded)) * folded, 0, active.sum(axis=1))
    return Stages(actual, rates, expected, learned, plain_rule(actual))


def recent_rates(deaths: Floats, active: Floats, steps: int) -> Floats:
    """Mean deaths over mean active cases in the last `steps`, with the latter held near those active now."""
    exposed = previous(active)
    known = np.isfinite(deaths + exposed)
    mean_deaths, mean_active = (trailing_mean(np.where(known, values, np.nan), steps) for values in (deaths, exposed))
    return _ratio(mean_deaths, np.clip(mean_active, active / MOST_CHANGE, active * MOST_CHANGE))


def fold(errors: Floats, window: int) -> Floats:
    """Average neighbours again and again until the last `window` errors are one: weights 1, 4, 6, 4, 1 for five."""
    for _ in range(window - 1):
        errors = (errors + previous(errors)) / 2
    return errors


def gain(errors: Floats, corrections: Floats) -> Floats:
    """The least-squares slope of recent errors on the corrections offered for them, within 0 and 1."""
    offered = np.where(np.isnan(errors), np.nan, corrections)
    return np.clip(_ratio(trailing_sum(errors * offered, GAIN_STEPS), trailing_sum(offered**2, GAIN_STEPS)), 0, 1)


def plain_rule(new: Floats) -> Floats:
    """The mean of the last three steps' new deaths."""
    return trailing_mean(new, PLAIN_STEPS)


def interval(projection: float, past_actual: Floats, past_projected: Floats) -> tuple[float, float]:
    """A 95% interval for the next count: Student's t on past errors in √(count + 3/8).

    On that scale a Poisson count has a standard deviation of 1/2 whatever its mean, so the spread is at least that.
    """
    errors = np.sqrt(past_actual + 3 / 8) - np.sqrt(past_projected + 3 / 8)
    reach = stdtrit(len(errors), 0.975) * max(np.sqrt(np.mean(errors**2)), 0.5)
    lower, upper = np.maximum(np.sqrt(projection + 3 / 8) + np.array([-reach, reach]), 0) ** 2 - 3 / 8
    return float(max(min(round(lower), math.floor(projection)), 0)), float(max(round(upper), math.ceil(projection)))


def trend(errors: Floats, degree: int) -> tuple[Floats, float]:
    """The least-squares polynomial through the known errors, and its R²."""
    steps, known = np.arange(len(errors)), np.isfinite(errors)
    line = np.where(known, np.polynomial.Polynomial.fit(steps[known], errors[known], degree)(steps), np.nan)
    spread = np.var(errors[known])
    return line, float(1 - np.mean((errors - line)[known] ** 2) / spread) if spread > 1e-12 else 0.0


def previous(values: Floats) -> Floats:
    return np.concatenate([np.full_like(values[:1], np.nan), values[:-1]])


def trailing_sum(values: Floats, steps: int) -> Floats:
    """The sum of the known values among each step and those before it, `steps` in all."""
    padded = np.concatenate([np.zeros((steps - 1, *values.shape[1:])), np.nan_to_num(values)])
    return np.asarray(np.lib.stride_tricks.sliding_window_view(padded, steps, axis=0).sum(axis=-1))


def trailing_mean(values: Floats, steps: int) -> Floats:
    """Likewise their mean, which is NaN where none is known."""
    known = trailing_sum(np.isfinite(values).astype(float), steps)
    return np.where(known > 0, _ratio(trailing_sum(values, steps), known), np.nan)


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.asarray(np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0))
