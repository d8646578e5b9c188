from dataclasses import replace

import numpy as np
import pytest

import epipress
from benchmarks.studies.mortality import simulated_coverage
from epipress.counts.regions import Dataset
from epipress.plugin import Region, Series, Withheld
from epipress.simulate import reporting, simulate

DATES = np.datetime64("2020-03-02") + np.arange(100)


def steady(region_id="land", cases=1000, deaths=10, days=100, death_rate=None):
    """Every day the same cases, each of which ends 10 days later."""
    late = np.arange(days) >= 10
    new = {"cases": np.full(days, cases), "deaths": deaths * late, "recovered": (cases - deaths) * late}
    series = {name: Series.from_new(name, DATES[:days], counts) for name, counts in new.items()}
    return Region(region_id, region_id.rpartition("/")[2].title(), series, death_rate=death_rate)


def having(region, **new):
    return replace(region, series=region.series | {name: Series.from_new(name, DATES, new[name]) for name in new})


def fit(*regions, **options):
    return epipress.fit("mortality", Dataset(regions)[regions[0].id], **options)


def table(report, name):
    return next(table.columns for table in report.tables if table.name == name)


def test_a_region_without_children_is_its_own_one_state():
    report = fit(steady())
    assert report.quantities["learned_deaths"].value == pytest.approx(10)
    assert report.quantities["survivors"].value == pytest.approx(9990)
    assert table(report, "states")["state"] == ["Land"]
    assert not report.facts["background_known"]


def test_each_state_has_its_own_rate_and_the_rest_comes_last():
    north, south = steady("land/north", 600, 2, death_rate=0.012), steady("land/south", 300, 7)
    report = fit(steady(death_rate=0.008), north, south)
    states = table(report, "states")
    assert states["state"] == ["South", "North", "Land"]
    assert states["expected_deaths"] == pytest.approx([7, 2, 1])
    assert states["survivors"] == pytest.approx([2993, 5998, 999])
    assert states["background_rate"] == pytest.approx([0.008, 0.012, 0.008])
    assert report.quantities["expected_deaths"].value == pytest.approx(10)


@pytest.mark.parametrize(
    "child",
    [
        pytest.param(steady("land/isle", 50, 1), id="a small part"),
        pytest.param(steady("land/all", 1000, 0), id="no deaths"),
        pytest.param(having(steady("land/all"), recovered=np.zeros(100)), id="no recoveries"),
    ],
)
def test_children_that_do_not_make_up_the_region_are_not_its_states(child):
    report = fit(steady(), child)
    assert report.facts["states"] == 0
    assert report.quantities["survivors"].value == pytest.approx(9990)


def test_the_interval_holds_the_next_days_simulated_deaths():
    assert 0.9 <= simulated_coverage(range(120)) < 1


def test_weekly_data_are_projected_a_week_ahead():
    outbreak = simulate(days=147, seed=1, growth=0.01, first_cases=2000)
    report = fit(outbreak.region(reporting.weekly_rows()).until(outbreak.dates[-8]))
    projected = report.quantities["learned_deaths"]
    assert report.facts["next_day"] == outbreak.dates[-1]
    assert projected.lower <= outbreak.deaths[-7:].sum() <= projected.upper < 1.5 * projected.lower


def test_the_default_beats_the_published_method_and_the_plain_rule_under_a_weekday_pattern():
    region = simulate(days=100, seed=2, growth=0.02, first_cases=5000).region(reporting.weekday_dips())
    default, published = (fit(region, method=method).facts["mean_error"] for method in ("default", "published"))
    assert default["learned"] < min(published["learned"], default["plain"]) / 2


def test_a_backlog_is_not_projected_forward():
    outbreak = simulate(days=100, seed=3, first_cases=5000)
    plain, dumped = (fit(outbreak.region(*steps)) for steps in ([], [reporting.backlog(day=97)]))
    assert dumped.quantities["learned_deaths"].value < 1.2 * plain.quantities["learned_deaths"].value


def test_projections_made_on_silent_days_are_not_scored():
    report = fit(simulate(days=103, seed=4, first_cases=5000).region(reporting.silent_weekdays()))
    assert report.facts["spread"]
    assert report.facts["scored"] == 42 * 5 // 7


def test_the_window_option_sets_how_many_errors_are_folded():
    report = fit(simulate(days=50, seed=5, growth=0.05).region(), method="published", window=2)
    history, quantities = table(report, "history"), report.quantities
    learnt = quantities["learned_deaths"].value - quantities["expected_deaths"].value
    assert learnt == pytest.approx((history["actual"] - history["expected_deaths"])[-2:].mean())


@pytest.mark.parametrize(
    ("region", "options", "reason"),
    [
        (steady(days=6), {}, "too_short"),
        (steady(), {"start": "2021-01-01"}, "too_short"),
        (steady(cases=0, deaths=0), {}, "too_short"),
        (steady(deaths=0), {}, "few_deaths"),
        (having(steady(), recovered=np.zeros(100)), {}, "no_series"),
        (replace(steady(), series={"cases": steady().series["cases"]}), {}, "no_series"),
        (having(steady(), recovered=np.full(100, 1000)), {}, "none_active"),
        (having(steady(), recovered=np.repeat([0, 990, 0], [10, 50, 40])), {}, "stale"),
        (having(steady(), cases=np.r_[np.geomspace(50_000, 100, 40), np.full(60, 100)]), {}, "recoveries_missing"),
        (having(steady(), deaths=np.r_[np.zeros(2), np.tile([0] * 9 + [100], 8), np.zeros(18)]), {}, "overdue"),
        (steady(deaths=200), {"method": "published"}, "mostly_closed"),
    ],
)
def test_withheld(region, options, reason):
    with pytest.raises(Withheld) as raised:
        fit(region, **options)
    assert raised.value.reason == reason
