"""A curve the size of a word, for a row of a table."""

from collections.abc import Sequence

import numpy as np

from epipress.arrays import Floats
from epipress.site.figures.paths import path_data
from epipress.site.figures.traces import LARGEST

WIDTH, HEIGHT = 80, 24
UNITS = 2
INSET = 2


def sparkline(values: Sequence[float] | Floats) -> str:
    """Inline SVG in the colour of the text, measured from zero. NaN is a gap, and no values give no markup."""
    y = np.asarray(values, dtype=float)
    known = np.abs(y) < LARGEST
    if not known.any():
        return ""
    low, high = min(y[known].min(), 0), max(y[known].max(), 0)
    across = np.linspace(WIDTH - INSET, INSET, len(y))[::-1][known]
    down = HEIGHT - INSET - (y[known] - low) / (high - low or 1) * (HEIGHT - 2 * INSET)
    starts = ~np.append(False, known[:-1])[known]
    # A lone value is repeated, so that it shows as a dot.
    alone = starts & np.append(starts[1:], True)
    order = np.repeat(np.arange(len(down)), 1 + alone)
    lifted = starts[order] & (np.diff(order, prepend=-1) > 0)
    data = path_data(np.column_stack([across, down])[order] * UNITS, lifted.tolist())
    return (
        f'<svg class="sparkline" width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH * UNITS} {HEIGHT * UNITS}" '
        f'aria-hidden="true"><path d="{data}"/></svg>'
    )
