"""The weight of each term of the forecast. method.md says what the terms are.

They minimise the log-scale interval score on COVID-19 counts from outside the European Forecast Hub's countries, and
`python -m benchmarks forecast_weights` fits them again. Those data have too few young outbreaks to weigh `youth`,
which is set so that the ranges hold on files cut to six weeks.
"""

from collections.abc import Mapping
from typing import NamedTuple


class Term(NamedTuple):
    """At h weeks ahead its weight is `weight` × h ** `power`."""

    weight: float
    power: float


class Weights(NamedTuple):
    drivers: Mapping[str, Term]
    """They move the median."""
    doubts: Mapping[str, Term]
    """They widen the range, and are standard deviations."""
    margin: float
    """The ranges with the best score are scaled by this, to hold as often as they claim."""


WEIGHTS = {
    "cases": Weights(
        drivers={
            "case_rate": Term(0.7, 0.5),
            "growth": Term(0.21, 1),
            "earlier_growth": Term(0.21, 0.5),
            "height": Term(-0.06, 1),
            "few": Term(1.59, 0),
            "common_growth": Term(0.24, 1),
            "common_turn": Term(0.5, 0.5),
            "common_miss": Term(0.16, 0.5),
        },
        doubts={
            "constant": Term(0.13, 1),
            "youth": Term(0.7, 0.5),
            "counting": Term(1.81, 0),
            "bursts": Term(1.11, 0.75),
            "volatility": Term(0.15, 0.75),
            "turn": Term(0.49, 0.5),
            "reporting": Term(0.39, 0),
        },
        margin=1.1,
    ),
    "deaths": Weights(
        drivers={
            "constant": Term(-0.05, 0.75),
            "case_rate": Term(0.33, 1),
            "earlier_case_growth": Term(0.31, 0.75),
            "shortfall": Term(0.61, 0),
            "growth": Term(0.32, 0.5),
            "earlier_growth": Term(0.29, 0.25),
            "height": Term(-0.02, 1),
            "odd_week": Term(0.18, 0.25),
            "common_miss": Term(0.54, 0.5),
        },
        doubts={
            "constant": Term(0.08, 1),
            "youth": Term(0.4, 0.5),
            "counting": Term(0.87, 0.25),
            "volatility": Term(0.17, 0.25),
            "turn": Term(0.34, 0.5),
            "reporting": Term(0.28, 0.25),
            "shortfall": Term(0.31, 0.25),
        },
        margin=0.95,
    ),
}
"""By series. Cases come first, as deaths follow from them."""
