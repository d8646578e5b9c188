"""The recovery model beside Kononovicius (2020), and its default on simulated outbreaks and on JHU's files."""

from contextlib import suppress
from pathlib import Path

import numpy as np

import epipress
from benchmarks.measure import ROOT, Measurement, holds
from benchmarks.studies.every_region import sweep
from benchmarks.studies.survival import habit
from epipress.plugin import Report, Withheld
from epipress.simulate import Outbreak, simulate

STUDY = ROOT / "content" / "studies" / "recovery.toml"


def wave(seed: int, mean: float = 14, sd: float = 5, first_cases: float = 3, days: int = 140) -> Outbreak:
    """Seven weeks of growth and then a decline, with a gamma delay to recovery."""
    growth = np.interp(np.arange(days), [45, 55], [0.07, -0.03])
    return simulate(
        days=days, seed=seed, growth=growth, first_cases=first_cases, branching=False, recovery_delay=(mean, sd)
    )


def simulated_hits(seeds: range) -> list[bool]:
    """Whether the interval holds the true mean, in waves of many sizes, delays, lengths and reporting habits."""
    hits = []
    for seed in seeds:
        rng = np.random.default_rng(seed)
        mean = rng.uniform(6, 30)
        outbreak = wave(seed, mean, mean * rng.uniform(0.2, 1), (0.3, 3, 100)[seed % 3], int(rng.integers(90, 180)))
        with suppress(Withheld):
            report = epipress.fit("recovery", outbreak.region(*habit(seed)))
            hits.append(holds(report.quantities["mean_recovery_days"], mean))
    return hits


def sound(report: Report) -> bool:
    """The mean is inside its interval, and nothing that is given lies on a limit of the search."""
    mean, longest = report.quantities["mean_recovery_days"], report.facts["app"]["longest"]
    limits = {"mean_recovery_days": (1, longest), "shift_days": (0, longest), "discount": (0, 1)}
    inside = all(limits[name][0] < quantity.value < limits[name][1] for name, quantity in report.quantities.items())
    return inside and holds(mean, mean.value)


def run(shared: Path) -> list[Measurement]:
    lithuania = epipress.read(config=STUDY, mirror=shared / "data")["lithuania"]
    report = epipress.fit("recovery", lithuania, method="published")
    shift, discount = (report.quantities[name].value for name in ("shift_days", "discount"))
    errors = "; ".join(f"{row['delay']} {row['rmse']:.1f}" for row in report.facts["delays"])
    mean = epipress.fit("recovery", lithuania).quantities["mean_recovery_days"]
    tried = range(600)
    hits = simulated_hits(tried)
    coverage = float(np.mean(hits))
    return [
        Measurement("Lithuania, to 6 August 2020: the shift", f"{shift:.0f} days", "28 days", "the same", shift == 28),
        Measurement("Its discount", f"{discount:.3f}", "0.11", "0.11 to 0.12", 0.11 <= discount <= 0.12),
        Measurement("The RMSE of each delay", errors, "the exponential fails"),
        Measurement("The default's mean delay", f"{mean.value:.1f} days ({mean.lower:.1f} to {mean.upper:.1f})"),
        Measurement(
            f"{len(tried)} simulated outbreaks, {len(hits)} estimated: the default's 95% interval holds the mean delay",
            f"{coverage:.1%}",
            "",
            "at least 90%",
            coverage >= 0.9,
        ),
        *sweep(shared, "recovery", "mean_recovery_days", "{:.1f} days", sound),
    ]
