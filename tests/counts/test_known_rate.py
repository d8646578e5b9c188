"""One epidemic of known rate, reported in each way, gives that rate."""

from dataclasses import replace

import pytest

import epipress
from epipress.simulate import reporting, simulate

DAYS = 87
"""From a Monday to a Wednesday."""
DIPS = reporting.weekday_dips()
WAYS = {
    "daily": [],
    "weekday dips": [DIPS],
    "missing rows": [DIPS, reporting.missing([-2, -3, -9, -20])],
    "missing rows in a file of totals": [DIPS, reporting.missing([-2, -3, -9, -20], totals=True)],
    "days lost as zeros": [reporting.blank([-2, -7, -8])],
    "silent weekends": [reporting.silent_weekdays()],
    "silent on the newest days": [reporting.silent_weekdays((1, 2))],
    "three reports a week": [reporting.silent_weekdays((1, 3, 5, 6))],
    "an outage and a catch-up": [reporting.outage(-6, 4)],
    "an outage still going on": [reporting.outage(-4, 4)],
    "a holiday today": [DIPS, reporting.holiday(-1)],
    "a holiday yesterday": [DIPS, reporting.holiday(-2)],
    "weekly rows": [reporting.weekly_rows()],
    "weekly among zeros": [reporting.weekly(4)],
    "turned weekly long ago": [DIPS, reporting.weekly(2, since=45)],
    "turned weekly lately": [DIPS, reporting.weekly(2, since=-14)],
    "weekly, moved to another weekday": [reporting.weekly(4), reporting.weekly(2, since=-30)],
    "weekly, once a day late": [reporting.weekly(2), reporting.moved(-8, by=1)],
    "a fall today": [DIPS, reporting.revision(-1)],
    "a fall last week": [DIPS, reporting.revision(-6)],
    "a fall that is undone": [DIPS, reporting.revision(-3, undone_after=2)],
    "a fall between weekly reports": [reporting.weekly(2), reporting.revision(-4, share=0.5)],
    "a backlog today": [DIPS, reporting.backlog(-1)],
    "a backlog yesterday": [DIPS, reporting.backlog(-2)],
    "a backlog last week": [DIPS, reporting.backlog(-7)],
    "a backlog on a silent weekend": [reporting.silent_weekdays(), reporting.backlog(-4, share=0.4)],
    "the newest days incomplete and held back": [
        reporting.holiday(-2, waits=0.3),
        reporting.holiday(-1, waits=0.6),
        lambda series: replace(series, hold_back=2),
    ],
}


@pytest.fixture(scope="module", params=[(0.04, 100), (-0.03, 20_000)], ids=["rising", "falling"])
def outbreak(request):
    growth, first_cases = request.param
    return simulate(days=DAYS, growth=growth, first_cases=first_cases, dispersion=500, branching=False, seed=1)


@pytest.mark.parametrize("way", WAYS)
def test_the_rate_survives(outbreak, way):
    report = epipress.fit("growth", outbreak.region(*WAYS[way]))
    assert report.quantities["growth_rate"].value == pytest.approx(outbreak.growth_rate[-1], abs=0.015)


def test_a_series_that_stops_gets_no_rate(outbreak):
    with pytest.raises(epipress.Withheld) as withheld:
        epipress.fit("growth", outbreak.region(reporting.stop(-20)))
    assert withheld.value.reason == "stale"
