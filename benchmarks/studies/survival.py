"""The survival model beside Kasim (2020), and its default on simulated outbreaks and on JHU's files."""

from contextlib import suppress
from pathlib import Path

import numpy as np

import epipress
from benchmarks.measure import ROOT, Measurement, holds
from benchmarks.studies.every_region import sweep
from epipress.plugin import Report, Withheld
from epipress.simulate import reporting, simulate

STUDY = ROOT / "content" / "studies" / "survival.toml"
CHINA = {"window": ["2020-01-23", "2020-01-28"]}
INDONESIA = {"window": ["2020-03-18", "2020-03-24"], "deceased_days": [9, 13]}


def habit(seed: int) -> list[reporting.Step]:
    """In turn: daily reports, weekend dips, silent weekends and weekly rows."""
    steps = [reporting.weekday_dips(seed=seed), reporting.silent_weekdays(), reporting.weekly_rows()]
    return [steps[seed % 4 - 1]] if seed % 4 else []


def simulated_hits(seeds: range) -> dict[str, list[bool]]:
    """Whether the intervals hold the truth, in outbreaks with other delays than the model's exponential ones.

    The mean delay to death is 6 to 16 days, where the model is told 13.
    """
    hits: dict[str, list[bool]] = {"survival_rate": [], "r0": []}
    for seed in seeds:
        rng = np.random.default_rng(seed)
        growth, fatality, delay = rng.uniform(0.06, 0.2), (0.02, 0.1, 0.4)[seed % 3], rng.uniform(6, 16)
        outbreak = simulate(
            days=round(rng.uniform(5, 7) / growth),
            seed=seed,
            growth=growth,
            first_cases=3,
            ascertainment=0.5,
            ifr=fatality / 2,
            death_delay=(delay, delay),
        )
        with suppress(Withheld):
            quantities = epipress.fit("survival", outbreak.region(*habit(seed)), disease="covid-19").quantities
            hits["survival_rate"].append(holds(quantities["survival_rate"], 1 - fatality))
            hits["r0"].append(holds(quantities["r0"], outbreak.rt[0]))
    return hits


def sound(report: Report) -> bool:
    """Survival lies between 0 and the share not yet dead, and its sampler ran for long enough."""
    survival, facts = report.quantities["survival_rate"], report.facts
    possible = 0 < (survival.lower or 0) < survival.value < (survival.upper or 1) < 1
    growing = "r0" not in report.quantities or 1 < report.quantities["r0"].value < 10
    return bool(possible and growing and survival.value < facts["naive"]["of_cases"] and facts["effective_size"] >= 400)


def run(shared: Path) -> list[Measurement]:
    regions = epipress.read(config=STUDY, mirror=shared / "data")
    rows = []
    for name, what, options, published, spread in (
        ("china", "China, 23 to 28 January 2020", CHINA, 0.94, " (+2, −10)"),
        ("indonesia", "Indonesia, 18 to 24 March 2020, deaths in 9 to 13 days", INDONESIA, 0.71, " (±3)"),
        ("indonesia", "The same, deaths in 1 to 4 days", INDONESIA | {"deceased_days": [1, 4]}, 0.88, ""),
    ):
        report = epipress.fit("survival", regions[name], method="published", **options)
        rate, size = report.quantities["survival_rate"], report.facts["effective_size"]
        ours = f"{rate.value:.1%} (95% interval {rate.lower:.1%} to {rate.upper:.1%}; {size:,.0f} effective draws)"
        met = abs(rate.value - published) < 0.01 and size >= 400
        rows.append(Measurement(f"{what}: survival", ours, f"{published:.0%}{spread}", "within 1 point", met))
    tried = range(200)
    for quantity, hits in simulated_hits(tried).items():
        what = f"{len(tried)} simulated outbreaks, {len(hits)} estimated: the default's 95% interval holds `{quantity}`"
        rows.append(Measurement(what, f"{np.mean(hits):.1%}", "", "at least 90%", bool(np.mean(hits) >= 0.9)))
    return [*rows, *sweep(shared, "survival", "survival_rate", "{:.1%}", sound)]
