"""SVG path data in few bytes: whole-number steps from point to point."""

from collections.abc import Iterable, Sequence

import numpy as np

from epipress.arrays import Floats


def path_data(points: Floats, starts: Sequence[bool]) -> str:
    """The pen is lifted before the first point, and wherever `starts` is true."""
    return _commands(zip(*_steps(points), [True, *starts[1:]], strict=True), "")


def ring_data(points: Floats) -> str:
    """A closed outline, which may follow any other in a path."""
    (x, y, _), *steps = zip(*_steps(points), [False] * len(points), strict=True)
    return f"M{x} {y}{_commands(steps, 'M')}z"


def _steps(points: Floats) -> tuple[list[int], list[int]]:
    """Across and down. Points are rounded before the steps are taken, so that errors do not add up along the path."""
    steps = np.rint(points).astype(np.int64)
    steps[1:] -= steps[:-1].copy()
    across, down = steps.T.tolist()
    return across, down


def _commands(steps: Iterable[tuple[int, int, bool]], last: str) -> str:
    parts: list[str] = []
    for across, down, start in steps:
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
