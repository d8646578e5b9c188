"""The mortality model beside Madalli and others (2020), and its two methods beside the plain rule."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import epipress
from benchmarks.measure import ROOT, Measurement
from epipress.counts.regions import Dataset
from epipress.plugin import Dates, Floats, Region, Withheld
from epipress.simulate import reporting, simulate
from models.mortality.options import MortalityOptions
from models.mortality.report import project
from models.mortality.states import split

STUDY = ROOT / "content" / "studies" / "mortality.toml"
ITALY_COLUMNS = {
    "date": "data",
    "region": "denominazione_regione",
    "total_cases": "totale_casi",
    "total_deaths": "deceduti",
    "total_recovered": "dimessi_guariti",
}


@dataclass(frozen=True)
class Contest:
    """Absolute errors against the next day's deaths as reported, on the days that the default gave a projection."""

    default: Floats
    published: Floats
    plain: Floats
    covered: Floats


def india(shared: Path, as_of: str) -> Region:
    return epipress.read(config=STUDY, mirror=shared / "data", as_of=as_of)["india"]


def italy(shared: Path) -> Region:
    path = shared / "data" / "formats" / "dpc-covid19-ita-regioni.csv"
    return epipress.read(path, parent="Italy", columns=ITALY_COLUMNS)["italy"]


def contest(regions: list[Region], days: Dates, **options: Any) -> Contest:
    """Each day's projection is made from the data cut at that day, so that cleaning sees nothing later."""
    rows = []
    for region, day in ((region, day) for region in regions for day in days):
        cut = (place.until(day) for place in (region, *region.children))
        then = Dataset(place for place in cut if place.series)[region.id]
        with suppress(Withheld):
            report = epipress.fit("mortality", then, **options)
            if (report.facts["today"], report.facts["step"]) != (day, 1):
                continue
            # The stages themselves, as the page withholds the published method where it is at its worst.
            study = project(split(then, np.arange(day - 6, day + 1)), 1, MortalityOptions(method="published"))
            today, tomorrow = region.series["deaths"].total_on(np.array([day, day + 1]))
            ours = report.quantities["learned_deaths"]
            errors = np.array([today + ours.value, study.learned[-1], study.plain[-1]]) - tomorrow
            rows.append([*np.abs(errors), ours.lower <= tomorrow - today <= ours.upper])
    return Contest(*np.array(rows).T)


def simulated_coverage(seeds: range) -> float:
    """How often the interval holds the next day's deaths, in outbreaks of many sizes and slopes."""
    hits = []
    for seed in seeds:
        size, growth = (100, 1000, 10_000)[seed % 3], (-0.01, 0.0, 0.01, 0.025)[seed % 4]
        outbreak = simulate(days=100 + seed % 7, seed=seed, growth=growth, first_cases=size)
        region = outbreak.region(*([reporting.weekday_dips()] if seed % 5 < 2 else []))
        report = epipress.fit("mortality", region.until(outbreak.dates[-2]))
        before, after = region.series["deaths"].total_on(np.array([report.facts["today"], report.facts["next_day"]]))
        projected = report.quantities["learned_deaths"]
        hits.append(projected.lower <= after - before <= projected.upper)
    return float(np.mean(hits))


def run(shared: Path) -> list[Measurement]:
    report = epipress.fit("mortality", india(shared, "2020-05-08"), method="published", start="2020-03-30")
    figures = [
        ("expected deaths", report.quantities["expected_deaths"].value, 1511.9, 1),
        ("deaths after learning", report.quantities["learned_deaths"].value, 1903.0, 1),
        ("survivors", report.quantities["survivors"].value, 36013, 0),
    ]
    rows = [
        Measurement(
            f"India, 8 May 2020: {what}",
            f"{ours:,.{digits}f}",
            f"{checked:,.{digits}f} (the paper's equations, worked independently)",
            "the same",
            round(ours, digits) == checked,
        )
        for what, ours, checked, digits in figures
    ]
    for degree, key, paper in ((2, "quadratic_r2", 0.943), (3, "cubic_r2", 0.985)):
        ours = report.facts[key]
        what = f"India: R² of the error's trend of degree {degree}"
        rows.append(Measurement(what, f"{ours:.3f}", f"{paper}", "within 0.002", abs(ours - paper) <= 0.002))

    whole_india, whole_italy = india(shared, "2020-09-10"), italy(shared)
    # Every tenth day takes each weekday in turn.
    italy_days = _days("2020-03-15", "2022-08-28", 10)
    contests = {
        "India, 10 April to 10 May 2020": contest([whole_india], _days("2020-04-09", "2020-05-09"), start="2020-03-30"),
        "India, 11 May to 10 September 2020": contest([whole_india], _days("2020-05-10", "2020-09-09")),
        "Italy from its regions, 2020 to 2022": contest([whole_italy], italy_days),
        "Each of Italy's regions, 2020 to 2022": contest(list(whole_italy.children), italy_days),
    }
    for name, result in contests.items():
        default, published = result.default.mean(), result.published.mean()
        rows.append(
            Measurement(
                f"{name}: the default's mean error in the next day's deaths ({len(result.default):,} projections)",
                f"{default:.1f}; its 95% interval held {result.covered.mean():.0%}",
                f"{published:,.1f} by the published method; {result.plain.mean():.1f} by the plain rule",
                "below the published method",
                bool(default < published),
            )
        )
    covered = simulated_coverage(range(600))
    what = "600 simulated outbreaks: the default's 95% interval holds the next day's deaths"
    return [*rows, Measurement(what, f"{covered:.1%}", "", "at least 90%", covered >= 0.9)]


def _days(first: str, last: str, every: int = 1) -> Dates:
    return np.arange(np.datetime64(first), np.datetime64(last) + 1, every)
