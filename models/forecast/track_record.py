"""How past forecasts fared beside the baseline: by horizon, for one region or the whole site, and by region."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from epipress.plugin import Report, Table

from .scoring import HORIZONS, Tally, total
from .weights import WEIGHTS

UNITS: dict[str, Any] = {"region": "region", "forecasts": "count", "inside_50": "percent", "inside_95": "percent"}


def summary(tally: Tally) -> dict[str, Any]:
    """The facts of a plain sentence."""
    ratio = tally.relative_score
    return {
        "forecasts": int(tally.forecasts),
        "relative_score": ratio if np.isfinite(ratio) else None,
        "worse": tally.score > tally.baseline,
        "inside_50": tally.inside_50 / tally.forecasts if tally.forecasts else None,
        "inside_95": tally.inside_95 / tally.forecasts if tally.forecasts else None,
    }


def by_horizon(tallies: Mapping[str, Sequence[Tally]]) -> Table:
    rows = [
        {"series": name, "weeks_ahead": int(horizon), **_cells(tally)}
        for name in tallies
        for horizon, tally in zip(HORIZONS, tallies[name], strict=True)
        if tally.forecasts
    ]
    return _table("horizons", rows)


def track_record(records: Mapping[str, Mapping[str, Any]]) -> Report:
    """Each record has, by series, the fields of a `Tally` for each horizon."""
    regions = {key: total(each for series in records[key].values() for each in series) for key in sorted(records)}
    regions = {key: tally for key, tally in regions.items() if tally.forecasts}
    if not regions:
        return Report(facts={"forecasts": 0})
    horizons = {
        name: [
            total(each) for each in zip(*(records[key][name] for key in regions if name in records[key]), strict=True)
        ]
        for name in WEIGHTS
    }
    # The worst come first, as a long table is cut short on the page.
    worst_first = sorted(regions, key=lambda key: _rank(regions[key]))
    by_region = _table("regions", [{"region": key, **_cells(regions[key])} for key in worst_first])
    horizons = {name: tallies for name, tallies in horizons.items() if tallies}
    worse = sum(tally.score > tally.baseline for tally in regions.values())
    return Report(
        tables=[by_horizon(horizons), by_region],
        facts=summary(total(regions.values())) | {"regions": len(regions), "regions_worse": worse},
    )


def _rank(tally: Tally) -> tuple[float, float]:
    """Losers go by how much they lost, as their ratios would put regions with months of zeros first."""
    return min(tally.baseline - tally.score, 0), -float(np.nan_to_num(tally.relative_score))


def _cells(tally: Tally) -> dict[str, Any]:
    facts = summary(tally)
    return {key: facts[key] for key in ("relative_score", "inside_50", "inside_95", "forecasts")}


def _table(name: str, rows: Sequence[Mapping[str, Any]]) -> Table:
    columns = {key: [row[key] for row in rows] for key in rows[0]}
    return Table(name, columns, {key: unit for key, unit in UNITS.items() if key in columns})
