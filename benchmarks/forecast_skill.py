"""Forecasts beside the European Forecast Hub's ensemble, and beside the hubs' baseline elsewhere. Three minutes."""

import re
import resource
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

import epipress
from benchmarks.forecast_weights import HUB_COUNTRIES
from benchmarks.measure import Measurement
from epipress.plugin import Context, Disease, Options, Region
from models.forecast.forecasts import issue
from models.forecast.history import prepare
from models.forecast.pooling import pool
from models.forecast.scoring import HORIZONS, Tally, baseline, log_score, tally, total
from models.forecast.weeks import outcomes, reported_weeks, weeks_to

CAVEATS = "The hub forecast on Mondays from unrevised data; this backtest has a day less of data, but revised"
HUB_LAST_DAY, HUB_WEEKS = "2023-01-07", 97


def hub_rows(shared: Path) -> list[Measurement]:
    """The reference scorer, which runs `epipress backtest`."""
    before, start = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    scored = subprocess.run([sys.executable, shared / "tools/score.py", "forecasts"], capture_output=True, text=True)
    seconds, after = time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    if not (overall := re.search(r"log scale ([\d.]+).* missing ([\d.]+)%", scored.stdout)):
        raise RuntimeError(scored.stderr)
    ratio, missing = map(float, overall.groups())
    rows = [
        Measurement("Log-scale score, against the hub's ensemble", f"{ratio:.3f}", CAVEATS, "at most 1", ratio <= 1)
    ]
    series = ""
    for name, horizon, numbers in re.findall(r"^([a-z]*) +(\d)((?: +[\d.]+){5})$", scored.stdout, re.MULTILINE):
        series, (log, natural, _, in_50, in_95) = name or series, map(float, numbers.split())
        rows.append(
            Measurement(
                f"{series.capitalize()}, week {horizon}",
                f"log {log:.3f}, natural {natural:.3f}; ranges held {in_50:.0%} and {in_95:.1%}",
                "ensemble 1",
                "natural at most 1.25; 44% to 62% and 92% to 98%",
                natural <= 1.25 and 0.44 <= in_50 <= 0.62 and 0.92 <= in_95 <= 0.98,
            )
        )
    return [
        *rows,
        Measurement("Forecasts withheld", f"{missing:.1f}%", "", "at most 1%", missing <= 1),
        Measurement("The scoring run", f"{seconds:.0f} s; {cpu:.0f} CPU s", "", "at most 300 s", seconds <= 300),
    ]


def replay(regions: Sequence[Region], dates: int) -> dict[str, list[Tally]]:
    """By series and horizon, the record that the regions' pages would show if it went back so many weeks."""
    prepared = {region.id: prepare(region, Options(), dates) or {} for region in regions}
    pooled = pool(prepared, Options())
    tallies: dict[str, list[list[Tally]]] = {}
    for region in regions:
        context = Context(Disease.model_validate({}), np.random.default_rng(0), prepared[region.id], pooled)
        for name, quantiles in issue(region, context, dates).items():
            series = region.series[name]
            reported = reported_weeks(series, weeks_to(region.as_of, dates + len(series)))
            happened = outcomes(reported)[-dates:]
            known = range(len(reported) - dates + 1, len(reported) + 1)
            plain = log_score(np.array([baseline(reported[:weeks]) for weeks in known]), happened)
            by_horizon = [tally(quantiles[:, h], happened[:, h], plain[:, h]) for h in range(len(HORIZONS))]
            tallies.setdefault(name, []).append(by_horizon)
    return {name: [total(each) for each in zip(*rows, strict=True)] for name, rows in tallies.items()}


def baseline_rows(what: str, tallies: Mapping[str, Sequence[Tally]], most: float | None = None) -> list[Measurement]:
    """`most` is the target for the first two weeks."""
    return [
        Measurement(
            f"{what}{f', {name}' if len(tallies) > 1 else ''}, week {horizon}",
            f"log {each.relative_score:.3f}; ranges held {each.inside_50 / each.forecasts:.0%} "
            f"and {each.inside_95 / each.forecasts:.1%} of {each.forecasts:,.0f}",
            "baseline 1",
            *((f"at most {most:.2f}", each.relative_score <= most) if most and horizon <= 2 else ("", None)),
        )
        for name in tallies
        for horizon, each in zip(HORIZONS, tallies[name], strict=True)
    ]


def run(shared: Path) -> list[Measurement]:
    flu = epipress.read(shared / "data/formats/flusight_target-hospital-admissions.csv")
    weeks = max(len(region.series["cases"]) for region in flu.values())
    world = epipress.read(*sorted((shared / "data/jhu").glob("*.csv")), as_of=HUB_LAST_DAY)
    compared = {world.find(name).id for name in pd.read_csv(shared / "reference/hub_scores.csv").country.unique()}
    others = [each for each in world.under(None) if each.code in HUB_COUNTRIES.split() and each.id not in compared]
    return [
        *hub_rows(shared),
        *baseline_rows(f"The hub's other {len(others)} countries", replay(others, HUB_WEEKS)),
        *baseline_rows("US influenza admissions", replay(list(flu.values()), weeks), most=0.9),
    ]
