"""How the calls of past weeks turned out."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from epipress.plugin import Chart, Line, Points, Region, Report, Table

from .calls import Call
from .testing import weekly
from .verdicts import DECLINE, GROWTH

VERDICTS = (*GROWTH, "inconclusive", *reversed(DECLINE))
CONFIDENT = 0.9
FEWEST_PLOTTED = 5


def record(region: Region, calls: Sequence[Call]) -> dict[str, list[Any]]:
    """Each call's verdict and probability of growth, and whether the next 7 days then had more cases than the last 7.

    A call is left out while that is unknown, if either week's total is negative, or if the two are level.
    """
    made = {call.day: (call.code, call.chances.growing) for call in calls if call.chances and not region.aggregate}
    days = np.array(list(made), "datetime64[D]")
    before, after = (weekly(region.series["cases"], days + ahead) for ahead in (0, 7))
    settled = (before >= 0) & (after >= 0) & (before != after)
    return {
        "verdict": [made[day][0] for day in days[settled]],
        "p_growing": [made[day][1] for day in days[settled]],
        "rose": (after > before)[settled].tolist(),
    }


def track_record(records: Mapping[str, Mapping[str, Any]]) -> Report:
    verdicts, chances, rose = (
        np.array([value for each in records.values() for value in each.get(key, ())])
        for key in ("verdict", "p_growing", "rose")
    )
    if not len(verdicts):
        return Report(facts={"calls": 0})
    groups = {code: verdicts == code for code in VERDICTS if code in verdicts}
    calls = np.array([group.sum() for group in groups.values()])
    stated, observed = (np.array([values[group].mean() for group in groups.values()]) for values in (chances, rose))
    table = Table(
        "calibration",
        {"verdict": list(groups), "calls": calls, "expected": stated, "rose": observed},
        {"calls": "count", "expected": "percent", "rose": "percent"},
    )
    ideal, plotted = np.array([0.0, 1.0]), calls >= FEWEST_PLOTTED
    points = Points("calls", stated[plotted], observed[plotted], colour="primary")
    chart = Chart("calibration", [Line("ideal", ideal, ideal, "neutral", "dashed"), points], "percent", "percent")
    right, sure = (chances > 0.5) == rose, np.maximum(chances, 1 - chances) > CONFIDENT
    facts = {
        "calls": len(chances),
        "regions": sum(bool(len(each.get("rose", ()))) for each in records.values()),
        "right": float(right.mean()),
        "sure_calls": int(sure.sum()),
        "sure_right": float(right[sure].mean()) if sure.any() else None,
        "brier": float(np.mean((chances - rose) ** 2)),
        "plotted": bool(plotted.any()),
    }
    return Report(charts=[chart] if plotted.any() else [], tables=[table], facts=facts)
