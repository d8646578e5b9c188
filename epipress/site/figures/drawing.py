"""A chart as small SVG: classes for style, so that it can go dark, and short relative steps for paths."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from html import escape

import numpy as np
from matplotlib.path import Path

from epipress.site.figures.layout import WIDTH, Frame, Layout, Swatch
from epipress.site.figures.paths import path_data
from epipress.site.figures.shapes import segments, shapes, swatch_shape
from epipress.site.figures.style import UNITS, style_sheet
from epipress.site.figures.text import isolated, printable
from epipress.site.figures.traces import Trace
from epipress.site.figures.values import ChartWords, Element

MOVE, LINE, CLOSE = map(int, (Path.MOVETO, Path.LINETO, Path.CLOSEPOLY))


def draw_traces(traces: Sequence[Trace], frame: Frame) -> list[Element]:
    return _paths((f"{style} {trace.colour}", path) for trace in traces for style, path in shapes(trace, frame))


def draw_svg(drawn: Sequence[Element], layout: Layout, words: ChartWords) -> bytes:
    """The figure around traces that are `drawn` already."""
    elements = [*_axes(layout), *drawn, *map(_swatch, layout.swatches), *_texts(layout)]
    classes = frozenset(name for style, _ in elements for name in style.split())
    # With its own background it stays readable where the page's scheme and the browser's differ.
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{layout.height}" '
        f'viewBox="0 0 {WIDTH * UNITS} {layout.height * UNITS}" role="img">'
        f"<title>{_inert(words.title)}</title><desc>{_inert(words.alt)}</desc>"
        f'<style>{style_sheet(classes)}</style><rect width="100%" height="100%"/>'
        f"{''.join(markup for _, markup in elements)}</svg>\n"
    ).encode()


def _axes(layout: Layout) -> Iterator[Element]:
    frame = layout.frame
    # A hairline is sharp only along the middle of a row of pixels.
    levels, marks = ((np.floor(each) + 0.5).tolist() for each in (layout.grid_lines, layout.tick_marks))
    zero = (np.floor(frame.down(np.zeros(1))) + 0.5).tolist() if frame.y.low < 0 < frame.y.high else []
    yield from _strokes("grid", tuple((frame.left, y, frame.right, y) for y in levels))
    yield from _strokes("axis", tuple((x, frame.bottom, x, frame.bottom + 5) for x in marks))
    yield from _strokes("axis", tuple((frame.left, y, frame.right, y) for y in [*zero, frame.bottom + 0.5]))


@lru_cache(maxsize=1024)
def _strokes(style: str, ends: tuple[tuple[float, float, float, float], ...]) -> list[Element]:
    """Most figures of a site have their axes in common with others."""
    return _paths([(style, segments(*np.array(ends).T))]) if ends else []


@lru_cache(maxsize=512)
def _swatch(swatch: Swatch) -> Element:
    style, path = swatch_shape(swatch)
    return _paths([(f"{style} {swatch.colour}", path)])[0]


def _paths(paths: Iterable[tuple[str, Path]]) -> list[Element]:
    return [Element(style, f'<path class="{style}" d="{_data(path)}"/>') for style, path in paths if len(path)]


def _data(path: Path) -> str:
    points = np.asarray(path.vertices) * UNITS
    codes = [LINE] * len(points) if path.codes is None else np.asarray(path.codes).tolist()
    if CLOSE in codes:
        points, codes = points[np.not_equal(codes, CLOSE)], [code for code in codes if code != CLOSE]
    return path_data(points, [code == MOVE for code in codes])


def _texts(layout: Layout) -> Iterator[Element]:
    for style in ("start", "middle", "end"):
        if texts := "".join([_text(*text[:3]) for text in layout.texts if text.style == style]):
            yield Element(style, f'<g class="{style}">{texts}</g>')


@lru_cache(maxsize=4096)
def _text(x: float, y: float, text: str) -> str:
    return f'<text x="{x * UNITS:.0f}" y="{y * UNITS:.0f}">{_inert(isolated(text))}</text>'


def _inert(text: str) -> str:
    return escape(printable(text), quote=False)
