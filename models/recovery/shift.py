"""The study's estimate: recoveries are cases, Δt days later and discounted by d."""

from typing import NamedTuple

import numpy as np

from epipress.plugin import Floats

from .curves import Curves, best_discount, rmse


class Shifts(NamedTuple):
    """The best discount and its RMSE, indexed by the shift in days."""

    discounts: Floats
    errors: Floats

    @property
    def best(self) -> int:
        return int(np.argmin(self.errors))

    @property
    def stuck(self) -> bool:
        return self.best in (0, len(self.errors) - 1)


def aligned(curves: Curves, shift: int) -> tuple[Floats, Floats]:
    """I(t − Δt) and R(t), on the days that have both."""
    first = max(shift, curves.start)
    return curves.cases[first - shift : len(curves.cases) - shift], curves.recovered[first:]


def fit_shifts(curves: Curves, longest: int) -> Shifts:
    discounts, errors = np.empty((2, longest + 1))
    for shift in range(longest + 1):
        cases, recovered = aligned(curves, shift)
        discounts[shift] = best_discount(cases, recovered)
        errors[shift] = rmse((1 - discounts[shift]) * cases, recovered)
    return Shifts(discounts, errors)
