"""A chart as a matplotlib figure.

It has no Axes: their ticks and text layout would cost many times what the rest does, and the layout is already known.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform

from epipress.site.figures.backend import CompactSvg
from epipress.site.figures.layout import WIDTH, Layout, Text
from epipress.site.figures.shapes import segments, shapes, swatch_shape
from epipress.site.figures.traces import Trace
from epipress.site.figures.values import ChartWords

PIXELS = IdentityTransform()


class Mark(Artist):
    """A path whose look comes from the style sheet, so that it can follow the reader's light or dark scheme."""

    def __init__(self, style: str, path: Path) -> None:
        super().__init__()
        self.style, self.path = style, path

    def draw(self, renderer: RendererBase) -> None:
        renderer.open_group(self.style)
        renderer.draw_path(renderer.new_gc(), self.path, PIXELS)
        renderer.close_group(self.style)


class Labels(Artist):
    """Text that is set by the browser, and never parsed as mathematics."""

    def __init__(self, style: str, texts: Sequence[Text]) -> None:
        super().__init__()
        self.style, self.texts = style, texts

    def draw(self, renderer: RendererBase) -> None:
        context, font = renderer.new_gc(), CompactSvg.FONT
        renderer.open_group(self.style)
        for text in self.texts:
            renderer.draw_text(context, text.x, text.y, text.text, font, angle=0)
        renderer.close_group(self.style)


def draw_svg(traces: Sequence[Trace], layout: Layout, words: ChartWords) -> bytes:
    figure = Figure(frameon=False)
    for style, path in _paths(traces, layout):
        if len(path):
            figure.add_artist(Mark(style, path))
    for style in ("start", "middle", "end"):
        figure.add_artist(Labels(style, [text for text in layout.texts if text.style == style]))
    renderer = CompactSvg(WIDTH, layout.height, words.title, words.alt)
    figure.draw(renderer)
    return renderer.document()


def _paths(traces: Sequence[Trace], layout: Layout) -> Iterator[tuple[str, Path]]:
    frame = layout.frame
    # A hairline is sharp only along the middle of a row of pixels.
    levels, marks = np.floor(layout.grid_lines) + 0.5, np.floor(layout.tick_marks) + 0.5
    yield "grid", segments(frame.left, levels, frame.right, levels)
    yield "axis", segments(marks, frame.bottom, marks, frame.bottom + 5)
    zero = np.floor(frame.down(np.zeros(1))) + 0.5 if frame.y.low < 0 < frame.y.high else np.empty(0)
    levels = np.append(zero, frame.bottom + 0.5)
    yield "axis", segments(frame.left, levels, frame.right, levels)
    for trace in traces:
        for style, path in shapes(trace, frame):
            yield f"{style} {trace.colour}", path
    for swatch in layout.swatches:
        style, path = swatch_shape(swatch)
        yield f"{style} {swatch.colour}", path
