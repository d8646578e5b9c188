"""What all regions together showed on each reference date."""

from collections.abc import Mapping, Sequence

import numpy as np

from epipress.plugin import Floats, Options

from .history import History
from .misses import COMMON_PRIOR, Misses
from .weights import WEIGHTS

Common = Mapping[str, Floats]
"""For one series, by date: `growth`, `turn`, `lean` and `surprise`."""

STEPS = {"growth": 0.1, "turn": 0.05, "lean": 0.2, "surprise": 0.1}
"""Values are rounded to these, which costs little skill. One region's news then seldom refits all the others."""


def pool(prepared: Mapping[str, Mapping[str, History]], options: Options) -> dict[str, Common]:
    by_series = {name: [prepared[key][name] for key in sorted(prepared) if name in prepared[key]] for name in WEIGHTS}
    return {name: common(histories) for name, histories in by_series.items() if histories}


def common(histories: Sequence[History]) -> Common:
    """Growth and turn are means over the regions, weighted by trust, with one more region in which both are 0."""
    known = np.isfinite([history["level"] for history in histories])
    trust = np.sum([history["trust"] for history in histories], axis=0, where=known)
    values = {
        key: np.sum([history["drivers"][key] for history in histories], axis=0, where=known) / (1 + trust)
        for key in ("growth", "turn")
    }
    misses = Misses(*np.sum([history["misses"] for history in histories], axis=0).T)
    values |= {"lean": misses.lean(COMMON_PRIOR), "surprise": misses.surprise(COMMON_PRIOR)}
    # Adding 0 turns −0 into 0, which would otherwise be other bytes.
    return {key: np.round(each / STEPS[key]) * STEPS[key] + 0 for key, each in values.items()}
