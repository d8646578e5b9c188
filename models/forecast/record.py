"""One series' past forecasts, as published or else remade, beside what came."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from epipress.plugin import Dates, Floats, Statement

from .forecasts import Issued
from .history import CHECKED, History
from .scoring import HORIZONS, Tally, baselines, log_score, tally
from .smoothing import ahead
from .spans import edges_to

CHANCES = np.array([0, 0.1, 0.3, 0.5, 0.7, 0.9, 1])
"""The edges of the bands in which chances of a rise are checked."""


@dataclass(frozen=True, eq=False)
class Record:
    """Arrays have a row for each past reference date, oldest first."""

    ends: Dates
    """Of the week or month that followed each."""
    quantiles: Floats
    p_rise: Floats
    baseline: Floats
    reported: Floats
    """As it stands today, with one more row: each date's own week or month, and today's."""
    settled: Floats
    """The same, but for counts that are still being filled in."""
    published: NDArray[np.bool_]
    versioned: NDArray[np.bool_]

    @classmethod
    def of(cls, name: str, history: History, issued: Issued, said: Sequence[Statement]) -> Self:
        edges, (*known, today) = edges_to(issued.reference, CHECKED + 1, issued.unit), history["known"]
        assert today is not None
        quantiles, p_rise = issued.quantiles[:-1].copy(), issued.p_rise[:-1].copy()
        statements = {each.values[name]["date"]: each.values[name] for each in said if name in each.values}
        published = np.zeros(CHECKED, bool)
        for at, day in enumerate(edges[1:-1]):
            if (then := statements.get(str(day))) and then["unit"] == issued.unit:
                quantiles[at], p_rise[at], published[at] = then["quantiles"], then["p_rise"], True
        reported = np.append(np.full(CHECKED, np.nan), today["as_reported"])[-CHECKED - 1 :]
        settled = np.where(np.arange(CHECKED + 1)[::-1] < today["unsettled"], np.nan, reported)
        seen = [each["as_reported"] if each else reported[: at + 1] for at, each in enumerate(known)]
        versioned = np.array([bool(each and each["versioned"]) for each in known])
        return cls(edges[2:], quantiles, p_rise, baselines(seen), reported, settled, published, versioned)

    def tallies(self) -> list[Tally]:
        """By horizon."""
        happened = ahead(np.append(self.settled, np.full(len(HORIZONS) - 1, np.nan)))
        plain = log_score(self.baseline.swapaxes(0, 1), happened)
        return [tally(self.quantiles[:, at], happened[at], plain[at]) for at in range(len(HORIZONS))]

    def origins(self) -> dict[str, int]:
        """How many dates' forecasts were published, remade from the data as they stood, or from revised data."""
        remade = np.isfinite(self.p_rise) & ~self.published
        found = {"published": self.published, "remade": remade & self.versioned, "revised": remade & ~self.versioned}
        return {key: int(dates.sum()) for key, dates in found.items()}

    def rises(self) -> Floats:
        """For each band of `CHANCES` (columns): the forecasts, the sum of their chances, and the rises that came."""
        change = np.diff(self.settled)
        checked = np.isfinite(change + self.p_rise)
        chances = self.p_rise[checked]
        return np.array(
            [
                np.histogram(chances, CHANCES, weights=1.0 * each)[0]
                for each in (chances >= 0, chances, change[checked] > 0)
            ]
        )


def statement(issued: Issued) -> dict[str, Any]:
    """What the archive keeps of today's forecast."""
    quantiles = issued.quantiles[-1].astype(np.int64)
    return {"date": issued.reference, "unit": issued.unit, "quantiles": quantiles, "p_rise": float(issued.p_rise[-1])}
