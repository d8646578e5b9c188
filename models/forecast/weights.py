"""The weight of each term of the forecast. method.md says what the terms are.

They minimise the log-scale interval score on COVID-19 counts from outside the European Forecast Hub's countries, and
`python -m benchmarks forecast_weights` fits them again.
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
    """The ranges with the best score are widened by this, to hold as often as they claim."""


WEIGHTS = {
    "cases": Weights(
        drivers={
            "case_rate": Term(0.7, 0.5),
            "growth": Term(0.22, 1),
            "earlier_growth": Term(0.21, 0.5),
            "height": Term(-0.06, 1),
            "few": Term(1.18, 0.5),
            "common_growth": Term(0.21, 1),
            "common_turn": Term(0.52, 0.5),
            "common_miss": Term(0.27, 0.5),
        },
        doubts={
            "constant": Term(0.13, 1),
            "youth": Term(0.33, 0.5),
            "counting": Term(2.48, 0.5),
            "volatility": Term(0.38, 0.75),
            "turn": Term(0.55, 0.5),
            "reporting": Term(0.49, 0),
        },
        margin=1.1,
    ),
    "deaths": Weights(
        drivers={
            "constant": Term(-0.06, 0.75),
            "case_rate": Term(0.32, 1),
            "earlier_case_growth": Term(0.31, 0.75),
            "shortfall": Term(0.61, 0),
            "growth": Term(0.33, 0.5),
            "earlier_growth": Term(0.29, 0.25),
            "height": Term(-0.02, 1),
            "odd_week": Term(0.19, 0.25),
            "common_miss": Term(0.56, 0.5),
        },
        doubts={
            "constant": Term(0.09, 1),
            "youth": Term(0.41, 0.5),
            "counting": Term(1.01, 0.25),
            "volatility": Term(0.24, 0.25),
            "turn": Term(0.4, 0.5),
            "reporting": Term(0.27, 0.25),
            "shortfall": Term(0.39, 0.25),
        },
        margin=1.0,
    ),
}
"""By series. Cases come first, as deaths follow from them."""
