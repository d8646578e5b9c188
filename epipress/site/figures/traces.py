"""Every kind of layer in one shape: arrays of floats, with dates as days since 1970."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from epipress.arrays import Floats
from epipress.plugin.charts import Band, Bars, Chart, Colour, Layer, Line, Points, Rule

Kind: TypeAlias = Literal["solid", "dashed", "faint", "band", "bars", "points", "rule"]

LARGEST = 1e100
"""Anything larger is drawn as infinite, so that sums and differences cannot overflow."""


@dataclass(frozen=True, eq=False)
class Trace:
    name: str
    kind: Kind
    colour: Colour
    dated: bool
    x: Floats
    values: dict[str, Floats]
    """Those of y, lower, upper and width that the layer has."""

    @cached_property
    def heights(self) -> list[Floats]:
        return [values for role, values in self.values.items() if role != "width"]

    @property
    def edges(self) -> tuple[Floats, Floats]:
        """Where each bar starts and ends. A day runs from half a unit before its number to half a unit after."""
        width = self.values["width"]
        right = self.x + (0.5 if self.dated else width / 2)
        return right - width, right


def traces_of(chart: Chart) -> list[Trace]:
    return [_trace(layer) for layer in chart.layers]


def drawable(values: Floats) -> Floats:
    return values[np.abs(values) < LARGEST]


def _trace(layer: Layer) -> Trace:
    if isinstance(layer, Rule):
        x, dated = _positions([np.nan if layer.x is None else layer.x])
        level = np.array([np.nan if layer.y is None else layer.y], dtype=float)
        return Trace(layer.name, "rule", layer.colour, dated, x, {"y": level})

    kind: Kind
    given: dict[str, ArrayLike | None]
    match layer:
        case Line():
            kind, given = layer.style, {"y": layer.y}
        case Band():
            kind, given = "band", {"lower": layer.lower, "upper": layer.upper}
        case Bars():
            kind, given = "bars", {"y": layer.y, "width": layer.width}
        case Points():
            kind, given = "points", {"y": layer.y, "lower": layer.lower, "upper": layer.upper}
    x, dated = _positions(layer.x)
    placed = np.abs(x) < LARGEST
    values = {}
    for role, array in given.items():
        if array is None:
            continue
        floats = np.asarray(array, dtype=float)
        if floats.ndim and floats.shape != x.shape:
            raise ValueError(f'The layer "{layer.name}" has {x.size} values of x and {floats.size} of {role}.')
        values[role] = np.where(placed, floats, np.nan)
    if kind == "bars":
        values["width"] = np.where(np.abs(values["width"]) < LARGEST, np.abs(values["width"]), np.nan)
    return Trace(layer.name, kind, layer.colour, dated, np.where(placed, x, np.nan), values)


def _positions(given: object) -> tuple[Floats, bool]:
    array = np.asarray(given)
    if array.dtype.kind != "M":
        return array.astype(float), False
    days = array.astype("datetime64[D]", copy=False).view(np.int64).astype(float)
    days[np.isnat(array)] = np.nan
    return days, True
