"""One region's recovery time, with the checks that decide whether it is shown."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from epipress.plugin import Context, Dates, Quantity, Region, Report, Table, Withheld

from .charts import app_data, delay_charts, shift_charts
from .counts import daily_curves
from .curves import Curves
from .delays import FAMILIES, Delay, Fit, exponential_runs, fit_delay, on_limit, on_narrowest
from .intervals import mean_interval, unbounded_mean
from .options import RecoveryOptions
from .shift import fit_shifts
from .span import STALL_DAYS

FIRST_SHAPES = {"exponential": 1.0, "weibull": 2.0, "gamma": 4.0}
RUNS = 5
WIDEST_INTERVAL = 3.0
"""Its upper end over its lower."""
WORST_ERROR = 0.08
"""The RMSE as a share of the recoveries in the span."""
MOST_MISSING = 0.2
"""The share of cases that may end in neither a reported recovery nor a reported death."""


def fit(region: Region, options: RecoveryOptions, context: Context) -> Report:
    published = options.method == "published"
    dates, curves = daily_curves(region, whole=published)
    longest = min(options.max_days, (len(dates) - curves.start) * 2 // 3)
    shifts = fit_shifts(curves, longest)
    guesses = (Delay(name, max(shifts.best, 1), FIRST_SHAPES[name], 0 if published else 0.5) for name in FAMILIES)
    fits = [fit_delay(curves, guess, longest) for guess in guesses]
    best = min(fits, key=lambda fit: fit.rmse)
    share_dead = _share_dead(region, dates, best, curves)
    _check_fit(best, curves, share_dead)
    if on_limit(best.delay, longest) or (published and shifts.stuck):
        raise Withheld("on_limit", longest=longest)

    lower, upper = mean_interval(fits, curves, context.rng)
    mean = Quantity(best.delay.mean, lower, upper, "days")
    if upper >= WIDEST_INTERVAL * lower:
        raise Withheld("too_uncertain")

    shift, discount = Quantity(float(shifts.best), unit="days"), float(shifts.discounts[shifts.best])
    quantities = {"mean_recovery_days": shift if published else mean}
    if not shifts.stuck:
        quantities["shift_days"] = shift
        if discount > 0:
            quantities["discount"] = Quantity(discount, unit="percent")
    rows = [_row(fit, longest) for fit in fits]
    facts = {
        "published": published,
        "first": dates[max(curves.start, int(np.argmax(curves.cases > 0)))],
        "last": dates[-1],
        "ended_early": _ended_early(region, dates, curves),
        "recovered": float(curves.recovered[-1]),
        "has_deaths": share_dead is not None,
        "missing": best.discount - (share_dead or 0),
        "quickened": best.discount == 0 and unbounded_mean(best, curves) > upper,
        "shift_rmse": float(shifts.errors[shifts.best]),
        "best": rows[fits.index(best)],
        "mean": mean,
        "delays": rows,
        "app": app_data(dates, curves, shifts, fits[0]),
    }
    runs = exponential_runs(fits[0], curves, RUNS, context.rng)
    charts = [*shift_charts(dates, curves, shifts), *delay_charts(dates, curves, fits, runs)]
    return Report(quantities, charts, [_table(rows)], facts)


def _ended_early(region: Region, dates: Dates, curves: Curves) -> bool:
    """Whether the span left out many later cases, as opposed to ending with the outbreak."""
    cases = region.series["cases"]
    return bool(
        cases.dates[-1] - dates[-1] > np.timedelta64(STALL_DAYS, "D") and cases.total[-1] > 1.1 * curves.cases[-1]
    )


def _share_dead(region: Region, dates: Dates, fit: Fit, curves: Curves) -> float | None:
    """Reported deaths over the cases whose delay has passed. None where deaths are not known."""
    deaths = region.series["deaths"].total_on(dates[-1:])[0] if "deaths" in region.series else np.nan
    return float(deaths / max(fit.delay.resolved(curves)[-1], 1)) if np.isfinite(deaths) else None


def _check_fit(fit: Fit, curves: Curves, share_dead: float | None) -> None:
    # With no count of deaths, as many again are allowed to have died.
    if fit.discount > MOST_MISSING + (MOST_MISSING if share_dead is None else share_dead):
        raise Withheld("incomplete", recovered=curves.recovered[-1], cases=curves.cases[-1])
    if fit.rmse > WORST_ERROR * np.ptp(curves.recovered[curves.start :]):
        raise Withheld("poor_fit")


def _row(fit: Fit, longest: int) -> dict[str, Any]:
    """A value that the search left on a limit is no estimate, and is left out."""
    delay, free = fit.delay, not on_limit(fit.delay, longest)
    return {
        "delay": delay.family,
        "rmse": fit.rmse,
        "mean": delay.mean if free else None,
        "discount": fit.discount if free and fit.discount > 0 else None,
        "shape": delay.shape if free and not on_narrowest(delay) else None,
        "scale": delay.scale if free and not on_narrowest(delay) else None,
    }


def _table(rows: Sequence[dict[str, Any]]) -> Table:
    columns = {name: [np.nan if row[name] is None else row[name] for row in rows] for name in rows[0]}
    return Table("fits", columns, {"discount": "percent"})
