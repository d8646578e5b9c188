"""SVG path data in few bytes: whole-number steps from point to point."""

import numpy as np
from numpy.typing import NDArray

from epipress.arrays import Floats


def path_data(points: Floats, starts: NDArray[np.bool_]) -> str:
    """The pen is lifted before the first point, and wherever `starts` is true."""
    return _commands(_steps(points), [True, *starts[1:].tolist()], "")


def ring_data(points: Floats) -> str:
    """A closed outline, which may follow any other in a path."""
    (x, y), *steps = _steps(points)
    return f"M{x} {y}{_commands(steps, [False] * len(steps), 'M')}z"


def _steps(points: Floats) -> list[list[int]]:
    """Points are rounded before the steps are taken, so that errors do not add up along the path."""
    steps = np.rint(points).astype(np.int64)
    steps[1:] -= steps[:-1].copy()
    listed: list[list[int]] = steps.tolist()
    return listed


def _commands(steps: list[list[int]], starts: list[bool], last: str) -> str:
    parts: list[str] = []
    for (across, down), start in zip(steps, starts, strict=True):
        if start:
            parts.append(f"m{across} {down}")
            last = "m"
        elif across and down:
            # Pairs that follow a move or a line are lines.
            parts.append(f" {across} {down}" if last in "ml" else f"l{across} {down}")
            last = "l"
        elif down:
            parts.append(f"v{down}")
            last = "v"
        elif across or last == "m":
            parts.append(f"h{across}")
            last = "h"
    return "".join(parts).replace(" -", "-")
