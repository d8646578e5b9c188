"""The parts of a report that both methods share."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from epipress.plugin import Dates, Floats, Table

from .scenario import SCENARIO_DAYS, Course, Timing


def panel_name(ascertainment: float) -> str:
    return f"fit_{round(100 * ascertainment)}"


def rates_table(ascertainments: Sequence[float], rates: Floats, **more: Sequence[Any]) -> Table:
    """`rates` is (β, σ, γ, R0), with a column for each ascertainment."""
    columns = dict(zip(("beta", "sigma", "gamma", "r0"), rates, strict=True))
    return Table(
        "rates",
        {"ascertainment": list(ascertainments), **columns, **more},
        {"ascertainment": "percent", "support": "percent"} if "support" in more else {"ascertainment": "percent"},
    )


def short_table(dates: Dates, actual_new: Floats, actual_total: Floats, **projected: Floats) -> Table:
    """The actual counts belong to the first of `dates`, and the rest are still to come."""
    unknown = np.full(len(dates) - len(actual_new), np.nan)
    counts = {
        "actual_new": np.concatenate([actual_new, unknown]),
        "projected_new": projected.pop("projected_new"),
        "actual_total": np.concatenate([actual_total, unknown]),
        **projected,
    }
    return Table("projection", {"date": dates, **counts}, dict.fromkeys(counts, "count"))


def course_facts(course: Course, today: np.datetime64) -> dict[str, Any]:
    def dated(timing: Timing | None) -> dict[str, np.datetime64 | None] | None:
        if timing is None:
            return None
        return {key: None if day is None else today + day for key, day in asdict(timing).items()}

    return {
        "direction": course.direction,
        "rising": course.rising,
        "peak": dated(course.peak),
        "end": dated(course.end),
        "today": today,
        "horizon": today + SCENARIO_DAYS,
    }
