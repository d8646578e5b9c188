"""The section's four figures, and the data from which its two apps redraw them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from epipress.plugin import Bars, Chart, Dates, Floats, Ints, Line, Points

from .curves import Curves
from .delays import Fit
from .shift import Shifts, aligned

MOST_POINTS = 120


def shift_charts(dates: Dates, curves: Curves, shifts: Shifts) -> list[Chart]:
    cases, recovered = aligned(curves, shifts.best)
    shown = _thinned(len(recovered))
    days = dates[-len(recovered) :][shown]
    matched = [
        Line("recovered", days, recovered[shown], "observed"),
        Line("cases", days, (1 - shifts.discounts[shifts.best]) * cases[shown]),
    ]
    tried, best = np.arange(len(shifts.errors), dtype=float), [shifts.best]
    errors = Line("rmse", tried, shifts.errors), Points("best", tried[best], shifts.errors[best], colour="secondary")
    return [Chart("shift", matched, y_unit="count"), Chart("shifts", errors, "days", "count")]


def delay_charts(dates: Dates, curves: Curves, fits: Sequence[Fit], runs: Floats) -> list[Chart]:
    exponential, weibull, gamma = fits
    shown = _thinned(len(gamma.curve))
    days = dates[curves.start :][shown]
    reported = curves.recovered[curves.start :]
    memoryless = [
        Line("recovered", days, reported[shown], "observed"),
        *(Line("runs", days, run[shown], "secondary", "faint") for run in runs),
        Line("mean", days, exponential.curve[shown], "secondary"),
    ]
    # The three delays' totals look alike. Their differences show week by week.
    weeks = np.arange(len(reported) - 1, -1, -7)[::-1]
    ends = dates[curves.start :][weeks[1:]]
    weekly: list[Bars | Line] = [
        Bars("recovered", ends, np.diff(reported[weeks]), 7),
        Line("exponential", ends - 3, np.diff(exponential.curve[weeks]), "secondary"),
        Line("gamma", ends - 3, np.diff(gamma.curve[weeks])),
        Line("weibull", ends - 3, np.diff(weibull.curve[weeks]), "tertiary", "dashed"),
    ]
    return [Chart("exponential", memoryless, y_unit="count"), Chart("delays", weekly, y_unit="count")]


def app_data(dates: Dates, curves: Curves, shifts: Shifts, exponential: Fit) -> dict[str, Any]:
    """Daily changes, which take far fewer digits than totals, and the best fits as the sliders' starting values."""
    return {
        "origin": str(dates[0]),
        "cases": curves.new_cases.astype(int).tolist(),
        "recovered": np.diff(curves.recovered, prepend=0).astype(int).tolist(),
        "start": curves.start,
        "offset": exponential.delay.offset,
        "shift": shifts.best,
        "longest": len(shifts.errors) - 1,
        "discount": round(float(shifts.discounts[shifts.best]), 3),
        "rate": round(1 / exponential.delay.mean, 4),
    }


def _thinned(days: int) -> Ints:
    """Evenly spaced days, ending on the last."""
    return np.arange(days - 1, -1, -int(np.ceil(days / MOST_POINTS)))[::-1]
