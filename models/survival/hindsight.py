"""What the counts reported after the window say about an estimate made in it."""

import numpy as np

from epipress.plugin import Region, Withheld

HALF_LIVES = 4
"""Deceased periods after which nearly all who will die have done so."""
LONG_AGO = 28
"""Days after which a reader must be told that the window is not the present."""


def check_against_later_deaths(region: Region, last: np.datetime64, survival: float, deceased_days: float) -> None:
    """The window's cases cannot have suffered more deaths than were reported, weeks later, among all cases."""
    by = last + np.timedelta64(round(HALF_LIVES * deceased_days), "D")
    cases = region.series["cases"].total_on(np.array([last]))[0]
    deaths = region.series["deaths"].total_on(np.array([by]))[0]
    if deaths < round(expected := (1 - survival) * cases):
        raise Withheld("contradicted", last=last, cases=cases, expected=expected, by=by, deaths=deaths)


def counts_since(region: Region, last: np.datetime64) -> dict[str, float] | None:
    """The cases and deaths reported after the window. None where they are too few to give a plain ratio."""
    end = min(region.series[name].dates[-1] for name in ("cases", "deaths"))
    (cases, later_cases), (deaths, later_deaths) = (
        region.series[name].total_on(np.array([last, end])).tolist() for name in ("cases", "deaths")
    )
    # With fewer new cases than old, most of the new deaths would be those of the old cases.
    if later_cases < 2 * cases or not 0 < later_deaths - deaths < later_cases - cases:
        return None
    return {"cases": later_cases - cases, "deaths": later_deaths - deaths}
