"""A region's section: the forecasts, and how those of the last weeks fared."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from epipress.plugin import Band, Chart, Context, Line, Options, Points, Quantity, Region, Report, Table

from .forecasts import Forecast, hub_table, make_forecasts
from .history import WEEKS_SHOWN, reference_date, weeks_to
from .scoring import at_level, total
from .track_record import by_horizon, summary


def fit(region: Region, options: Options, context: Context) -> Report:
    forecasts, obstacles = make_forecasts(region, context)
    past = {name: forecast.past() for name, forecast in forecasts.items()}
    quantities = {f"{name}_next_week": _next_week(forecast) for name, forecast in forecasts.items()}
    overall = total(each for tallies in past.values() for each in tallies)
    if overall.baseline:
        quantities["relative_score"] = Quantity(overall.relative_score)
    series = {name: _facts(forecast) | summary(total(past[name])) for name, forecast in forecasts.items()}
    today = reference_date(region)
    return Report(
        quantities=quantities,
        charts=[_chart(name, forecast) for name, forecast in forecasts.items()],
        tables=[_weeks(forecasts), *([by_horizon(past)] if overall.forecasts else [])],
        facts={"today": today, "next_week": today + 7, "series": series, "obstacles": obstacles},
        exports=[hub_table(region, forecasts)],
        record={} if region.aggregate else {name: [list(each) for each in past[name]] for name in past},
    )


def _next_week(forecast: Forecast) -> Quantity:
    value, lower, upper = (float(at_level(forecast.latest[0], level)) for level in (0.5, 0.025, 0.975))
    return Quantity(value, lower, upper, "count")


def _facts(forecast: Forecast) -> dict[str, Any]:
    reported, cleaned = float(forecast.history["reported"][-1]), float(np.expm1(forecast.history["level"][-1]))
    # A week is odd if cleaning changed it by over a quarter, and by more than chance would.
    odd = abs(reported - cleaned) > max(cleaned / 4, 3 * np.sqrt(cleaned + 1))
    return {
        "last_week": reported if np.isfinite(reported) else None,
        "starts_from": cleaned if odd else None,
        "weekly": forecast.history["weekly"],
    }


def _weeks(forecasts: Mapping[str, Forecast]) -> Table:
    """The series side by side would be too wide for a phone, so each has its own rows."""
    quantiles = np.concatenate([forecast.latest for forecast in forecasts.values()])
    columns: dict[str, Any] = {
        "series": [name for name, forecast in forecasts.items() for _ in forecast.week_ends],
        "week_ending": np.concatenate([forecast.week_ends for forecast in forecasts.values()]),
    }
    counts = {"median": 0.5, "lower": 0.025, "upper": 0.975}
    columns |= {name: _two_digits(at_level(quantiles, level)) for name, level in counts.items()}
    return Table("weeks", columns, dict.fromkeys(counts, "count"))


def _two_digits(counts: Any) -> list[int]:
    """Which is all that a forecast supports. data/forecasts.csv has the rest."""
    return [round(count, 2 - len(str(count))) for count in map(int, counts)]


def _chart(name: str, forecast: Forecast) -> Chart:
    """The weeks reported, each beside what was forecast for it a week before, and then the fan."""
    weeks, reported = weeks_to(forecast.today, WEEKS_SHOWN), forecast.history["reported"][-WEEKS_SHOWN:]
    earlier = forecast.issued[:WEEKS_SHOWN, 0]
    ahead, fan = forecast.week_ends, forecast.latest
    layers = [
        Band("95%", ahead, at_level(fan, 0.025), at_level(fan, 0.975)),
        Band("50%", ahead, at_level(fan, 0.25), at_level(fan, 0.75)),
        Line("median", ahead, at_level(fan, 0.5)),
    ]
    made = np.isfinite(earlier[:, 0])
    past = [Points("past", weeks[made], *(at_level(earlier[made], x) for x in (0.5, 0.025, 0.975)), "secondary")]
    # Neither a backlog nor the far end of the fan may flatten all the rest.
    usual = np.expm1(forecast.history["level"][-WEEKS_SHOWN:])
    top = max(1.5 * np.nanmax(usual), 1.1 * at_level(fan, 0.75).max(), 1.1 * at_level(fan[0], 0.975), 5)
    highest = np.nanmax([*reported, *at_level(earlier, 0.975), *at_level(fan, 0.975)])
    return Chart(
        name,
        [Line("reported", weeks, reported, "observed"), *(past if made.any() else ()), *layers],
        y_unit="count",
        y_range=(0, float(top) if highest > top else None),
        words="fan",
        facts={"name": name, "cut": bool(highest > top), "in_four_weeks": float(at_level(fan[-1], 0.5))},
    )
