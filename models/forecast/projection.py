"""The growth model's view of where cases are heading."""

import numpy as np

from epipress.plugin import Dates, Floats, Region, Withheld

from .signals import LARGEST_CHANGE


def case_rates(region: Region, days: Dates) -> Floats:
    """The weekly growth of log cases, as the growth model's default method saw it on each of `days`, or NaN."""
    rates = np.full(len(days), np.nan)
    try:
        from ..growth.calls import make_call
        from ..growth.options import GrowthOptions
    except ModuleNotFoundError:
        return rates  # The site has replaced the growth model with one of its own.
    options = GrowthOptions.model_validate({})
    for row, day in enumerate(days):
        then = region.until(day)
        try:
            posterior = make_call(then, then, options).posterior
        except Withheld:
            continue
        if posterior:
            rates[row] = 7 * posterior.rate.quantiles([0.5])[0, -1]
    return np.asarray(np.clip(rates, -LARGEST_CHANGE, LARGEST_CHANGE))
