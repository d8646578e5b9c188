"""One region's forecasts, today's and those of past weeks, and the hubverse table of today's."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from epipress.plugin import Context, Dates, Floats, Options, Region, Table, Withheld

from .history import WEEKS_SHOWN, History, outcomes, reference_date
from .pooling import ISSUES, issue
from .scoring import HORIZONS, LEVELS, Tally, tally


@dataclass(frozen=True, eq=False)
class Forecast:
    """Of one series."""

    history: History
    issued: Floats
    """Quantiles by issue date (oldest first, today's last), horizon and level."""
    today: np.datetime64

    @property
    def latest(self) -> Floats:
        return np.asarray(self.issued[-1])

    @property
    def week_ends(self) -> Dates:
        return np.asarray(self.today + 7 * HORIZONS)

    def past(self) -> list[Tally]:
        """How the earlier ones fared, by horizon."""
        happened = outcomes(self.history["reported"])[-ISSUES:-1]
        issued, baseline = self.issued[:WEEKS_SHOWN], self.history["baseline"]
        return [tally(issued[:, column], happened[:, column], baseline[:, column]) for column in range(len(HORIZONS))]


def make_forecasts(region: Region, context: Context) -> tuple[dict[str, Forecast], list[dict[str, Any]]]:
    """The series that can be forecast, and the obstacles of those that cannot. Withholds if none can."""
    histories: Mapping[str, History] = context.prepared or {}
    forecasts = {
        name: Forecast(history, issue(history, context.pooled[name], region.population), reference_date(region))
        for name, history in histories.items()
        if history["obstacle"] is None
    }
    obstacles = [history["obstacle"] for history in histories.values() if history["obstacle"]]
    if not forecasts:
        raise Withheld(**(obstacles[0] if obstacles else {"reason": "no_series", "series": "cases"}))
    return forecasts, obstacles


def hub_table(region: Region, forecasts: Mapping[str, Forecast]) -> Table:
    today = reference_date(region)
    values = np.array([forecast.latest for forecast in forecasts.values()])
    series, horizon, level = (index.ravel() for index in np.indices(values.shape))
    targets = [f"wk inc {name}" for name in forecasts]
    columns: dict[str, Any] = {
        "reference_date": np.full(values.size, today),
        "target": [targets[index] for index in series],
        "horizon": HORIZONS[horizon],
        "target_end_date": today + 7 * HORIZONS[horizon],
        "location": [region.location] * values.size,
        "output_type": ["quantile"] * values.size,
        "output_type_id": LEVELS[level],
        "value": values.ravel().astype(np.int64),
    }
    return Table("forecasts", columns, {"value": "count"})


def backtest(region: Region, options: Options, context: Context) -> list[Table]:
    return [hub_table(region, make_forecasts(region, context)[0])]
