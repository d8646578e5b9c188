"""CPU time of the survival, mortality, recovery and SEIR models over JHU's files of August 2020, figures aside."""

import time
from collections import Counter
from pathlib import Path

import epipress
from benchmarks.measure import Measurement
from epipress.plugin import Region, Withheld

MODELS = ("survival", "mortality", "recovery", "seir")
MOST_SECONDS = 0.5


def run(shared: Path) -> list[Measurement]:
    files = sorted((shared / "data" / "jhu-2020-08").glob("*.csv"))
    regions = list(epipress.read(*files, shared / "data" / "jhu" / "UID_ISO_FIPS_LookUp_Table.csv").values())
    seconds, statuses = {}, {}
    for model in MODELS:
        start = time.process_time()
        statuses[model] = Counter(status(model, region) for region in regions)
        seconds[model] = (time.process_time() - start) / len(regions)
    total = sum(seconds.values())
    rows = [
        Measurement(
            f"`{model}`: CPU time a region",
            f"{seconds[model]:.3f} s ({seconds[model] / total:.0%} of the four); "
            f"{statuses[model]['ok']} estimated, {statuses[model]['withheld']} withheld",
        )
        for model in MODELS
    ]
    what = f"The four together: CPU time a region, over {len(regions)} regions, cleaning included"
    return [*rows, Measurement(what, f"{total:.3f} s", "", f"at most {MOST_SECONDS} s", total <= MOST_SECONDS)]


def status(model: str, region: Region) -> str:
    """A failure is not caught, and so stops the benchmark."""
    try:
        epipress.fit(model, region, disease="covid-19")
    except Withheld:
        return "withheld"
    return "ok"
