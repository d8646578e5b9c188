"""The range that each axis covers, and where a value falls on it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from epipress.arrays import Floats
from epipress.plugin.charts import Chart, Unit
from epipress.site.figures.traces import LARGEST, Trace, drawable

HEADROOM = 0.04
FAR = 1000.0
"""How many lengths of the axis away the infinite is put."""


@dataclass(frozen=True)
class Scale:
    low: float
    high: float
    unit: Unit
    log: bool = False

    def share(self, values: Floats) -> Floats:
        """0 at the low end and 1 at the high end. On a log axis, zero and less lie far below."""
        values = np.minimum(np.maximum(values, 1e-300 if self.log else -LARGEST), LARGEST)
        if self.log:
            shares = (np.log(values) - np.log(self.low)) / (np.log(self.high) - np.log(self.low))
        else:
            shares = (values - self.low) / (self.high - self.low)
        bounded: Floats = np.minimum(np.maximum(shares, -FAR), FAR)
        return bounded


def x_scale(chart: Chart, traces: Sequence[Trace]) -> Scale:
    dated = any(trace.dated for trace in traces)
    unit: Unit = "date" if dated else "number" if chart.x_unit == "date" else chart.x_unit
    positions = _pooled([x for trace in traces for x in (trace.edges if trace.kind == "bars" else [trace.x])])
    if not positions.size:
        return Scale(0, 1, "text")
    low, high = float(positions.min()), float(positions.max())
    if dated and high - low < 2:
        return Scale(low - 1, high + 1, unit)
    if _alike(low, high):
        spread = abs(low) / 2 or 1
        return Scale(low - spread, high + spread, unit)
    # Dots and upright rules would be hard to see on the very edge.
    inset = _pooled([trace.x for trace in traces if trace.kind in ("points", "rule")])
    margin = (high - low) * 0.02
    return Scale(float((inset - margin).min(initial=low)), float((inset + margin).max(initial=high)), unit)


def y_scale(chart: Chart, traces: Sequence[Trace]) -> Scale:
    heights = _pooled([values for trace in traces for values in trace.heights])
    floor, ceiling = (None if end is None or not abs(end) < LARGEST else float(end) for end in chart.y_range)
    if floor is not None and ceiling is not None and (floor > ceiling or _alike(floor, ceiling)):
        floor = ceiling = None
    positive = heights[heights > 1 / LARGEST]
    if chart.log_y and positive.size:
        logs = [float(np.log10(end)) if end is not None and end > 0 else None for end in (floor, ceiling)]
        # Bars stand on the axis, so the least of them needs room to show.
        below = 0.3 if any(trace.kind == "bars" for trace in traces) else 0
        low, high = _limits(float(np.log10(positive.min())) - below, float(np.log10(positive.max())), *logs)
        return Scale(10 ** max(low, -200), 10 ** min(high, 200), chart.y_unit, log=True)

    if not heights.size:
        return Scale(0, 1, "text")
    low, high = float(heights.min()), float(heights.max())
    if chart.y_unit == "count" or any(trace.kind == "bars" for trace in traces) or 0 < low < high / 5:
        low, high = min(low, 0), max(high, 0)
    if floor is None and low == 0 and (ceiling is None or ceiling > 0):
        floor = 0
    if ceiling is None and chart.y_unit == "percent" and 1 - HEADROOM < high <= 1 and (floor or 0) < 1:
        ceiling = 1
    return Scale(*_limits(low, high, floor, ceiling), chart.y_unit)


def _limits(low: float, high: float, floor: float | None, ceiling: float | None) -> tuple[float, float]:
    """The data's range with a little room, except at an end that is fixed."""
    low = low if floor is None else floor
    high = high if ceiling is None else ceiling
    if low < high and not _alike(low, high):
        room = (high - low) * HEADROOM
    else:
        low = high = high if floor is None else low
        room = abs(low) / 2 if abs(low) > 1 / LARGEST else 1
    return (low - room if floor is None else floor), (high + room if ceiling is None else ceiling)


def _alike(low: float, high: float) -> bool:
    """Whether the difference is mere rounding, which an axis should not magnify."""
    return high - low <= max(abs(low), abs(high)) * 1e-6 + 1 / LARGEST


def _pooled(arrays: Sequence[Floats]) -> Floats:
    return drawable(np.concatenate([np.empty(0), *arrays]))
