"""The model through a build and a backtest."""

import csv
import subprocess
import sys

import numpy as np
import pytest

import epipress
from epipress.cli import main
from epipress.models.growth import calls, options, solving
from epipress.models.growth.posterior import Diagnostics
from epipress.simulate import simulate

DAYS = np.arange(42)
REGIONS = {
    "Up": np.round(100 * np.exp(0.05 * DAYS)),
    "Level": 300 + 10 * (-1) ** DAYS,
    "Small": np.round(0.1 * np.exp(0.115 * DAYS)),
    "Over": np.round(40 * np.exp(-0.25 * DAYS)),
    "Stopped": np.where(DAYS < 20, 500, 0),
}


@pytest.fixture
def counts(tmp_path):
    rows = [f"{np.datetime64('2021-01-04') + day},{name},{new[day]}" for name, new in REGIONS.items() for day in DAYS]
    path = tmp_path / "counts.csv"
    path.write_text("\n".join(["date,region,new_cases", *rows]))
    return path


def build(counts, **keys):
    output, cache = counts.parent / "output", counts.parent / "cache"
    epipress.build(data=counts, models="growth", output=output, cache=cache, jobs=1, time_limit=0, strict=True, **keys)
    return {path.parent.name: path.read_text("utf-8") for path in output.rglob("index.md")}


def test_each_page_says_what_its_counts_show(counts):
    pages = build(counts, disease="covid-19")
    assert "they were **growing** (over 99% chance)" in pages["up"]
    assert "they would double in about 14" in pages["up"]
    assert "one reporting delay" in pages["up"]
    assert "cannot be told yet" in pages["level"]
    assert "one cluster can look like a trend" in pages["small"]
    assert "The data show no cases for 24 days" in pages["over"]
    assert "No new cases have been reported since 23 January 2021" in pages["stopped"]
    assert "What followed each verdict" in pages["track-record"]


def test_a_region_with_too_few_reports_is_told_so(tmp_path):
    rows = ["2021-01-09,Young,25", "2021-01-16,Young,40", "2021-01-16,New,40"]
    (tmp_path / "counts.csv").write_text("\n".join(["week_ending,region,new_cases", *rows]))
    assert "A trend needs cases in at least" in build(tmp_path / "counts.csv")["new"]


def test_the_page_explains_the_tests_and_names_an_impossible_week(tmp_path):
    tests = np.repeat([5000, 5000, 20, 5000, 5000, 10_000], 7)
    rows = [f"{np.datetime64('2021-01-04') + day},Up,{REGIONS['Up'][day]},{tests[day]}" for day in DAYS]
    (tmp_path / "counts.csv").write_text("\n".join(["date,region,new_cases,new_tests", *rows]))
    page = build(tmp_path / "counts.csv")["up"]
    assert "rising, but so was testing" in page
    assert "70,000 tests in the week to 14 February 2021, 100% more than the week before" in page
    assert "The week to 24 January 2021 is left out" in page
    assert "The reproduction number is not given" in page


@pytest.mark.parametrize(("r_hat", "warned"), [(1.004, False), (1.3, True)])
def test_the_page_shows_the_samplers_diagnostics(counts, monkeypatch, r_hat, warned):
    diagnostics = Diagnostics(r_hat, 640.0, 2, 1000)
    monkeypatch.setattr(
        calls, "solve", lambda *asked: [each._replace(diagnostics=diagnostics) for each in solving.solve(*asked)]
    )
    page = build(counts, regions="Up")["up"]
    assert f"R-hat at most {r_hat:.3f}, effective sample size at least 640, and 2 divergences" in page
    assert ("has not settled" in page) == warned


def test_without_the_extra_asking_for_pyro_says_how_to_install_it(monkeypatch):
    monkeypatch.setattr(options, "find_spec", lambda name: None)
    with pytest.raises(epipress.InputError, match=r"pip install .*\[pyro\]"):
        epipress.fit("growth", simulate(days=30, seed=0).region(), engine="pyro")


def test_the_fast_engine_does_not_import_torch(counts):
    script = (
        "import sys, epipress\n"
        f"region = epipress.read({str(counts)!r}, cache={str(counts.parent / 'cache')!r})['up']\n"
        "for method in ('default', 'published'): epipress.fit('growth', region, method=method)\n"
        "sys.exit('torch' in sys.modules or 'pyro' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_a_backtest_gives_the_chances_that_builds_on_those_dates_would(counts, monkeypatch):
    command = "backtest --data counts.csv --model growth --from 2021-02-07 --to 2021-02-14 --output out"
    monkeypatch.chdir(counts.parent)
    main([*command.split(), "--every", "7", "--jobs", "1"], standalone_mode=False)
    rows = list(csv.DictReader((counts.parent / "out" / "trend.csv").read_text().splitlines()))
    assert sorted(row["location"] for row in rows) == ["level", "level", "small", "small", "up", "up"]
    for row in rows:
        region = epipress.read(counts, as_of=row["reference_date"], cache=counts.parent / "cache")[row["location"]]
        chance = epipress.fit("growth", region).quantities["p_growing"].value
        assert float(row["p_growing"]) == pytest.approx(chance, abs=1e-4)


def test_weekly_counts_are_shown_by_the_week_and_their_daily_file_stays(tmp_path):
    rows = [f"{np.datetime64('2021-01-10') + 7 * week},Flat,700" for week in range(12)]
    (tmp_path / "counts.csv").write_text("\n".join(["week_ending,region,new_cases", *rows]))
    page = build(tmp_path / "counts.csv")["flat"]
    assert ("growth-reports.svg" in page, "growth-cases.svg" in page) == (True, False)
    for name, count in (("reports", "700"), ("cases", "100")):
        drawn = csv.DictReader((tmp_path / f"output/regions/flat/growth-{name}.csv").read_text("utf-8").splitlines())
        assert {row["reported"] for row in drawn} - {""} == {count}
