"""The growth model's speed, beside R's EpiEstim on the same days."""

import shutil
import subprocess
from functools import partial
from pathlib import Path

import numpy as np

import epipress
from benchmarks.measure import Measurement, cpu_seconds
from epipress.plugin import Region, Report, Series, Withheld

CASES = "time_series_covid19_confirmed_global.csv"
BATCH = 10
"""Both sides are timed in batches, as R's clock ticks in milliseconds."""
EPIESTIM = """
suppressMessages(library(EpiEstim))
cases <- scan("stdin", quiet = TRUE)
once <- function() suppressWarnings(suppressMessages(
    estimate_R(cases, method = "parametric_si", config = make_config(list(mean_si = 4.7, std_si = 2.9)))))
invisible(once())
cat(min(replicate(5, sum(system.time(for (i in 1:%d) once())[1:2]))))
"""


def italy(shared: Path) -> Series:
    """All 1,143 days of the final JHU file."""
    return epipress.read(shared / "data" / "jhu" / CASES).find("Italy").series["cases"]


def first_wave(cases: Series) -> Series:
    """The 56 days from 22 February to 17 April 2020."""
    days = (cases.dates >= np.datetime64("2020-02-22")) & (cases.dates <= np.datetime64("2020-04-17"))
    return Series.from_new("cases", cases.dates[days], cases.new[days])


def fit_afresh(cases: Series, method: str = "default") -> Report:
    """All that a page needs: cleaning, today's estimate, the history and the past weeks' verdicts."""
    region = Region("italy", "Italy", {"cases": cases.until(cases.as_of)})
    return epipress.fit("growth", region, disease="covid-19", method=method)


def epiestim_seconds(cases: Series) -> float | None:
    if not shutil.which("Rscript"):
        return None
    counts = " ".join(f"{count:.0f}" for count in np.maximum(cases.new, 0))
    done = subprocess.run(["Rscript", "-e", EPIESTIM % BATCH], input=counts, capture_output=True, text=True)
    return None if done.returncode else float(done.stdout) / BATCH


def best_of_turns(cases: Series) -> tuple[float, float | None]:
    """Our time and EpiEstim's. They take turns and each keeps its best batch, so that other load weighs on neither."""
    ours, theirs = [], []
    for _ in range(3):
        ours += [cpu_seconds(lambda: [fit_afresh(cases) for _ in range(BATCH)], repeats=1) / BATCH for _ in range(5)]
        theirs.append(epiestim_seconds(cases))
    return min(ours), min(filter(None, theirs), default=None)


def seconds_a_region(path: Path, every: int) -> float:
    regions = list(epipress.read(path).values())[::every]

    def fit_all() -> None:
        for region in regions:
            try:
                epipress.fit("growth", region.until(region.as_of), disease="covid-19")
            except Withheld:
                continue

    return cpu_seconds(fit_all, repeats=1) / len(regions)


def run(shared: Path) -> list[Measurement]:
    whole = italy(shared)
    wave = first_wave(whole)
    short, peer = best_of_turns(wave)
    long = cpu_seconds(partial(fit_afresh, whole))
    return [
        Measurement(
            'Italy, 56 days: CPU time of `epipress.fit("growth", ...)`, with history and past verdicts',
            f"{1000 * short:.0f} ms" + (f", {short / peer:.2f} times" if peer else ""),
            f"{1000 * peer:.0f} ms for EpiEstim's `estimate_R`" if peer else "R or EpiEstim is not installed",
            "at most as long",
            short <= peer if peer else None,
        ),
        Measurement(
            f"Italy, {len(whole):,} days: the same",
            f"{1000 * long:.0f} ms, {long / short:.1f} times",
            f"{1000 * short:.0f} ms for 56 days",
            "at most 25 times",
            long <= 25 * short,
        ),
        *(
            Measurement(f"{name}: the same, mean of every eighth region", f"{1000 * seconds:.0f} ms")
            for folder, name in (("jhu-2020-08", "JHU to August 2020"), ("jhu", "JHU's final file"))
            for seconds in [seconds_a_region(shared / "data" / folder / CASES, every=8)]
        ),
    ]
