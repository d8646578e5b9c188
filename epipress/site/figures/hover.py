"""The values that figures.js shows under the pointer, packed small, as they are part of every page."""

import json
from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from epipress.arrays import Floats, Ints
from epipress.site.figures.layout import WIDTH, Layout
from epipress.site.figures.tables import Rows, rounded
from epipress.site.figures.text import printable
from epipress.site.figures.traces import Trace
from epipress.site.figures.values import ChartWords

Mask: TypeAlias = np.typing.NDArray[np.bool_]
DIGITS = 3
MOST_VALUES = 640
"""Past this, only some positions are stops. The CSV has them all."""
FEW = 30
"""A layer with no more values than this keeps them all."""
LATEST = 14
COMPACT = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"))
INTERVAL = "{} to {}"
"""How figures.js writes a range unless it is told otherwise."""


class Hover(NamedTuple):
    at: str
    layers: Sequence[tuple[str, dict[str, Any]]]
    """Each with its name."""


def hover_values(rows: Rows, dated: bool) -> Hover | None:
    masks = {trace: _known(trace) for trace in rows.traces if trace.kind != "faint"}
    sizes = {trace: size for trace, mask in masks.items() if (size := int(np.count_nonzero(mask)))}
    if not (traces := list(sizes)):
        return None
    stride = -(-sum(size * len(trace.heights) for trace, size in sizes.items()) // MOST_VALUES)
    stops = _stops(traces, [masks[trace] for trace in traces], stride)
    shown = [
        (trace, role)
        for trace in traces
        for role, values in trace.values.items()
        if role != "width" or (trace.dated and (values > 1).any())
    ]
    table, x = np.empty((1 + len(shown), len(stops))), rows.x[stops]
    table[1:] = rounded(np.array([trace.values[role] for trace, role in shown])[:, stops], DIGITS)
    table[0] = x if dated else rounded(x, DIGITS + 1)
    if dated:
        table[0, 1:] -= x[:-1]  # Dates go as the steps between them.
    at, *packed = _packed(table)
    layers: dict[Trace, dict[str, Any]] = {trace: {"kind": trace.kind, "colour": trace.colour} for trace in traces}
    for (trace, role), text in zip(shown, packed, strict=True):
        layers[trace][role] = text
    return Hover(at, [(trace.name, layer) for trace, layer in layers.items()])


def hover_json(hover: Hover | None, layout: Layout, words: ChartWords) -> str:
    if hover is None:
        return ""
    frame = layout.frame
    data: dict[str, Any] = {
        "size": [WIDTH, layout.height],
        "box": [frame.left, frame.top, frame.right, frame.bottom],
        "x": [frame.x.unit, float(f"{frame.x.low:.9g}"), float(f"{frame.x.high:.9g}"), printable(words.x)],
        "y": [frame.y.unit, float(f"{frame.y.low:.9g}"), float(f"{frame.y.high:.9g}"), int(frame.y.log)],
        "at": hover.at,
        "layers": [{"label": printable(words.label(name))} | layer for name, layer in hover.layers],
    }
    if words.formats and words.formats.words["interval"] != INTERVAL:
        data["interval"] = words.formats.words["interval"].format("{0}", "{1}")
    text = COMPACT.encode(data)
    for unsafe in "<>&'":
        text = text.replace(unsafe, f"\\u{ord(unsafe):04x}")
    return text


def _known(trace: Trace) -> Mask:
    return ~np.isnan(reduce(np.fmax, trace.heights))


def _stops(traces: Sequence[Trace], known: Sequence[Mask], stride: int) -> Ints:
    """The rows to keep: all of them, or else the latest, those of sparse layers, and the peak of each stretch."""
    rows: Ints = reduce(np.logical_or, known).nonzero()[0]
    if stride == 1:
        return rows
    # A reader points at the tall bars, so those are the ones to have.
    leading = next((trace for trace in traces if trace.kind in ("bars", "points")), traces[0]).heights[0][rows]
    stretches = np.append(np.where(np.isnan(leading), -np.inf, leading), np.full(-len(rows) % stride, -np.inf))
    peaks = stretches.reshape(-1, stride).argmax(axis=1) + np.arange(0, len(rows), stride)
    own = [np.flatnonzero(mask) for mask in known]
    kept = [indices if len(indices) <= FEW else indices[-LATEST:] for indices in own]
    return np.unique(np.concatenate([rows[:1], rows[peaks], *kept]))


def _packed(table: Floats) -> list[str]:
    """For each row, numbers between commas. A missing one is left blank, and `v*n` stands for n of v."""
    missing, opens = np.isnan(table), np.ones(table.size + 1, bool)
    opens[:-1].reshape(table.shape)[:, 1:] = (table[:, 1:] != table[:, :-1]) & ~(missing[:, 1:] & missing[:, :-1])
    (edges,) = opens.nonzero()
    lengths, forms = edges[1:] - edges[:-1], ["%.12g,"] * (len(edges) - 1)
    for run, length in zip((lengths > 1).nonzero()[0].tolist(), lengths[lengths > 1].tolist(), strict=True):
        forms[run] = f"%.12g*{length},"
    for run in (edges[:-1] % table.shape[1] == 0).nonzero()[0].tolist():
        forms[run] = f";,{forms[run]}"
    text = "".join(forms) % tuple(table.ravel()[edges[:-1]].tolist())
    text = text.replace("nan", "").replace("inf", "Infinity").replace(",0.", ",.").replace("-0.", "-.")
    return [row[1:-1] for row in text.split(";")[1:]]
