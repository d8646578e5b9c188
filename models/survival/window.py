"""Finding a spell of exponential growth, and measuring the three observables in it."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from epipress.plugin import Floats, Ints

SPANS = (7, 14, 28, 56)
"""Days from a window's first report to its last: whole weeks, so that weekdays cancel."""
FEWEST_REPORTS = 3
FEWEST_CASES = 50
FEWEST_DEATHS = 10
FEWEST_RECOVERIES = 5
TOLERANCE = 0.2
"""How far two things that are equal in exponential growth may differ, as a logarithm."""


class Totals(NamedTuple):
    """Cumulative counts at each report. `day` counts from the first."""

    day: Floats
    cases: Floats
    deaths: Floats
    recovered: Floats

    def during(self, reports: slice | Ints) -> Self:
        return type(self)(*(values[reports] for values in self))


def log_slope(totals: Totals) -> tuple[float, float]:
    """The least-squares slope of log cases on days, and its standard error."""
    day, level = totals.day - totals.day.mean(), np.log(totals.cases)
    slope = day @ level / (day @ day)
    residuals = level - level.mean() - slope * day
    return float(slope), float(np.sqrt(residuals @ residuals / (len(day) - 2) / (day @ day)))


def half_slopes(window: Totals) -> Floats:
    """The growth rate of cases in each half of the window."""
    days = np.linspace(window.day[0], window.day[-1], 3)
    return np.diff(np.interp(days, window.day, np.log(window.cases))) / np.diff(days)


def measure_published(window: Totals) -> tuple[Floats, Floats]:
    """The observables and their sds: the slope with its standard error, and each ratio's mean and spread."""
    slope, error = log_slope(window)
    ratios = window.deaths / np.array([window.cases, window.recovered])
    return np.array([slope, *ratios.mean(axis=1)]), np.array([error, *ratios.std(axis=1)])


def measure(window: Totals) -> tuple[Floats, Floats]:
    """The observables and their sds, allowing for counting error and for growth that is not quite steady.

    Each total contains the one before, so days are not independent measurements: the ratios are the last day's, and
    their spread over the window adds to their error instead of averaging it away. Deaths per recovery has the
    relative errors of deaths per case and of recoveries per case.
    """
    slope, error = log_slope(window)
    counting = np.sqrt(abs(1 / window.cases[0] - 1 / window.cases[-1])) / np.ptp(window.day)
    slope_error = np.linalg.norm([error, counting, np.ptp(half_slopes(window)) / 2])
    ratios = window.deaths[-1] / np.array([window.cases[-1], window.recovered[-1]])
    of_deaths, of_recoveries = (_share_error(counts, window.cases) for counts in (window.deaths, window.recovered))
    return np.array([slope, *ratios]), np.array(
        [slope_error, *ratios * [of_deaths, np.hypot(of_deaths, of_recoveries)]]
    )


def _share_error(counts: Floats, cases: Floats) -> float:
    """The relative error of `counts` over `cases` on the last day: its spread over the window, and chance."""
    steady = cases * counts[-1] / cases[-1]
    return float(np.hypot(np.linalg.norm(counts - steady) / np.linalg.norm(steady), counts[-1] ** -0.5))


def resolved_share(totals: Totals, death_rate: float, lasts: Ints) -> Floats:
    """Of the cases so far who will die, the share who have by each of `lasts`: 1 − Σ new × e^(−δ age) / cases."""
    new, since = np.diff(totals.cases, prepend=0), totals.day[lasts, None] - totals.day
    age = np.where(since >= 0, since + np.diff(totals.day, prepend=0) / 2, np.inf)
    return np.asarray(1 - np.exp(-death_rate * age) @ new / totals.cases[lasts])


def are_exponential(totals: Totals, firsts: Ints, lasts: Ints, death_rate: float) -> NDArray[np.bool_]:
    """Whether the reports from each of `firsts` to its `lasts` look like the model's eigenvector.

    Any smooth total is nearly straight over a few days, so the earlier cases must fit too: they must leave the share
    of deaths already counted near δ / (κ + δ), on which the estimate rests.
    """
    level = np.log(np.maximum(totals.cases, 1e-9))
    middle = np.interp((totals.day[firsts] + totals.day[lasts]) / 2, totals.day, level)
    slower, faster = np.sort([middle - level[firsts], level[lasts] - middle], axis=0)
    found = (slower > 0) & (faster <= np.exp(TOLERANCE) * slower)
    if not found.any():
        return np.asarray(found)
    # A row for each window that is left, filled out with its last report.
    firsts, lasts = firsts[found], lasts[found]
    reports = firsts[:, None] + np.arange((lasts - firsts).max() + 1)
    inside, reports = reports <= lasts[:, None], np.minimum(reports, lasts[:, None])
    day, level = totals.day[reports], level[reports]
    centred = (day - day.mean(axis=1, where=inside, keepdims=True)) * inside
    growth = np.vecdot(centred, level) / np.vecdot(centred, centred)
    straight = (np.ptp(level - growth[:, None] * day, axis=1) <= TOLERANCE) & (totals.cases[reports].min(axis=1) > 0)
    counted = resolved_share(totals, death_rate, lasts) * (growth + death_rate) / death_rate
    found[found] = straight & (np.exp(-TOLERANCE) < counted) & (counted < np.exp(TOLERANCE))
    return np.asarray(found)


def deaths_keep_step(window: Totals) -> bool:
    """Whether deaths over cases is the same halfway as at the end, and no higher at the start, within counting error.

    It is higher at the start where the deaths are those of an earlier wave, or where wider testing drives the cases.
    """
    reports = [0, len(window.day) // 2]
    expected = window.cases[reports] / window.cases[-1]
    allowed = TOLERANCE * expected + 2 * np.sqrt(abs(expected * (1 - expected)) / window.deaths[-1])
    at_start, halfway = (window.deaths[reports] / window.deaths[-1] - expected) / allowed
    return bool(at_start < 1 and abs(halfway) < 1)


def exponential_windows(totals: Totals, death_rate: float) -> list[slice]:
    """Every window in which cases at least doubled, exponentially."""
    spans = np.array(SPANS)[:, None]
    firsts = np.searchsorted(totals.day, totals.day - spans)
    at_start = totals.cases[firsts]
    doubled = (at_start >= FEWEST_CASES) & (totals.cases >= 2 * at_start)
    enough = np.arange(len(totals.day)) - firsts + 1 >= FEWEST_REPORTS
    tried = doubled & enough & (totals.day - totals.day[firsts] >= 0.8 * spans)
    if not tried.any():
        return []
    firsts, lasts = firsts[tried], tried.nonzero()[1]
    found = are_exponential(totals, firsts, lasts, death_rate)
    return list(map(slice, firsts[found].tolist(), (lasts[found] + 1).tolist()))


def recoveries_keep_step(window: Totals) -> bool:
    """Whether recoveries over cases stay within a factor of 3, which a backlog would break."""
    return bool(np.ptp(np.log(window.recovered / window.cases)) < np.log(3))


def first_spell(windows: list[slice], totals: Totals) -> slice:
    """Of the first run of overlapping windows: one with steady recoveries if there is any, the longest, the latest."""
    spell: list[slice] = []
    for window in sorted(windows, key=lambda window: window.start):
        if spell and window.start >= max(earlier.stop for earlier in spell):
            break
        spell.append(window)
    return max(spell, key=lambda each: (recoveries_keep_step(totals.during(each)), each.stop - each.start, each.stop))
