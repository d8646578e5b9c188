"""Where everything goes, in CSS pixels from the top left.

The plot ends at the same height in every figure, and the legend hangs below it, so that neighbours line up.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from epipress.arrays import Floats
from epipress.plugin.charts import Chart, Colour
from epipress.site.figures.scales import Scale, x_scale, y_scale
from epipress.site.figures.text import LINE_HEIGHT, text_width, wrap
from epipress.site.figures.ticks import Tick, ticks, written
from epipress.site.figures.traces import Kind, Trace
from epipress.site.figures.values import ChartWords
from epipress.site.wording.formats import Formats

WIDTH = 392
PLOT_BOTTOM = 220
TICK_BASELINE = PLOT_BOTTOM + 19
MARGIN = 8
"""For where the figure's background is not the page's. figures.css takes it back."""
REACH = 0.12
"""By what share the y axis may grow to end on a tick."""
TICK_GAP = 6
SWATCH = 18
SWATCH_GAP = 5
ENTRY_GAP = 10

SwatchKind: TypeAlias = Kind | Literal["whiskers"]
Legend: TypeAlias = dict[str, list[tuple[SwatchKind, Colour]]]


class Text(NamedTuple):
    x: float
    y: float
    """Of the baseline."""
    text: str
    style: str


class Swatch(NamedTuple):
    x: float
    y: float
    """Of the middle of its left side."""
    kind: SwatchKind
    colour: Colour


@dataclass(frozen=True)
class Frame:
    """The plot's rectangle and its axes."""

    x: Scale
    y: Scale
    left: float
    top: float
    right: float = WIDTH - MARGIN - 2
    bottom: float = PLOT_BOTTOM

    def across(self, values: Floats) -> Floats:
        return self.left + self.x.share(values) * (self.right - self.left)

    def down(self, values: Floats) -> Floats:
        return self.bottom - self.y.share(values) * (self.bottom - self.top)


@dataclass(frozen=True, eq=False)
class Layout:
    frame: Frame
    height: int
    tick_marks: Floats
    grid_lines: Floats
    texts: Sequence[Text]
    swatches: Sequence[Swatch]


@dataclass(frozen=True, eq=False)
class Axes:
    """What the layout needs to know of a chart."""

    x: Scale
    y: Scale
    y_ticks: Sequence[Tick]
    legend: Legend


def axes_of(chart: Chart, traces: Sequence[Trace]) -> Axes:
    return Axes(x_scale(chart, traces), *_y_axis(chart, traces), _legend_marks(traces))


def lay_out(axes: Axes, words: ChartWords) -> Layout:
    y_ticks = [Tick(tick.value, written(tick.label, words.formats)) for tick in axes.y_ticks]
    if axes.y.unit == "date":
        y_ticks = ticks(axes.y, 6, words.formats)
    heading = wrap(words.y, WIDTH - 2 * MARGIN)[:3]
    texts = [Text(MARGIN, 17 + row * LINE_HEIGHT, line, "start") for row, line in enumerate(heading)]

    # A translation's labels may reach into the margin, so that the frame and all within it stay the same.
    widths = [*(text_width(tick.label) for tick in axes.y_ticks), *(text_width(t.label) - MARGIN + 2 for t in y_ticks)]
    left = round(MARGIN + TICK_GAP + max([24, *widths]))
    frame = Frame(axes.x, axes.y, left, top=17 + max(1, len(heading)) * LINE_HEIGHT)
    grid_lines = frame.down(np.array([tick.value for tick in y_ticks]))
    texts += [
        Text(left - TICK_GAP, at + 4.5, tick.label, "end")
        for tick, at in zip(y_ticks, grid_lines.tolist(), strict=True)
    ]

    x_labels, tick_marks = _x_axis(axes.x, left, words.formats)
    texts += x_labels
    baseline = max([TICK_BASELINE, *(label.y for label in x_labels)])
    for line in wrap(words.x, frame.right - left):
        baseline += LINE_HEIGHT + 1
        texts.append(Text((left + frame.right) / 2, baseline, line, "middle"))

    labels, swatches = _legend(axes.legend, words, max(baseline, PLOT_BOTTOM + 36) + 22)
    texts += labels
    height = round(max([baseline, *(label.y for label in labels)]) + MARGIN + 2)
    return Layout(frame, height, tick_marks, grid_lines, texts, swatches)


