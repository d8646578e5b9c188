"""Daily totals, and how closely one curve can be scaled onto another."""

from typing import NamedTuple

import numpy as np

from epipress.plugin import Floats


class Curves(NamedTuple):
    """Totals on each day. Recoveries are compared from day `start` on, and earlier cases still feed into them."""

    cases: Floats
    recovered: Floats
    start: int = 0

    @property
    def new_cases(self) -> Floats:
        return np.diff(self.cases, prepend=0)


def best_discount(curve: Floats, recovered: Floats) -> float:
    """The d from 0 to 1 that brings (1 − d) × curve closest to the recoveries: 1 − Σ curve × R / Σ curve²."""
    size = curve @ curve
    return float(np.clip(1 - curve @ recovered / size, 0, 1)) if size else 1.0


def rmse(curve: Floats, recovered: Floats) -> float:
    return float(np.sqrt(np.mean((curve - recovered) ** 2)))
