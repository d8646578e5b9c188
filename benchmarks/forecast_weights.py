"""Fit the forecast's weights again, on JHU's countries outside the European Forecast Hub. About three minutes."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import minimize

import epipress
from benchmarks.measure import Measurement
from epipress.plugin import Floats, Options, Region
from models.forecast.distribution import log_quantiles, shape
from models.forecast.forecasts import median_and_scale
from models.forecast.history import prepare
from models.forecast.pooling import pool
from models.forecast.projection import case_rates
from models.forecast.scoring import at_level, interval_score
from models.forecast.weeks import outcomes, reported_weeks, weeks_to
from models.forecast.weights import WEIGHTS, Weights

HUB_COUNTRIES = "AT BE BG CH CY CZ DE DK EE ES FI FR GB GR HR HU IE IS IT LI LT LU LV MT NL NO PL PT RO SE SI SK"
LAST_DAY, DATES = np.datetime64("2022-12-24"), 145
FEWEST_CASES = 30_000
EVERY = 2
"""A country gives every second week's forecast."""


def training_regions(shared: Path) -> list[Region]:
    dataset = epipress.read(*sorted((shared / "data/jhu").glob("*.csv")), as_of=str(LAST_DAY))
    countries = [each for each in dataset.under(None) if not each.aggregate and each.code not in HUB_COUNTRIES.split()]
    return [each for each in countries if "cases" in each.series and each.series["cases"].total[-1] > FEWEST_CASES]


def examples(regions: Sequence[Region]) -> dict[str, dict[str, Any]]:
    """By series: a history, what was common, the growth model's rates and the outcomes, with all regions' rows."""
    days = weeks_to(LAST_DAY, DATES)
    prepared = {region.id: prepare(region, Options(), DATES) or {} for region in regions}
    common = pool(prepared, Options())
    parts: dict[str, list[Any]] = {name: [] for name in WEIGHTS}
    for index, region in enumerate(regions):
        chosen, rates = np.arange(DATES) % EVERY == index % EVERY, np.full(DATES, np.nan)
        rates[chosen] = case_rates(region, days[chosen])
        for name, history in prepared[region.id].items():
            happened = np.log1p(outcomes(reported_weeks(region.series[name], days)))
            rows = chosen & np.isfinite(history["level"] + happened.sum(axis=1))
            if rows.any():
                # Erratic reporters have the largest errors, and would otherwise decide the weights alone.
                usual_change = np.abs(happened[rows] - history["level"][rows, None]).mean(axis=0)
                importance = np.tile(1 / np.maximum(usual_change, 0.2) / max(usual_change[0], 0.3), (DATES, 1))
                example = {"history": history, "common": common[name], "rates": rates}
                parts[name].append(_take(example | {"happened": happened, "importance": importance}, rows))
    joined = {name: _join(each) for name, each in parts.items()}
    return {name: each | {"t": shape(each["history"]["blank"])} for name, each in joined.items()}


def _take(arrays: Mapping[str, Any], rows: Any) -> dict[str, Any]:
    kept = {key: each for key, each in arrays.items() if key not in ("obstacle", "weekly")}
    return {key: _take(each, rows) if isinstance(each, Mapping) else each[rows] for key, each in kept.items()}


def _join(parts: Sequence[Any]) -> Any:
    if isinstance(parts[0], Mapping):
        return {key: _join([part[key] for part in parts]) for key in parts[0]}
    return np.concatenate(parts)


def forecast(example: Mapping[str, Any], weights: Weights) -> Floats:
    median, scale = median_and_scale(example["history"], example["common"], example["rates"], weights)
    return log_quantiles(median, scale, example["t"])


def score(example: Mapping[str, Any], weights: Weights) -> float:
    scores = interval_score(forecast(example, weights), example["happened"])
    return float(np.average(scores, weights=example["importance"]))


def refit(example: Mapping[str, Any], start: Weights) -> Weights:
    """The powers and the weight of youth stay as they are, and there is no margin."""

    def unpack(values: Floats) -> Weights:
        each = iter(values.tolist())
        drivers, doubts = ({key: term._replace(weight=next(each)) for key, term in part.items()} for part in start[:2])
        return Weights(drivers, doubts | {"youth": start.doubts["youth"]}, 1)

    values = [term.weight for term in (*start.drivers.values(), *start.doubts.values())]
    best = minimize(lambda values: 100 * score(example, unpack(values)), values, method="BFGS", options={"maxiter": 25})
    return unpack(best.x)


def run(shared: Path) -> list[Measurement]:
    regions, rows = training_regions(shared), []
    for name, example in examples(regions).items():
        shipped, best = WEIGHTS[name], refit(example, WEIGHTS[name])
        for kind, ours, refitted in (("driver", shipped.drivers, best.drivers), ("doubt", shipped.doubts, best.doubts)):
            rows += [
                Measurement(f"{name}, {kind} {key}", f"{ours[key].weight:.2f}", f"refitted {term.weight:.2f}")
                for key, term in refitted.items()
            ]
        ratio = score(example, shipped) / score(example, best)
        counts, happened = (np.round(np.expm1(each)) for each in (forecast(example, shipped), example["happened"]))
        inside = (at_level(counts, 0.025) <= happened) & (happened <= at_level(counts, 0.975))
        rows += [
            Measurement(
                f"{name}, score in {len(regions)} countries", f"{ratio:.3f}", "refitted 1", "1.01", ratio <= 1.01
            ),
            Measurement(f"{name}, in the 95% range", f"{np.average(inside, weights=example['importance']):.1%}"),
        ]
    return rows