def _y_axis(chart: Chart, traces: Sequence[Trace]) -> tuple[Scale, list[Tick]]:
    """Where a further tick is within reach, the axis ends on it, so that the highest values have a line above them."""
    scale = y_scale(chart, traces)
    most = 7 if scale.log else 6
    found = ticks(scale, most)
    if chart.y_range[1] is None:
        reach = (
            scale.high * (scale.high / scale.low) ** REACH
            if scale.log
            else scale.high + (scale.high - scale.low) * REACH
        )
        further = ticks(Scale(scale.low, reach, scale.unit, scale.log), most)
        if len(further) > len(found) and further[-1].value > scale.high:
            return replace(scale, high=further[-1].value), further
    return scale, found


@lru_cache(maxsize=256)
def _x_axis(x: Scale, left: float, formats: Formats | None) -> tuple[list[Text], Floats]:
    """The labels and marks: as many as leave a gap between them. Most figures have theirs in common with others."""
    frame = Frame(x, x, left, top=0)
    for most in range(6 if frame.x.unit == "date" else 8, 1, -1):
        found = ticks(frame.x, most, formats)
        marks = frame.across(np.array([tick.value for tick in found]))
        centres = np.array([_centre(tick, at) for tick, at in zip(found, marks, strict=True)])
        halves = np.array([text_width(tick.label) / 2 for tick in found])
        if np.all(np.diff(centres) >= halves[1:] + halves[:-1] + TICK_GAP):
            break
    texts = [
        Text(centre, TICK_BASELINE + line * (LINE_HEIGHT - 1), text, "middle")
        for tick, centre in zip(found, centres.tolist(), strict=True)
        for line, text in enumerate([tick.label, tick.year] if tick.year else [tick.label])
    ]
    return texts, marks


def _centre(tick: Tick, at: float) -> float:
    """Under its mark, but inside the figure."""
    half = max(text_width(tick.label), text_width(tick.year)) / 2
    return min(max(at, half + 2), WIDTH - half - 2)


def _legend(legend: Legend, words: ChartWords, baseline: float) -> tuple[list[Text], list[Swatch]]:
    labels: list[Text] = []
    swatches: list[Swatch] = []
    indent = SWATCH + SWATCH_GAP
    x: float = MARGIN
    for name, marks in legend.items():
        lines = wrap(words.label(name), WIDTH - 2 * MARGIN - indent)
        if not lines:
            continue
        width = indent + max(map(text_width, lines))
        if x > MARGIN and (len(lines) > 1 or x + width > WIDTH - MARGIN):
            x, baseline = MARGIN, baseline + LINE_HEIGHT + 3
        swatches += [Swatch(x, baseline - 4.5, kind, colour) for kind, colour in marks]
        labels += [Text(x + indent, baseline + row * LINE_HEIGHT, line, "start") for row, line in enumerate(lines)]
        baseline = labels[-1].y
        x = x + width + ENTRY_GAP if len(lines) == 1 else WIDTH
    return labels, swatches


def _legend_marks(traces: Sequence[Trace]) -> Legend:
    """What each name's swatch is made of. A band inside others is as dark there as it is in the plot."""
    marks: Legend = {}
    bands: list[Trace] = []
    for trace in traces:
        if not any(np.isfinite(values).any() for values in ([trace.x] * (trace.kind == "rule") + trace.heights)):
            continue
        mark = (trace.kind, trace.colour)
        entry = marks.setdefault(trace.name, [])
        if mark not in entry:
            entry += [("whiskers", trace.colour)] * (trace.kind == "points" and len(trace.values) > 1)
            entry += [mark] * (1 + _bands_beneath(trace, bands))
        if trace.kind == "band":
            bands.append(trace)
    return marks


def _bands_beneath(trace: Trace, bands: Sequence[Trace]) -> int:
    if trace.kind != "band":
        return 0
    return len({band.name for band in bands if band.colour == trace.colour and np.array_equal(band.x, trace.x)})
