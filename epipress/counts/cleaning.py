"""From counts as reported to the periods that models see."""

from typing import TYPE_CHECKING

from epipress.counts.periods import Periods

if TYPE_CHECKING:
    from epipress.counts.series import Series


def clean(series: "Series") -> Periods:
    usable = (series.days > 0) & (series.new >= 0) & (series.dates <= series.as_of - series.hold_back)
    return Periods(series.dates[usable], series.days[usable], series.new[usable])
