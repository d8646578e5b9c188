"""Each trace as matplotlib paths, in pixels, cut to the plot's frame."""

from collections.abc import Iterator, Sequence
from statistics import median

import numpy as np
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from epipress.arrays import Floats
from epipress.site.figures.layout import SWATCH, Frame, Swatch
from epipress.site.figures.traces import LARGEST, Trace

TOLERANCE = 0.15
"""How far, in pixels, a simplified line may stray."""
SEPARATE_BARS = 4.5
"""Bars narrower than this many pixels touch, as gaps between them would shimmer."""
ARROW = 7
FEW_POINTS = 8
POINT_SPACING = 7
"""More than a few dots are drawn smaller if each has fewer pixels than this."""
NOTHING = Path(np.empty((0, 2)))


def shapes(trace: Trace, frame: Frame) -> Iterator[tuple[str, Path]]:
    """Paths with the style of each."""
    match trace.kind:
        case "band":
            yield "band", _band(trace, frame)
        case "bars":
            yield from _bars(trace, frame)
        case "points":
            yield from _points(trace, frame)
        case "rule":
            yield "rule", _rule(trace, frame)
        case _:
            y = trace.values["y"]
            shown = (np.abs(y) < LARGEST) & ((y > 0) | (not frame.y.log))
            x, y = frame.across(trace.x), np.where(shown, frame.down(y), np.nan)
            yield trace.kind, _line(x, y, frame)
            # A value with gaps on both sides has no line to lie on.
            alone = shown.copy()
            alone[1:] &= ~shown[:-1]
            alone[:-1] &= ~shown[1:]
            if trace.kind != "faint" and alone.any():
                alone &= _inside(y, frame)
                yield "specks", segments(x[alone], y[alone], x[alone], y[alone])


def swatch_shape(swatch: Swatch) -> tuple[str, Path]:
    x, y = swatch.x, swatch.y
    if swatch.kind in ("band", "bars"):
        return swatch.kind, _polygons([x, x + SWATCH, x + SWATCH, x], [y - 5.5, y - 5.5, y + 5.5, y + 5.5])
    if swatch.kind in ("points", "whiskers"):
        reach = 7 if swatch.kind == "whiskers" else 0
        return swatch.kind, segments(x + SWATCH / 2, y - reach, x + SWATCH / 2, y + reach)
    return "thin" if swatch.kind == "faint" else swatch.kind, segments(x, y, x + SWATCH, y)


def segments(x0: Floats | float, y0: Floats | float, x1: Floats | float, y1: Floats | float) -> Path:
    """Separate strokes. One of no length is a dot."""
    ends = np.empty((np.broadcast(x0, y0, x1, y1).size, 4))
    ends[:, 0], ends[:, 1], ends[:, 2], ends[:, 3] = x0, y0, x1, y1
    return Path(ends.reshape(-1, 2), _codes(2, len(ends)))


def _polygons(xs: Sequence[Floats | float], ys: Sequence[Floats | float]) -> Path:
    """Polygons of one number of corners. Each item of `xs` and `ys` holds one corner of them all."""
    corners = np.empty((np.broadcast(*xs, *ys).size, len(xs), 2))
    for index, (x, y) in enumerate(zip(xs, ys, strict=True)):
        corners[:, index, 0], corners[:, index, 1] = x, y
    return Path(corners.reshape(-1, 2), _codes(len(xs), len(corners)))


def _codes(corners: int, count: int) -> np.typing.NDArray[np.uint8]:
    codes = np.full(corners * count, Path.LINETO, np.uint8)
    codes[::corners] = Path.MOVETO
    return codes


def _joined(parts: Sequence[Path]) -> Path:
    return parts[0] if len(parts) == 1 else Path.make_compound_path(*parts)


def _inside(y: Floats, frame: Frame) -> np.typing.NDArray[np.bool_]:
    return (y >= frame.top - 0.5) & (y <= frame.bottom + 0.5)


def _simplified(path: Path, clip: tuple[float, float, float, float] | None = None) -> Path:
    path.simplify_threshold = TOLERANCE
    cleaned = path.cleaned(remove_nans=True, clip=clip, simplify=True)
    return Path(np.asarray(cleaned.vertices)[:-1], np.asarray(cleaned.codes)[:-1])


def _line(x: Floats, y: Floats, frame: Frame) -> Path:
    return _simplified(Path(np.array([x, y]).T.copy()), (frame.left, frame.top, frame.right, frame.bottom))


def _band(trace: Trace, frame: Frame) -> Path:
    """An infinite bound runs off the frame, and a missing one breaks the band."""
    x, lower, upper = frame.across(trace.x), frame.down(trace.values["lower"]), frame.down(trace.values["upper"])
    known = np.concatenate([[False], ~np.isnan(lower + upper), [False]])
    parts = []
    for start, stop in (known[1:] != known[:-1]).nonzero()[0].reshape(-1, 2).tolist():
        across = x[start:stop] if stop - start > 1 else x[start] + np.array([-2, 2])
        outline = np.empty((2 * len(across), 2))
        there, back = outline[: len(across)], outline[: len(across) - 1 : -1]
        there[:, 0], there[:, 1], back[:, 0], back[:, 1] = across, upper[start:stop], across, lower[start:stop]
        part = _simplified(Path(outline))
        if not _inside(outline[:, 1], frame).all():
            part = part.clip_to_bbox(Bbox([[frame.left, frame.top], [frame.right, frame.bottom]]))
        parts.append(part)
    return _joined(parts)


