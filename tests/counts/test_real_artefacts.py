"""Well-known artefacts in JHU's files, in hindsight and as they looked on the day."""

from dataclasses import replace

import numpy as np
import pytest

import epipress
from epipress.plugin import Series


@pytest.fixture(scope="module")
def world(shared):
    return epipress.read(*sorted((shared / "data" / "jhu").glob("time_series_*.csv")))


def cleaned(region, as_of, name="cases"):
    return region.series[name].until(np.datetime64(as_of)).periods


def counts_by_date(periods):
    return dict(zip(periods.dates.astype(str), periods.counts, strict=True))


def rate(region, as_of):
    return epipress.fit("growth", region.until(np.datetime64(as_of))).quantities["growth_rate"].value


@pytest.mark.parametrize(
    ("country", "day", "note", "size"),
    [
        ("Turkey", "2020-12-10", "backlog", 823_225),
        ("South Africa", "2021-11-23", "backlog", 18_586),
        ("Mexico", "2020-10-05", "backlog", 28_115),
        ("France", "2021-05-20", "revised", 340_000),
    ],
)
def test_the_day_is_left_out_from_the_first_and_for_good(world, country, day, note, size):
    region = world.find(country)
    for later in (0, 1, 2, 7, 60):
        periods = cleaned(region, np.datetime64(day) + later)
        assert day not in counts_by_date(periods)
        code = "newest_high" if note == "backlog" and not later else note
        (facts,) = (each.facts for each in periods.notes if each.code == f"cleaning.{code}")
        assert facts["largest_on"] == np.datetime64(day)
        assert facts["largest"] == pytest.approx(size, rel=0.03)


@pytest.mark.parametrize(("country", "day"), [("Turkey", "2020-12-10"), ("France", "2021-05-20")])
def test_the_trend_is_as_if_the_day_had_been_ordinary(world, country, day):
    region, day = world.find(country), np.datetime64(day)
    cases = region.series["cases"]
    (at,) = np.flatnonzero(cases.dates == day)
    new = cases.new.copy()
    new[at] = np.sqrt(new[at - 1] * new[at + 1])
    ordinary = replace(region, series={"cases": Series.from_new("cases", cases.dates, new)})
    assert rate(region, day) == pytest.approx(rate(region, day - 1), abs=0.015)
    for later in (1, 3, 7):
        assert rate(region, day + later) == pytest.approx(rate(ordinary, day + later), abs=0.015)


def test_south_africas_surge_is_kept_from_its_first_day(world):
    region = world.find("South Africa")
    for last in np.arange(np.datetime64("2021-11-24"), np.datetime64("2021-12-04")):
        cases = region.series["cases"].until(last)
        surge = cases.dates >= np.datetime64("2021-11-24")
        assert cases.periods.counts[-surge.sum() :].tolist() == cases.new[surge].tolist()
    assert min(rate(region, "2021-11-24"), rate(region, "2021-11-28")) > 0.05


@pytest.mark.parametrize("as_of", ["2020-06-01", "2020-10-31", "2021-06-30"])
def test_tanzania_is_stale_not_declining(world, as_of):
    periods = cleaned(world.find("Tanzania"), as_of)
    assert (periods.stale, periods.dates[-1]) == (True, np.datetime64("2020-05-08"))
    with pytest.raises(epipress.Withheld):
        rate(world.find("Tanzania"), as_of)


def test_every_series_of_recoveries_that_was_withdrawn_is_stale(world):
    recoveries = [region.series["recovered"] for region in world.values() if "recovered" in region.series]
    withdrawn = [series for series in recoveries if series.total.max() >= 100]
    assert len(withdrawn) > 200
    assert all(series.periods.stale for series in withdrawn)
    assert not cleaned(world.find("Germany"), "2021-08-04", "recovered").stale
    assert cleaned(world.find("Germany"), "2021-08-05", "recovered").stale


@pytest.mark.parametrize(("country", "as_of"), [("New Zealand", "2020-06-10"), ("Taiwan", "2020-05-28")])
def test_elimination_is_not_taken_for_silence(world, country, as_of):
    periods = cleaned(world.find(country), as_of)
    assert (periods.stale, periods.dates[-1], periods.counts[-5:].sum()) == (False, np.datetime64(as_of), 0)


def test_switzerland_turns_weekly(world):
    periods = cleaned(world.find("Switzerland"), "2022-06-10")
    assert (periods.cadence, periods.days[-4:].tolist(), periods.stale) == (7, [7] * 4, False)


def test_almost_nothing_is_taken_from_a_country_that_reports_well(world):
    for country in ("Italy", "India", "Japan", "Indonesia", "Russia", "Poland"):
        cases = world.find(country).series["cases"]
        assert cases.periods.counts.sum() == pytest.approx(cases.total[-1], rel=0.01)
