"""The weights that a forecast starts from, before the site's own data have taught it anything."""

from typing import NamedTuple

import numpy as np

from epipress.plugin import Floats

SERIES = ("cases", "deaths")


class Term(NamedTuple):
    """Its weight one week ahead for each series. At h weeks it is h ** power times that."""

    cases: float
    deaths: float
    power: float


DRIVERS = {
    "constant": Term(0, 0, 0),
    "growth": Term(0.75, 0.2, 0.5),
    "earlier_growth": Term(0.25, 0.35, 0.5),
    "turn": Term(0.8, 0.1, 0),
    "height": Term(-0.05, -0.04, 1),
    "odd_week": Term(0.1, 0.15, 0),
    "few": Term(0.7, 0.2, 0),
    "shortfall": Term(0, 0.7, 0),
    "case_growth": Term(0, 0.45, 1),
}
COMMON_GROWTH = Term(0.25, 0.25, 1)
"""The last driver, which comes from all regions together."""

DOUBTS = {
    "constant": Term(0.15, 0.1, 1),
    "youth": Term(0.5, 0.4, 1),
    "counting": Term(1.4, 0.9, 0),
    "volatility": Term(0.5, 0.3, 0.5),
    "turn": Term(0.5, 0.35, 0),
    "reporting": Term(0.8, 0.4, 0),
}
"""As standard deviations."""


def prior(series: str, horizon: int) -> tuple[Floats, Floats]:
    """β and α of the regression."""
    beta, sd = (
        np.array([getattr(term, series) * horizon**term.power for term in terms], float)
        for terms in ([*DRIVERS.values(), COMMON_GROWTH], [*DOUBTS.values()])
    )
    return beta, sd**2