def _bars(trace: Trace, frame: Frame) -> Iterator[tuple[str, Path]]:
    left, right = (frame.across(edge) for edge in trace.edges)
    tip = frame.down(trace.values["y"])
    known = np.flatnonzero(~np.isnan(left + tip))
    if not known.size:
        return
    order = known[np.argsort(left[known], kind="stable")]
    left, right, tip = left[order], right[order], tip[order]
    base = min(max(float(frame.down(np.zeros(1))[0]), frame.top), frame.bottom)
    # Zero has no place on a log axis, but an absent bar says it well enough.
    cut = ~_inside(tip, frame) & (np.abs(np.clip(tip, frame.top, frame.bottom) - base) > 1)
    arrows = _arrows((left + right)[cut] / 2, tip[cut], frame)
    tip = np.clip(tip, frame.top, frame.bottom)

    widths = right - left
    if median(widths.tolist()) >= SEPARATE_BARS and widths.min() >= 1:
        gap = np.minimum(widths / SEPARATE_BARS, 1) / 2
        left, right, tip = (values[tip != base] for values in (left + gap, right - gap, tip))
        yield "bars", _polygons([left, left, right, right], [base, tip, tip, base])
    else:
        for side in (tip <= base, tip > base):
            if side.any():
                yield "bars", _skyline(left[side], right[side], tip[side], base)
    yield "arrows", arrows


def _skyline(left: Floats, right: Floats, tip: Floats, base: float) -> Path:
    """One outline for bars that touch. Where several share a pixel, the longest stands for them."""
    if (right - left).min() < 1:
        first = np.flatnonzero(np.diff(np.floor(left), prepend=-1) + (right - left >= 1))
        longest = np.minimum if tip.min() < base else np.maximum
        left, right, tip = left[first], np.maximum.reduceat(right, first), longest.reduceat(tip, first)
        right = np.maximum(right, np.minimum(left + 1, np.append(left[1:], np.inf)))
    corners = np.empty((len(left), 4, 2))
    corners[:, :2, 0], corners[:, 2:, 0] = left[:, None], right[:, None]
    corners[:, ::3, 1], corners[:, 1:3, 1] = base, tip[:, None]
    needed = np.ones((len(left), 4), dtype=bool)
    needed[1:, 0] = needed[:-1, 3] = np.abs(left[1:] - right[:-1]) > 0.01
    return Path(corners[needed])


def _points(trace: Trace, frame: Frame) -> Iterator[tuple[str, Path]]:
    x, y = frame.across(trace.x), frame.down(trace.values["y"])
    if len(trace.values) > 1:
        lower, upper = (frame.down(trace.values.get(end, trace.values["y"])) for end in ("lower", "upper"))
        yield "whiskers", _whiskers(x, lower, upper, frame)
    inside = _inside(y, frame)
    across, down = x[inside], y[inside]
    crowded = len(across) > FEW_POINTS and across.max() - across.min() < POINT_SPACING * len(across)
    yield "specks" if crowded else "points", segments(across, down, across, down)
    beyond = ~inside & ~np.isnan(y)
    yield "arrows", _arrows(x[beyond], y[beyond], frame)


def _whiskers(x: Floats, lower: Floats, upper: Floats, frame: Frame) -> Path:
    """One that the frame cuts ends in an open arrowhead, lest the cut be read as its end."""
    low, high = np.clip([lower, upper], frame.top, frame.bottom)
    seen = np.abs(low - high) > 0
    parts = [segments(x[seen], low[seen], x[seen], high[seen])]
    for cut, edge, back in ((upper < frame.top - 0.5, frame.top, 4), (lower > frame.bottom + 0.5, frame.bottom, -4)):
        if len(at := x[seen & cut]):
            parts.append(_polygons([at - 3, at, at + 3], [edge + back, edge, edge + back]))
    return _joined(parts)


def _arrows(x: Floats, y: Floats, frame: Frame) -> Path:
    """Arrowheads on the frame's edge, towards values that lie beyond it."""
    if not len(x):
        return NOTHING
    above = y < frame.top
    foot = np.where(above, frame.top - 1, frame.bottom - ARROW + 1)
    tip = np.where(above, foot - ARROW, foot + ARROW)
    return _polygons([x - ARROW / 2, x, x + ARROW / 2], [foot, tip, foot])


def _rule(trace: Trace, frame: Frame) -> Path:
    x, y = frame.across(trace.x), frame.down(trace.values["y"])
    upright = [(at, frame.top, at, frame.bottom) for at in x.tolist() if frame.left <= at <= frame.right]
    level = [(frame.left, at, frame.right, at) for at in y[_inside(y, frame)].tolist()]
    return segments(*np.reshape(upright + level, (-1, 4)).T)
