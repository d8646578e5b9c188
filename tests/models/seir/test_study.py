"""The model on the study's file."""

import csv

import numpy as np
import pytest

import epipress
from benchmarks.studies.seir import PUBLISHED_NEW, PUBLISHED_TOTALS, STUDY


def rows(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_study_site_has_the_studys_figures(shared, tmp_path):
    built = epipress.build(
        STUDY, mirror=shared / "data", output=tmp_path / "out", cache=tmp_path / "cache", jobs=1, time_limit=0
    )
    figures = {row["quantity"]: float(row["value"]) for row in rows(built.output / "data" / "summary.csv")}
    assert figures["projected_total"] == pytest.approx(4457, rel=0.02)
    assert [figures[rate] for rate in ("beta", "sigma", "gamma")] == pytest.approx([0.999, 0.185, 0.314], abs=0.001)

    folder = built.output / "regions" / "bangladesh"
    table = rows(folder / "seir-projection.csv")
    assert (table[0]["date"], table[-1]["date"]) == ("2020-04-12", "2020-04-21")
    assert np.array([row["projected_total"] for row in table], float) == pytest.approx(PUBLISHED_TOTALS, rel=0.02)
    assert np.array([row["projected_new"] for row in table], float) == pytest.approx(PUBLISHED_NEW, rel=0.02)
    page = (folder / "index.md").read_text("utf-8")
    for words in ("peak around 14 June 2020", "July 2020", "a scenario, not a forecast", "β on the limit"):
        assert words in page


def test_the_default_finds_that_the_studys_data_favour_no_ascertainment(shared):
    bangladesh = epipress.read(config=STUDY, mirror=shared / "data")["bangladesh"]
    facts = epipress.fit("seir", bangladesh, disease="covid-19").facts
    assert (facts["direction"], facts["told_apart"]) == ("rising", False)
