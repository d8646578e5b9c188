"""A chart's data in rows that its layers share."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epipress.arrays import Floats
from epipress.plugin.charts import Chart, Rule
from epipress.plugin.reports import Table
from epipress.site.figures.traces import LARGEST, Trace

DIGITS = 4
REACH = 120
POWERS = 10.0 ** np.arange(-REACH, REACH + 1)


@dataclass(frozen=True, eq=False)
class Rows:
    x: Floats
    """In order. A position comes twice only if one layer has it twice."""
    traces: Sequence[Trace]
    """All on `x`, with NaN where they have no value. Rules are left out."""


def align(traces: Sequence[Trace]) -> Rows:
    """Layers of one name and kind that do not overlap, such as the pieces of a curve, become one."""
    traces = [trace for trace in traces if trace.kind != "rule"]
    # Most layers have the positions of another.
    keys = {key: _row_keys(x) for key, x in {trace.x.tobytes(): trace.x for trace in traces}.items()}
    rows = np.sort(np.concatenate([np.empty(0), *keys.values()]))
    rows = rows[np.append(True, rows[1:] != rows[:-1])[: len(rows)]]
    places = {key: rows.searchsorted(each) for key, each in keys.items()}
    aligned: list[Trace] = []
    for trace in traces:
        at = places[trace.x.tobytes()]
        placed = slice(None) if len(at) == len(trace.x) else ~np.isnan(trace.x)
        likeness = (trace.name, trace.kind, trace.colour, trace.values.keys())
        for home in aligned:
            if (home.name, home.kind, home.colour, home.values.keys()) == likeness and all(
                np.isnan(values[at]).all() for values in home.heights
            ):
                break
        else:
            blank = dict(zip(trace.values, np.full((len(trace.values), len(rows)), np.nan), strict=True))
            aligned.append(home := Trace(trace.name, trace.kind, trace.colour, trace.dated, rows.real, blank))
        for role, values in trace.values.items():
            home.values[role][at] = values[placed]
    return Rows(rows.real, aligned)


def chart_table(chart: Chart, rows: Rows, dated: bool) -> Table:
    """Columns are named for their layers: `cases`, `rate_lower`, `rate_upper`, `run_2`."""
    columns: dict[str, NDArray[Any] | Sequence[Any]] = {}

    def add(name: str, values: NDArray[Any] | Sequence[Any]) -> None:
        numbered = chain([name], (f"{name}_{number}" for number in count(2)))
        columns[next(each for each in numbered if each not in columns)] = values

    add(*(("date", rows.x.astype("datetime64[D]")) if dated else ("x", rounded(rows.x, DIGITS + 2))))
    shown = [
        (trace.name or "y" if role == "y" else f"{trace.name}_{'days' if role == 'width' and dated else role}", values)
        for trace in rows.traces
        for role, values in trace.values.items()
        if role != "width" or (np.abs(values - 1) > 0).any()
    ]
    for (name, _), values in zip(shown, rounded(np.array([values for _, values in shown]), DIGITS), strict=True):
        add(name, values)
    # A named rule is one value, which stands in the first row.
    for rule in chart.layers:
        if isinstance(rule, Rule) and rule.name and len(rows.x):
            for position in (rule.x, rule.y):
                if isinstance(position, np.datetime64):
                    add(rule.name, np.append(position, np.full(len(rows.x) - 1, "NaT", "datetime64[D]")))
                elif position is not None:
                    add(rule.name, rounded(np.append(position, np.full(len(rows.x) - 1, np.nan)), DIGITS))
    return Table(chart.name, columns)


def rounded(values: Floats, digits: int) -> Floats:
    """To significant digits, except that whole numbers, which may be reported counts, stay as they are."""
    size = np.abs(values)
    inexact = (values != np.rint(values)) & (size > 1 / LARGEST)
    factor = POWERS[REACH + digits - 1 - np.floor(np.log10(size[inexact])).astype(np.int64)]
    result = values.copy()
    scaled = np.rint(values[inexact] * factor)
    result[inexact] = np.where(factor < 1, scaled * np.rint(1 / factor), scaled / factor)
    return result


def _row_keys(x: Floats) -> NDArray[Any]:
    """Each position, with the number of times that it came before, if any, as the imaginary part."""
    x = x[~np.isnan(x)]
    if (x[1:] > x[:-1]).all():
        return x
    repeats, order = np.zeros(len(x)), np.argsort(x, kind="stable")
    repeats[order] = np.arange(len(x)) - np.searchsorted(x[order], x[order])
    return x + 1j * repeats
