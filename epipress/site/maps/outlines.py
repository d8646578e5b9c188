"""Projected rings as SVG path data, with no more detail than a screen can show."""

from collections.abc import Sequence

import numpy as np
from matplotlib.path import Path

from epipress.arrays import Floats
from epipress.site.figures.paths import ring_data

LARGEST = (1800, 1200)
"""The view box, in units of about half a pixel on a wide page."""
DOT = 7
"""The radius of the dot that stands for a region too small to see."""
MOST_DOTS = 120
TOLERANCES = (0.5, 1, 2, 3)
"""How far an outline may stray. The next is tried while the paths are over their budget."""
BUDGET = 80_000


def outlines(features: Sequence[Sequence[Floats]], joined: Sequence[bool]) -> tuple[str, list[tuple[int, str]]]:
    """The view box, and each feature's index and path, largest first."""
    points = np.concatenate([ring for rings in features for ring in rings])
    span = np.maximum(np.ptp(points, axis=0), 1e-12)
    scale = ((np.array(LARGEST) - 2 * DOT) / span).min()
    corner = np.array([points[:, 0].min(), points[:, 1].max()])
    fitted = [[(ring - corner) * (scale, -scale) + DOT for ring in rings] for rings in features]
    areas = [np.array([area(ring) for ring in rings]) for rings in fitted]

    tiny = {index for index, sizes in enumerate(areas) if joined[index] and sizes.sum() < DOT**2}
    # On a map of many small regions, dots would hide each other.
    dots = tiny if len(tiny) <= MOST_DOTS else set()
    order = sorted(range(len(features)), key=lambda index: (index in dots, -areas[index].sum()))
    for tolerance in TOLERANCES:
        paths = [
            _dot(fitted[index][areas[index].argmax()])
            if index in dots
            else _path(fitted[index], areas[index], tolerance)
            for index in order
        ]
        if sum(map(len, paths)) <= BUDGET:
            break
    width, height = np.rint(span * scale + 2 * DOT)
    return f"0 0 {width:.0f} {height:.0f}", list(zip(order, paths, strict=True))


def area(ring: Floats) -> float:
    """The shoelace formula."""
    x, y = (ring - ring[0]).T
    return abs(float(x[:-1] @ y[1:] - x[1:] @ y[:-1])) / 2


def _dot(ring: Floats) -> str:
    x, y = ring.mean(axis=0)
    return f"M{x - DOT:.0f} {y:.0f}a{DOT} {DOT} 0 0 0 {2 * DOT} 0a{DOT} {DOT} 0 0 0-{2 * DOT} 0z"


def _path(rings: Sequence[Floats], areas: Floats, tolerance: float) -> str:
    """Islands too small to see are left out, but never the largest."""
    least = min(areas.max(), 3 * tolerance)
    return "".join(_ring(ring, tolerance) for ring, size in zip(rings, areas, strict=True) if size >= least)


def _ring(ring: Floats, tolerance: float) -> str:
    path = Path(ring)
    path.simplify_threshold = tolerance
    simpler = np.asarray(path.cleaned(simplify=True).vertices)[:-1]
    points = simpler if len(simpler) > 4 else ring[:: max(1, len(ring) // 6)]
    return ring_data(points)
