"""How the calls of past weeks turned out."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from epipress.plugin import Chart, Line, Points, Region, Report, Table

from .calls import Call
from .testing import weekly
from .verdicts import PROBABLE, SURE

CONFIDENCES = (0.5, 0.6, PROBABLE, 0.9, SURE, 1.0)


def record(region: Region, calls: Sequence[Call]) -> dict[str, list[float]]:
    """Each call's probability of growth, and whether the next 7 days then had more cases than the last 7.

    A call is left out while that is unknown, if either week's total is negative, or if the two are level.
    """
    made = [(call.day, call.chances.growing) for call in calls if call.chances and not region.aggregate]
    days = np.array(list(dict(made)), "datetime64[D]")
    chances = np.array(list(dict(made).values()))
    before, after = (weekly(region.series["cases"], days + ahead) for ahead in (0, 7))
    settled = (before >= 0) & (after >= 0) & (before != after)
    return {"p_growing": chances[settled].tolist(), "rose": (after > before)[settled].astype(float).tolist()}


def track_record(records: Mapping[str, Mapping[str, Any]]) -> Report:
    chances = np.array([value for each in records.values() for value in each.get("p_growing", ())])
    rose = np.array([value for each in records.values() for value in each.get("rose", ())], bool)
    if not len(chances):
        return Report(facts={"calls": 0})
    confidence, right = np.maximum(chances, 1 - chances), (chances > 0.5) == rose
    group = np.searchsorted(CONFIDENCES[1:-1], confidence)
    used, calls = np.unique(group, return_counts=True)
    stated, observed = (np.bincount(group, values)[used] / calls for values in (confidence, right))
    bands = [f"{100 * CONFIDENCES[index]:.0f}–{CONFIDENCES[index + 1]:.0%}" for index in used]
    table = Table(
        "calibration",
        {"confidence": bands, "calls": calls, "expected": stated, "right": observed},
        {"calls": "count", "expected": "percent", "right": "percent"},
    )
    ideal = np.array([0.5, 1.0])
    layers = (Line("ideal", ideal, ideal, "neutral", "dashed"), Points("calls", stated, observed, colour="primary"))
    sure = confidence > 0.9
    facts = {
        "calls": len(chances),
        "regions": sum(bool(len(each.get("rose", ()))) for each in records.values()),
        "right": float(right.mean()),
        "sure_calls": int(sure.sum()),
        "sure_right": float(right[sure].mean()) if sure.any() else None,
        "brier": float(np.mean((chances - rose) ** 2)),
    }
    return Report(
        charts=[Chart("calibration", layers, x_unit="percent", y_unit="percent")], tables=[table], facts=facts
    )
