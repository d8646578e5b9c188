"""A matplotlib renderer that writes small SVG: classes for style, and short relative steps for paths.

matplotlib's own writes six decimals and a fixed colour for every path, which is many times larger and cannot go dark.
"""

from html import escape
from typing import Any

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import Transform

from epipress.site.figures.paths import path_data
from epipress.site.figures.style import UNITS, style_sheet
from epipress.site.figures.text import printable


class CompactSvg(RendererBase):
    """The name of the innermost open group is the class of whatever is drawn."""

    FONT = FontProperties()

    def __init__(self, width: int, height: int, title: str, description: str) -> None:
        super().__init__()
        self._size = width, height
        self._names = f"<title>{_inert(title)}</title><desc>{_inert(description)}</desc>"
        self._context = GraphicsContextBase()
        self._groups: list[str] = []
        self._classes: set[str] = set()
        self._elements: list[str] = []
        self._texts: list[str] = []

    def new_gc(self) -> GraphicsContextBase:
        return self._context

    def open_group(self, s: str, gid: str | None = None) -> None:
        self._groups.append(s)

    def close_group(self, s: str) -> None:
        if self._texts:
            self._elements.append(f"<g {self._class()}>{''.join(self._texts)}</g>")
            self._texts.clear()
        self._groups.pop()

    def draw_path(self, gc: GraphicsContextBase, path: Path, transform: Transform, rgbFace: Any = None) -> None:
        points = transform.transform(path.vertices) * UNITS
        codes = np.full(len(points), Path.LINETO) if path.codes is None else np.asarray(path.codes)
        drawn = codes != Path.CLOSEPOLY
        self._elements.append(f'<path {self._class()} d="{path_data(points[drawn], codes[drawn] == Path.MOVETO)}"/>')

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Any = None,
    ) -> None:
        self._texts.append(f'<text x="{x * UNITS:.0f}" y="{y * UNITS:.0f}">{_inert(s)}</text>')

    def document(self) -> bytes:
        width, height = self._size
        # With its own background it stays readable where the page's scheme and the browser's differ.
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width * UNITS} {height * UNITS}" role="img">{self._names}'
            f'<style>{style_sheet(self._classes)}</style><rect width="100%" height="100%"/>'
            f"{''.join(self._elements)}</svg>\n"
        ).encode()

    def _class(self) -> str:
        self._classes.update(self._groups[-1].split())
        return f'class="{self._groups[-1]}"'


def _inert(text: str) -> str:
    return escape(printable(text), quote=False)
