"""One region's survival rate, with the checks that decide whether it is shown."""

from dataclasses import asdict, replace

import numpy as np

from epipress.plugin import Context, Disease, NotApplicable, Quantity, Region, Report, Withheld, remember

from .counts import found_window, given_window, reported_totals
from .hindsight import LONG_AGO, check_against_later_deaths, counts_since
from .options import SurvivalOptions
from .priors import LN2, Prior, default_prior, published_prior, reciprocal_days
from .summary import summarise
from .window import are_exponential, recoveries_keep_step

PERIOD_RANGE = (1 / 3, 1.5)
"""Multiples of the disease's delay to death. Early in an outbreak cases are confirmed late, so it is often shorter."""


def fit(region: Region, options: SurvivalOptions, context: Context) -> Report:
    published = options.method == "published"
    if "deaths" in region.outcomes and not (published or options.deceased_days):
        raise NotApplicable("outcomes_known")
    prior = _prior(options, context.disease)
    death_rate = float(np.sqrt(np.prod(prior.death)))
    dates, totals = reported_totals(region, skip_silent_days=not published)
    reports = given_window(dates, totals, options.window) if options.window else found_window(totals, death_rate)
    dates, window = dates[reports], totals.during(reports)

    # The window soon lies in the past, and every later build then asks the same question.
    seed = int(context.rng.integers(2**32))
    found = remember(summarise, dates, list(window), asdict(prior), published, seed)
    shortest, longest = map(_plain, reciprocal_days(prior.death))
    setting = {"first": dates[0], "last": dates[-1], "shortest": shortest, "longest": longest}
    if found is None:
        raise Withheld("no_fit", **setting)
    pressed, parameters = found.facts["pressed"], found.facts["parameters"]
    if not published:
        if "survival" in pressed or found.facts["on_floor"]:
            raise Withheld("on_edge", **setting)
        check_against_later_deaths(region, dates[-1], parameters["survival_rate"].value, longest)

    quantities = {"survival_rate": replace(parameters["survival_rate"], on_bound="survival" in pressed)}
    if published or ("r0" not in pressed and context.disease.spread == "people"):
        quantities["r0"] = replace(parameters["r0"], on_bound="r0" in pressed)
    age = float((region.as_of - dates[-1]).astype(int))
    quantities["days_since_window"] = Quantity(age, unit="days")
    facts = setting | {
        "published": published,
        "long_ago": age > LONG_AGO,
        "since": counts_since(region, dates[-1]),
        "exponential": bool(
            are_exponential(totals, np.array([reports.start]), np.array([reports.stop - 1]), death_rate)[0]
        ),
        "steady_recoveries": recoveries_keep_step(window),
        "max_r0": _plain(prior.max_r0),
    }
    return replace(found, quantities=quantities, facts=facts | dict(found.facts))


def _prior(options: SurvivalOptions, disease: Disease) -> Prior:
    if options.method == "published":
        return published_prior(options.deceased_days, options.max_r0)
    deceased_days = options.deceased_days
    if deceased_days is None:
        if disease.death_delay_mean is None:
            raise NotApplicable("needs_disease", key="death_delay_mean")
        median = LN2 * disease.death_delay_mean
        deceased_days = (median * PERIOD_RANGE[0], median * PERIOD_RANGE[1])
    if disease.generation_mean is None:
        raise NotApplicable("needs_disease", key="generation_mean")
    return default_prior(deceased_days, disease.generation_mean, options.max_r0)


def _plain(setting: float) -> float:
    """A whole number as an int, so that it reads "9" and not "9.0"."""
    return round(setting) if abs(setting - round(setting)) < 0.01 else setting
