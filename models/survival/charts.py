"""The section's four figures."""

import numpy as np

from epipress.plugin import Band, Chart, Dates, Floats, Line, Points, Rule, histogram

from .compartments import Parameters
from .posterior import Problem, survival_if
from .priors import reciprocal_days
from .window import Totals

PERIODS_DRAWN = 9


def posterior_charts(draws: Parameters, naive: dict[str, float]) -> list[Chart]:
    """The rate among closed cases is often so low that it would squash the histogram, and is then left out."""
    survival = histogram("draws", _central(draws.survival))
    rules = [Rule("of_cases", x=naive["of_cases"], colour="secondary")]
    if 1 - naive["of_closed"] < 3 * (1 - survival.x[0]):
        rules.append(Rule("of_closed", x=naive["of_closed"], colour="tertiary"))
    return [
        Chart("survival", [survival, *rules], "percent", "percent"),
        Chart("r0", [histogram("draws", _central(draws.r0))], "number", "percent"),
    ]


def window_chart(dates: Dates, window: Totals, fitted: Floats) -> Chart:
    """On a log scale the fitted observables are three parallel lines: their slope, and the two gaps between them."""
    growth, deaths_per_case, deaths_per_recovery = fitted
    cases = np.exp(np.log(window.cases).mean() + growth * (window.day - window.day.mean()))
    deaths = cases * deaths_per_case
    layers = (
        Line("cases", dates, cases, "primary"),
        Points("cases", dates, window.cases, colour="primary"),
        Line("deaths", dates, deaths, "secondary"),
        Points("deaths", dates, window.deaths, colour="secondary"),
        Line("recovered", dates, deaths / deaths_per_recovery, "tertiary"),
        Points("recovered", dates, window.recovered, colour="tertiary"),
    )
    return Chart("window", layers, y_unit="count", log_y=True)


def period_chart(problem: Problem, rng: np.random.Generator) -> Chart:
    """Survival against the deceased period, from one day to a third beyond the longest assumed."""
    shortest, longest = reciprocal_days(problem.prior.death)
    days = np.linspace(min(1, shortest), longest * 4 / 3, PERIODS_DRAWN)
    # The same random numbers at each period keep the curve smooth.
    seed = rng.integers(2**32)
    curve = [survival_if(problem, (day * 0.999, day * 1.001), np.random.default_rng(seed)) for day in days]
    median, lower, upper = np.array(curve).T
    layers = (
        Band("interval", days, lower, upper),
        Line("median", days, median),
        Rule("assumed", x=shortest),
        Rule("assumed", x=longest),
    )
    return Chart("period", layers, "days", "percent")


def _central(draws: Floats) -> Floats:
    lower, upper = np.quantile(draws, [0.002, 0.998])
    return np.extract((lower <= draws) & (draws <= upper), draws)
