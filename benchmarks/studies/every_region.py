"""One model's default over every region of both vintages of JHU's files. A failure stops the benchmark."""

import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import epipress
from benchmarks.jhu import VINTAGES, read_jhu
from benchmarks.measure import Measurement
from epipress.plugin import Region, Report, Withheld


def jhu_regions(shared: Path, vintage: str) -> list[Region]:
    return list(read_jhu(shared, vintage).values())


def estimates(model: str, regions: list[Region], **options: object) -> dict[str, Report]:
    """By name, for the regions where the model is not withheld."""
    reports = {}
    for region in regions:
        with suppress(Withheld):
            reports[region.name] = epipress.fit(model, region, disease="covid-19", **options)
    return reports


def sweep(shared: Path, model: str, quantity: str, shown: str, sound: Callable[[Report], bool]) -> list[Measurement]:
    """The extremes of `quantity`, in the format `shown`, and how many reports are not `sound`."""
    rows = []
    for vintage, title in VINTAGES.items():
        regions = jhu_regions(shared, vintage)
        start = time.process_time()
        reports = estimates(model, regions)
        seconds = (time.process_time() - start) / len(regions)
        values = sorted((report.quantities[quantity].value, name) for name, report in reports.items())
        least, most = (f"{shown.format(value)} ({name})" for value, name in (values[0], values[-1]))
        absurd = sum(not sound(report) for report in reports.values())
        ours = f"{len(reports)} estimated, from {least} to {most}; {absurd} absurd; {seconds:.3f} CPU s a region"
        rows.append(Measurement(f"{title}: the default on {len(regions)} regions", ours, "", "none absurd", not absurd))
    return rows
