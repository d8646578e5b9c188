"""What recent counts say about the coming weeks. Each row is one past date, and looks at nothing after it."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from epipress.plugin import Floats

WEEKS_READ = 12
LARGEST_CHANGE = 1.5
"""A weekly log change beyond this (4.5-fold) is more often reporting than spread, and counts as no more."""
TRUSTED_NOISE = 0.5
"""The noise in weekly log changes at which half of a change is taken to be trend."""
FEW = 5
"""The weekly count at which the latest week is pulled half way to the recent mean."""
SHORT_MEMORY, LONG_MEMORY, BLANK_MEMORY = 0.5, 0.75, 0.9
"""In a recent mean, the weight of a day or a week against the next newer one."""
DEATH_LAGS = 4
"""A week's deaths are taken to come evenly from the cases of this many weeks before it."""


@dataclass(frozen=True, eq=False)
class Trend:
    """One series on its own. Days and weeks run along the last axis, newest first."""

    weeks: Floats
    growth: Floats
    """Weekly changes in log(1 + count)."""
    volatility: Floats
    """The usual size of the change in growth from one week to the next."""
    trust: Floats
    """From 0, where growth is all noise, to 1."""
    turn: Floats
    """Growth in the latest days, each against the same weekday a week before, less that of the whole week."""
    trusted_turn: Floats
    """As much of it as those days agree on."""
    leap: NDArray[np.bool_]
    """The newest report may be a surge or a backlog, so its growth is not trusted at all."""


def recent_mean(values: Floats, decay: float) -> Floats:
    """The mean of the known values, with weights 1, decay, decay², ... It is 0 if none is known."""
    weights = np.isfinite(values) * decay ** np.arange(values.shape[-1])
    return np.asarray((np.nan_to_num(values) * weights).sum(axis=-1) / np.maximum(weights.sum(axis=-1), 1e-12))


def trailing(values: Floats, count: int) -> Floats:
    """For each value, oldest first, a row of it and those before it, newest first and padded with NaN."""
    return sliding_window_view(np.append(np.full(count - 1, np.nan), values), count)[:, ::-1]


def weekly(days: Floats) -> Floats:
    """Each week's count, or NaN if none of its days is known.

    An unknown day takes the lower of this week's rate and last week's, as the days beside it may hold its counts.
    """
    by_week = days.reshape(len(days), -1, 7)
    known, totals = np.isfinite(by_week).sum(axis=-1), np.nansum(by_week, axis=-1)
    rates = totals / np.where(known > 0, known, np.nan)
    rates[:, :-1] = np.minimum(rates[:, :-1], np.nan_to_num(rates[:, 1:], nan=np.inf))
    return np.asarray(totals + (7 - known) * rates)


def trend(days: Floats, leap: NDArray[np.bool_]) -> Trend:
    """From the daily counts of `WEEKS_READ` weeks, newest first and NaN where unknown."""
    weeks = weekly(days)
    growth = np.clip(-np.diff(np.log1p(weeks)), -LARGEST_CHANGE, LARGEST_CHANGE)
    volatility = recent_mean(np.abs(np.diff(growth)), LONG_MEMORY)
    growth = np.nan_to_num(growth)
    noise = volatility**2 + 2 / (recent_mean(weeks[:, :2], 1) + 1)

    paired = np.where(np.isfinite(days[:, :7] + days[:, 7:14]), 1, np.nan)
    # One more case a day, split as the week's growth has it, keeps small counts from showing a turn.
    now = recent_mean(days[:, :7] * paired, SHORT_MEMORY) + np.exp(growth[:, 0] / 2)
    before = recent_mean(days[:, 7:14] * paired, SHORT_MEMORY) + np.exp(-growth[:, 0] / 2)
    turn = np.clip(np.log(now / before) - growth[:, 0], -1, 1)
    jitter = recent_mean(np.abs(np.diff(np.log1p(days[:, :15]) - np.log1p(days[:, 7:22]))), 1)
    return Trend(weeks, growth, volatility, _trust(noise) * ~leap, turn, _trust(jitter**2) * turn * ~leap, leap)


