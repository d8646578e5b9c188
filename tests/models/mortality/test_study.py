"""The model on the study's files, and on others that it was not made for."""

import csv

import numpy as np
import pytest

import epipress
from benchmarks.studies.mortality import STUDY, contest, india, italy


def test_the_study_site_has_the_studys_figures(shared, tmp_path):
    built = epipress.build(
        STUDY, mirror=shared / "data", output=tmp_path / "out", cache=tmp_path / "cache", jobs=1, time_limit=0
    )
    with (built.output / "data" / "summary.csv").open(encoding="utf-8") as file:
        figures = {row["quantity"]: float(row["value"]) for row in csv.DictReader(file) if row["region"] == "india"}
    assert figures == pytest.approx({"expected_deaths": 1511.9, "learned_deaths": 1903.0, "survivors": 36013}, abs=0.05)
    page = (built.output / "regions" / "india" / "index.md").read_text("utf-8")
    for words in ("37,916", "the plain rule did better here", "| Maharashtra |"):
        assert words in page


def test_the_errors_trend_lines_are_the_papers(shared):
    facts = epipress.fit("mortality", india(shared, "2020-05-08"), method="published", start="2020-03-30").facts
    assert (facts["quadratic_r2"], facts["cubic_r2"]) == pytest.approx((0.943, 0.985), abs=0.002)


def test_the_default_beats_the_published_method_on_india(shared):
    days = np.arange("2020-04-09", "2020-05-10", dtype="datetime64[D]")
    errors = contest([india(shared, "2020-05-10")], days, start="2020-03-30")
    assert len(errors.default) == len(days)
    assert errors.default.mean() < errors.published.mean() / 2


def test_the_default_beats_the_published_method_and_the_plain_rule_on_italys_regions(shared):
    whole = italy(shared)
    errors = contest([whole, *whole.children], np.arange("2020-03-20", "2021-06-01", 29, dtype="datetime64[D]"))
    assert len(errors.default) > 200
    assert errors.default.mean() < min(errors.published.mean(), errors.plain.mean())
    assert errors.covered.mean() > 0.9
