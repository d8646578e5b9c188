"""The SEIR model beside Raheem (2020), against simulated truth, and against what followed in real outbreaks."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp

import epipress
from benchmarks.measure import ROOT, Measurement, holds
from epipress.plugin import Floats, Region, Series, Withheld

STUDY = ROOT / "content" / "studies" / "seir.toml"
# Table 1 of the study, 12 to 21 April 2020.
PUBLISHED_TOTALS = np.array([840, 1012, 1218, 1466, 1764, 2123, 2556, 3077, 3703, 4457])
PUBLISHED_NEW = np.array([142, 172, 206, 248, 298, 359, 433, 521, 626, 754])
FIRST_DAY = np.datetime64("2020-03-01")


@dataclass(frozen=True)
class Truth:
    region: Region
    r0: float
    total_in_a_week: float
    peak: np.datetime64


def simulate_seir(
    seed: int,
    r0: float,
    first_cases: float,
    *,
    days: int = 42,
    ascertainment: float = 0.5,
    stages: tuple[float, float] = (2.35, 2.35),
    population: float = 5e7,
    noise: float = 0.15,
    cadence: int = 1,
) -> Truth:
    """Negative binomial reports of an SEIR outbreak, solved by scipy and so independently of the model."""
    sigma, gamma = 1 / stages[0], 1 / stages[1]

    def change(_: float, state: Floats) -> list[float]:
        infection = r0 * gamma * state[0] * state[2] / population
        return [-infection, infection - sigma * state[1], sigma * state[1] - gamma * state[2], sigma * state[1]]

    exposed, infectious = first_cases / ascertainment * np.array(stages)
    start = [population - exposed - infectious, exposed, infectious, 0]
    path = solve_ivp(change, (0, days + 300), start, t_eval=np.arange(days + 301), rtol=1e-8, atol=1e-6)
    means = ascertainment * np.diff(path.y[3])
    daily = np.random.default_rng(seed).negative_binomial(noise**-2, 1 / (1 + noise**2 * means[: days + 7]))
    ends = FIRST_DAY + np.arange(cadence - 1, days, cadence)
    cases = Series.from_new("cases", ends, daily[:days].reshape(-1, cadence).sum(axis=1), cadence)
    region = Region("simulated", "Simulated", {"cases": cases}, population=population)
    return Truth(region, r0, float(daily.sum()), FIRST_DAY + means.argmax())


def simulated_coverage(seeds: range, cadence: int) -> dict[str, list[bool]]:
    """Whether the intervals hold the truth, over outbreaks whose periods are as uncertain as the model supposes."""
    hits: dict[str, list[bool]] = {"R0": [], "the total a week on": [], "the peak's date": []}
    for seed in seeds:
        rng = np.random.default_rng([seed, cadence])
        r0, first_cases = ((0.9, 100), (1.05, 5), (1.1, 2000), (1.4, 20), (1.7, 5))[seed % 5]
        latent, infectious = 2.35 * rng.lognormal(0, 0.25, 2)
        share = rng.choice([0.25, 0.5, 0.75, 0.9])
        truth = simulate_seir(seed, r0, first_cases, ascertainment=share, stages=(latent, infectious), cadence=cadence)
        with suppress(Withheld):
            report = epipress.fit("seir", truth.region, disease="covid-19", held_out_days=0)
            hits["R0"].append(holds(report.quantities["r0"], r0))
            hits["the total a week on"].append(holds(report.quantities["projected_total"], truth.total_in_a_week))
            if (peak := report.facts["peak"]) and peak["middle"]:
                hits["the peak's date"].append(bool(peak["earliest"] <= truth.peak <= (peak["latest"] or truth.peak)))
    return hits


def real_weeks(shared: Path, count: int) -> Measurement:
    """The next week's cases, from the data cut at random dates, in random regions with 100 cases in a fortnight."""
    world = epipress.read(config=ROOT / "content" / "world.toml", mirror=shared / "data")
    regions, rng = list(world.values()), np.random.default_rng(1)
    rows: list[tuple[bool, float, float]] = []
    while len(rows) < count:
        region, day = regions[rng.integers(len(regions))], np.datetime64("2020-04-01") + rng.integers(640)
        fortnight_ago, week_ago, now, later = region.series["cases"].total_on(day + np.array([-14, -7, 0, 7]))
        if now - fortnight_ago < 100 or not week_ago < now < later:
            continue
        with suppress(Withheld):
            report = epipress.fit("seir", region.until(day), disease="covid-19", held_out_days=0)
            if report.facts["today"] == day:
                added = report.facts["added"]
                misses = np.abs(np.log1p([added.value, now - week_ago]) - np.log1p(later - now))
                rows.append((holds(added, later - now), misses[0], misses[1]))
    covered, ours, plain = np.mean(rows, axis=0)
    return Measurement(
        f"{count} real weeks of 2020 and 2021 (JHU): the default's mean error in the log of the next week's cases",
        f"{ours:.2f}; its 95% interval held {covered:.0%}",
        f'{plain:.2f} for "same as last week"',
    )


def run(shared: Path) -> list[Measurement]:
    bangladesh = epipress.read(config=STUDY, mirror=shared / "data")["bangladesh"]
    report = epipress.fit("seir", bangladesh, method="published")
    table = report.tables[0].columns
    totals = np.asarray(table["projected_total"])
    gap = np.abs(np.append(totals / PUBLISHED_TOTALS, np.asarray(table["projected_new"]) / PUBLISHED_NEW) - 1).max()
    peak, end = (report.facts[key]["middle"].item() for key in ("peak", "end"))
    rows = [
        Measurement("Bangladesh: projected total on 12 April 2020", f"{totals[0]:,.0f}", "840"),
        Measurement("Bangladesh: projected total on 21 April 2020", f"{totals[-1]:,.0f}", "4,457"),
        Measurement("Bangladesh: largest gap from the study's table", f"{gap:.2%}", "", "within 2%", bool(gap <= 0.02)),
        Measurement("Bangladesh: the scenario's peak", f"{peak.day} {peak:%B}", "the middle of June"),
        Measurement("Bangladesh: the scenario's end", f"{end.day} {end:%B}", "the end of July or early August"),
    ]
    for cadence, word in ((1, "daily"), (7, "weekly")):
        for what, hits in simulated_coverage(range(200), cadence).items():
            name = f"{len(hits)} simulated outbreaks, {word}: the default's 95% interval holds {what}"
            rows.append(Measurement(name, f"{np.mean(hits):.1%}", "", "at least 90%", bool(np.mean(hits) >= 0.9)))
    return [*rows, real_weeks(shared, 300)]
