"""A region's counts, split among the states that make it up."""

from dataclasses import dataclass

import numpy as np

from epipress.plugin import Dates, Floats, Region, Series

SERIES = ("cases", "deaths", "recovered")
# Children are a region's states if their counts come to about its own. France's overseas territories do not.
LEAST_COVERED, MOST_COVERED = 0.8, 1.02


@dataclass(frozen=True, eq=False)
class States:
    """Cumulative counts by date and state. The last state is the region itself, less all the others."""

    region: Region
    children: list[Region]
    dates: Dates
    cases: Floats
    deaths: Floats
    recovered: Floats

    @property
    def active(self) -> Floats:
        return np.maximum(self.cases - self.deaths - self.recovered, 0)

    @property
    def yearly_rates(self) -> Floats:
        """Deaths from all causes for each person. A state with none takes the region's, and NaN is unknown."""
        rates = [state.death_rate or self.region.death_rate for state in (*self.children, self.region)]
        return np.array(rates, float)

    def new_deaths(self, step: int) -> tuple[Floats, Floats]:
        """Cleaned deaths in the `step` days to each date, NaN where unknown: the region's, and each state's."""
        *parts, whole = (_new(state.series["deaths"], self.dates, step) for state in (*self.children, self.region))
        listed = np.reshape(parts, (len(parts), len(whole))).T
        return whole, np.column_stack([listed, np.maximum(whole - np.nansum(listed, axis=1), 0)])


def split(region: Region, dates: Dates) -> States:
    children = [child for child in region.children if all(name in child.series for name in SERIES)]
    if children and not _make_up(children, region, dates[-1:]):
        children = []

    def by_state(name: str) -> Floats:
        parts = [_totals(child.series[name], dates) for child in children]
        return np.column_stack([*parts, np.maximum(_totals(region.series[name], dates) - sum(parts), 0)])

    return States(region, children, dates, by_state("cases"), by_state("deaths"), by_state("recovered"))


def _make_up(children: list[Region], region: Region, today: Dates) -> bool:
    """Whether the children hold most of the region's cases and deaths, and no more active cases than it does."""
    totals = np.array([[_totals(place.series[name], today)[0] for name in SERIES] for place in (region, *children)])
    counts = np.column_stack([totals[:, :2], np.maximum(totals @ [1, -1, -1], 0)])
    whole, covered = counts[0], counts[1:].sum(axis=0)
    return bool((covered[:2] >= LEAST_COVERED * whole[:2]).all() and (covered <= MOST_COVERED * whole).all())


def _totals(series: Series, dates: Dates) -> Floats:
    """The last total stands until the next is overdue. After that, as before the first, the state counts for none."""
    last = series.dates[-1]
    if (dates > last).any():
        dates = np.where(dates <= last + 2 * max(series.periods.cadence, 1), np.minimum(dates, last), dates)
    return np.nan_to_num(series.total_on(dates))


def _new(series: Series, dates: Dates, step: int) -> Floats:
    days, counts = series.periods.daily()
    wanted = (dates[:, None] - np.arange(step)).astype(float)
    if not len(days):
        return np.full(len(dates), np.nan)
    return np.asarray(np.interp(wanted, days.astype(float), counts, left=np.nan, right=np.nan).sum(axis=1))
