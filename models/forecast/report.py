"""A region's section: the forecasts, and how those of the last weeks fared."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from epipress.plugin import Band, Chart, Context, Floats, Line, Options, Points, Quantity, Region, Report

from .forecasts import hub_table, issue_or_withhold, obstacles
from .history import WEEKS_SHOWN, History
from .scoring import HORIZONS, Tally, at_level, baseline, log_score, tally, total
from .track_record import by_horizon, summary
from .weeks import outcomes, reference_date, reported_weeks, weeks_to


@dataclass(frozen=True, eq=False)
class Forecast:
    """Of one series."""

    history: History
    issued: Floats
    """Quantiles by issue date (oldest first, today's last), horizon and level."""
    reported: Floats
    """Every week from the first to today's."""

    @property
    def latest(self) -> Floats:
        return np.asarray(self.issued[-1])

    @property
    def start(self) -> float:
        """The cleaned week that today's forecast starts from."""
        return float(np.expm1(self.history["level"][-1]))

    @property
    def last_week_is_odd(self) -> bool:
        """Whether cleaning changed it by over a quarter, and by more than chance would."""
        return bool(abs(self.reported[-1] - self.start) > max(self.start / 4, 3 * np.sqrt(self.start + 1)))

    def past(self) -> list[Tally]:
        """How the earlier ones fared beside the baseline, by horizon."""
        happened = outcomes(self.reported)[-WEEKS_SHOWN - 1 : -1]
        plain = log_score(np.array([baseline(self.reported[:-ago]) for ago in range(WEEKS_SHOWN, 0, -1)]), happened)
        return [tally(self.issued[:-1, h], happened[:, h], plain[:, h]) for h in range(len(HORIZONS))]


def fit(region: Region, options: Options, context: Context) -> Report:
    issued, today = issue_or_withhold(region, context, dates=WEEKS_SHOWN + 1), reference_date(region)
    forecasts = {}
    for name, quantiles in issued.items():
        weeks = max(int((today - region.series[name].dates[0]) // np.timedelta64(7, "D")), WEEKS_SHOWN) + 1
        reported = reported_weeks(region.series[name], weeks_to(today, weeks))
        forecasts[name] = Forecast(context.prepared[name], quantiles, reported)
    past = {name: forecast.past() for name, forecast in forecasts.items()}
    quantities = {f"{name}_next_week": _quantity(forecast.latest[0]) for name, forecast in forecasts.items()}
    overall = total(each for tallies in past.values() for each in tallies)
    if overall.baseline:
        quantities["relative_score"] = Quantity(overall.relative_score)
    series = {name: _facts(forecast) | summary(total(past[name])) for name, forecast in forecasts.items()}
    return Report(
        quantities=quantities,
        charts=[_chart(name, forecast, today) for name, forecast in forecasts.items()],
        tables=[by_horizon(past)] if overall.forecasts else [],
        facts={
            "next_week": today + 7,
            "weeks": list(today + 7 * HORIZONS),
            "series": series,
            "obstacles": obstacles(context),
        },
        exports=[hub_table(region, issued)],
        record={} if region.aggregate else {name: [list(each) for each in past[name]] for name in past},
    )


def _quantity(quantiles: Floats) -> Quantity:
    value, lower, upper = (float(at_level(quantiles, level)) for level in (0.5, 0.025, 0.975))
    return Quantity(value, lower, upper, "count")


def _facts(forecast: Forecast) -> dict[str, Any]:
    reported = float(forecast.reported[-1])
    return {
        "weeks": [_quantity(week) for week in forecast.latest],
        "last_week": reported if np.isfinite(reported) else None,
        "starts_from": forecast.start if forecast.last_week_is_odd else None,
        "weekly": forecast.history["weekly"],
        "all_zero": not np.nansum(forecast.reported[-WEEKS_SHOWN:]) and not np.nansum(at_level(forecast.issued, 0.5)),
        "leap": bool(forecast.history["leap"][-1]),
        "may_be_blank": bool(forecast.history["blank"][-1] >= 0.025),
    }


def _chart(name: str, forecast: Forecast, today: np.datetime64) -> Chart:
    """The weeks reported, each beside what was forecast for it a week before, and then the fan."""
    weeks, reported, earlier = weeks_to(today, WEEKS_SHOWN), forecast.reported[-WEEKS_SHOWN:], forecast.issued[:-1, 0]
    made = np.isfinite(earlier[:, 0])
    median, lower, upper = (at_level(earlier[made], level) for level in (0.5, 0.025, 0.975))
    past = [Points("past", weeks[made], median, lower, upper, "secondary")] if made.any() else []
    start = reported[-1] if np.isfinite(reported[-1]) and not forecast.last_week_is_odd else round(forecast.start)
    ahead, fan = np.append(today, today + 7 * HORIZONS), np.insert(forecast.latest, 0, start, axis=0)
    layers: list[Band | Line] = [
        Band("95%", ahead, at_level(fan, 0.025), at_level(fan, 0.975)),
        Band("50%", ahead, at_level(fan, 0.25), at_level(fan, 0.75)),
        Line("median", ahead, at_level(fan, 0.5)),
    ]
    # Neither a backlog nor the far end of the fan may flatten all the rest.
    usual = np.expm1(forecast.history["level"][-WEEKS_SHOWN:])
    top = max(1.5 * np.nanmax(usual), 1.1 * at_level(fan, 0.75).max(), 1.1 * at_level(fan[1], 0.975), 5)
    highest = np.nanmax([*reported, *at_level(earlier, 0.975), *at_level(fan, 0.975)])
    return Chart(
        name,
        [Line("reported", weeks, reported, "observed"), *past, *layers],
        y_unit="count",
        y_range=(0, float(top) if highest > top else None),
        words="fan",
        facts={"name": name, "cut": bool(highest > top), "in_four_weeks": float(at_level(fan[-1], 0.5))},
    )