def expected_count(own: Trend, cases: Trend | None) -> Floats:
    """Next week's count if it keeps its recent ratio to the cases before it. Without cases, its recent mean."""
    plain = recent_mean(own.weeks, LONG_MEMORY)
    if cases is None:
        return plain
    lagged = recent_mean(sliding_window_view(cases.weeks, DEATH_LAGS, axis=-1), 1)
    deaths, exposure = own.weeks[:, : lagged.shape[1] - 1], lagged[:, 1:]
    before = recent_mean(np.where(np.isfinite(deaths), exposure, np.nan), LONG_MEMORY)
    following = recent_mean(deaths, LONG_MEMORY) * (lagged[:, 0] + 1) / (before + 1)
    return np.where(np.isfinite(cases.weeks[:, 0]), following, plain)


def drivers(own: Trend, cases: Trend | None) -> dict[str, Floats]:
    """The terms that move the forecast away from the latest week, on the log scale. `cases` is given for deaths."""
    logs = np.log1p(own.weeks)
    latest, mean = np.nan_to_num(logs[:, 0]), recent_mean(own.weeks, SHORT_MEMORY)
    growth, earlier_growth = own.trust * own.growth[:, :2].T
    three_weeks = np.where(np.isfinite(logs[:, :3]), logs[:, :3], latest[:, None])
    rate, earlier_rate = growth + own.trusted_turn, earlier_growth
    if cases is not None:
        # The growth of cases as far as it can be trusted, and for the rest that of the series itself.
        trust = np.where(np.isfinite(cases.weeks[:, 0]), cases.trust, 0)
        rate = trust * (cases.growth[:, 0] + cases.trusted_turn) + (1 - trust) * growth
        earlier_rate = trust * cases.growth[:, 1]
    return {
        "constant": np.ones(len(logs)),
        "growth": growth,
        "earlier_growth": earlier_growth,
        "turn": own.trusted_turn,
        "height": np.clip(latest - recent_mean(logs, 1), -3, 3),
        "odd_week": np.median(three_weeks, axis=-1) - latest,
        "few": FEW / (FEW + mean) * (np.log1p(mean) - latest),
        "shortfall": _shortfall(own, cases),
        "case_rate": rate,
        "earlier_case_growth": earlier_rate,
    }


def doubts(own: Trend, cases: Trend | None, reported: Floats) -> dict[str, Floats]:
    """The terms that widen the forecast, as variances on the log scale. `reported` has the weeks uncleaned."""
    # Even after weeks of zeros there is some chance of a count.
    mean = recent_mean(own.weeks, SHORT_MEMORY) + 0.05
    counting = mean / (1 + mean) ** 2
    # A week that was reported short may go on so, whereas a backlog is over.
    cleaned_away = np.clip(np.log1p(reported[:, 0]) - np.log1p(own.weeks[:, 0]), -2, 0.5)
    unseen = _before_first_count(own) if cases is None else np.fmin(*map(_before_first_count, (own, cases)))
    return {
        "constant": np.ones(len(mean)),
        "youth": np.where(np.nansum(own.weeks, axis=-1) > 0, unseen, 0) ** 2,
        "counting": counting,
        "bursts": np.sqrt(counting) * own.volatility,
        "volatility": own.volatility**2,
        "turn": own.turn**2,
        "reporting": np.where(own.leap, LARGEST_CHANGE, np.nan_to_num(cleaned_away, nan=1)) ** 2,
        "shortfall": _shortfall(own, cases) ** 2,
    }


def chance_of_blank(own: Trend, reported: Floats) -> Floats:
    """Half the recent share of weeks in which next to nothing was reported, although there were counts to report."""
    blank = (reported < own.weeks / 10) & (own.weeks > FEW)
    return recent_mean(np.where(np.isfinite(own.weeks + reported), blank, np.nan), BLANK_MEMORY) / 2


def _trust(noise: Floats) -> Floats:
    return TRUSTED_NOISE**2 / (TRUSTED_NOISE**2 + noise)


def _shortfall(own: Trend, cases: Trend | None) -> Floats:
    """How far the latest week lies below the expected count, as far as its own trend cannot be trusted."""
    gap = np.log1p(expected_count(own, cases)) - np.log1p(np.nan_to_num(own.weeks[:, 0]))
    return np.asarray((1 - own.trust) * np.clip(gap, -2, 2))


def _before_first_count(series: Trend) -> Floats:
    """The share of the weeks read that lie before the outbreak, or the data, began."""
    return np.asarray((np.nancumsum(series.weeks[:, ::-1], axis=-1) == 0).mean(axis=-1))
