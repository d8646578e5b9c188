"""One region's forecasts, today's and those of past weeks, and the hubverse table of today's."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from epipress.plugin import Context, Floats, Options, Region, Table, Withheld

from .distribution import change, log_quantiles, shape, spread
from .history import History
from .misses import OWN_PRIOR, Misses
from .pooling import Common, common
from .projection import case_rates
from .scoring import HORIZONS, LEVELS
from .weeks import reference_date, weeks_to
from .weights import WEIGHTS, Weights


def median_and_scale(history: History, shared: Common, rates: Floats, weights: Weights) -> tuple[Floats, Floats]:
    """Of log(1 + count), by date and horizon. `rates` are the growth model's, and NaN where it gave none."""
    unadjusted = spread(history["doubts"], weights.doubts, history["overdue"])
    active = history["level"] > 0  # A wave elsewhere does not multiply a count of none.
    drivers = history["drivers"] | {
        "common_growth": active * shared["growth"],
        "common_turn": active * shared["turn"],
        "common_miss": active * shared["lean"] * unadjusted[:, 0],
        "case_rate": np.where(np.isfinite(rates) & ~history["leap"], rates, history["drivers"]["case_rate"]),
    }
    surprise = np.sqrt(Misses(*history["misses"].T).surprise(OWN_PRIOR)) * shared["surprise"]
    return history["level"][:, None] + change(drivers, weights.drivers), weights.margin * surprise[:, None] * unadjusted


def issue(region: Region, context: Context, dates: int) -> dict[str, Floats]:
    """By series, the quantiles as of each of the last `dates`, by horizon and level, or NaN where there were none."""
    histories: Mapping[str, History] = context.prepared
    rates = np.full(len(next(iter(histories.values()))["level"]), np.nan)
    rates[-dates:] = case_rates(region, weeks_to(region.as_of, dates))
    most = math.floor(region.population) if region.population else np.inf
    issued = {}
    for name, history in histories.items():
        # An aggregate may be all that there is, and aggregates are not pooled.
        shared = context.pooled.get(name) or common([history])
        logs = log_quantiles(*median_and_scale(history, shared, rates, WEIGHTS[name]), shape(history["blank"]))
        issued[name] = np.minimum(np.round(np.expm1(logs[-dates:])), most)
    return issued


def issue_or_withhold(region: Region, context: Context, dates: int) -> dict[str, Floats]:
    """The same, for the series that can be forecast today."""
    able = [name for name, history in (context.prepared or {}).items() if history["obstacle"] is None]
    if not able:
        raise Withheld(**next(iter(obstacles(context)), {"reason": "no_series", "series": "cases"}))
    return {name: quantiles for name, quantiles in issue(region, context, dates).items() if name in able}


def obstacles(context: Context) -> list[dict[str, Any]]:
    return [history["obstacle"] for history in (context.prepared or {}).values() if history["obstacle"]]


def hub_table(region: Region, issued: Mapping[str, Floats]) -> Table:
    today = reference_date(region)
    values = np.array([quantiles[-1] for quantiles in issued.values()])
    series, horizon, level = (index.ravel() for index in np.indices(values.shape))
    targets = [f"wk inc {name}" for name in issued]
    columns: dict[str, Any] = {
        "reference_date": np.full(values.size, today),
        "target": [targets[index] for index in series],
        "horizon": HORIZONS[horizon],
        "target_end_date": today + 7 * HORIZONS[horizon],
        "location": [region.location] * values.size,
        "output_type": ["quantile"] * values.size,
        "output_type_id": LEVELS[level],
        "value": values.ravel().astype(np.int64),
    }
    return Table("forecasts", columns, {"value": "count"})


def backtest(region: Region, options: Options, context: Context) -> list[Table]:
    return [hub_table(region, issue_or_withhold(region, context, dates=1))]
