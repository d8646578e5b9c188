"""SVG path data in few bytes."""

import numpy as np
from numpy.typing import NDArray

from epipress.arrays import Floats


def path_data(points: Floats, starts: NDArray[np.bool_]) -> str:
    """Whole-number steps from point to point. The pen is lifted before the first, and wherever `starts` is true.

    Points are rounded before the steps are taken, so that errors do not add up along the path.
    """
    steps = np.rint(points).astype(np.int64)
    steps[1:] -= steps[:-1].copy()
    parts: list[str] = []
    last = ""
    for (across, down), start in zip(steps.tolist(), starts.tolist(), strict=True):
        if start or not last:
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
