"""What `epipress check` prints."""

import csv
from collections.abc import Sequence
from typing import TextIO

from epipress.counts.regions import Dataset, Region
from epipress.sources.load import Archive


def describe(archive: Archive, dataset: Dataset, regions: Sequence[Region]) -> str:
    return "\n".join(f"{region.id}: {', '.join(region.series)}" for region in regions)


def write_counts(regions: Sequence[Region], out: TextIO) -> None:
    writer = csv.writer(out, lineterminator="\n")
    writer.writerow(["region", "date", "series", "new", "total"])
    for region in regions:
        for name, series in region.series.items():
            for day, new, total in zip(series.dates, series.new, series.total, strict=True):
                writer.writerow([region.id, day, name, f"{new:.15g}", f"{total:.15g}"])
