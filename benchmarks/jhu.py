"""JHU's global files, in two vintages, by the name of their folder."""

from pathlib import Path

import epipress
from epipress.counts.regions import Dataset

VINTAGES = {"jhu-2020-08": "JHU of August 2020", "jhu": "Final JHU files"}


def jhu_files(shared: Path, vintage: str) -> list[Path]:
    """The counts, and the lookup table that has the populations."""
    counts = sorted((shared / "data" / vintage).glob("time_series_*.csv"))
    return [*counts, shared / "data" / "jhu" / "UID_ISO_FIPS_LookUp_Table.csv"]


def read_jhu(shared: Path, vintage: str = "jhu") -> Dataset:
    return epipress.read(*jhu_files(shared, vintage))
