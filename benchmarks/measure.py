"""What a benchmark reports."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

# numpy must not load before the runner has set its threads.
if TYPE_CHECKING:
    from epipress.plugin import Quantity

ROOT = Path(__file__).resolve().parent.parent


@dataclass(frozen=True)
class Measurement:
    """One row of a results table, already worded with its units."""

    what: str
    ours: str
    reference: str = ""
    """The peer, baseline or published figure."""
    target: str = ""
    met: bool | None = None


def holds(quantity: "Quantity", truth: float) -> bool:
    """Whether the interval holds the truth."""
    return quantity.lower is not None and quantity.upper is not None and quantity.lower <= truth <= quantity.upper


def cpu_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median CPU time of `work`, after one call to warm up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return sorted(times)[repeats // 2]
