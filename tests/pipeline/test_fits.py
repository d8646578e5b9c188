"""Models that build on others, pool over some regions, and remember past fits."""

import shutil

import pytest

import epipress
from epipress import InputError

BASE = """
from pathlib import Path
from epipress.plugin import Model, NotApplicable, Quantity, Report, remember

def total(name, counts):
    with Path({calls!r}).open("a") as calls:
        calls.write(f"{{name}} {{len(counts)}}\\n")
    return float(counts.sum())

def estimate(region, options, context):
    if region.id == "cedar":
        raise NotApplicable("Not here.")
    new = region.series["cases"].new
    return remember(total, region.id, new[:8]) + remember(total, region.id, new[8:])

model = Model(estimate=estimate, fit=lambda region, options, context: Report({{"total": Quantity(context.estimate)}}))
"""
ABOVE = """
from epipress.plugin import Model, Quantity, Report

def fit(region, options, context):
    own = context.given.get("base", -1)
    return Report({"total": Quantity(own), "pooled": Quantity(context.pooled), "own": Quantity(context.prepared)})

model = Model(
    fit=fit,
    builds_on=["base"],
    learns_from=2,
    prepare=lambda region, options, given: given.get("base", 0),
    pool=lambda prepared, options: 1000 * len(prepared) + max(prepared.values()),
)
"""


@pytest.fixture
def site(toy_site):
    toy_site.calls = toy_site.traps / "calls"
    toy_site.write("models/base/__init__.py", BASE.format(calls=str(toy_site.calls)))
    toy_site.write("models/toy/__init__.py", ABOVE)
    return toy_site


def test_a_foundation_runs_once_and_unshown(site):
    site.build()
    assert site.values() == {"alder": 200, "birch": 400, "cedar": -1, "damson": 800}
    assert site.values("own")["birch"] == 400
    assert set(site.values("pooled").values()) == {2800}
    assert {row["model"] for row in site.rows("status")} == {"toy"}
    assert len(site.calls.read_text().splitlines()) == 6


def test_fit_from_python_gives_what_the_build_does(site, monkeypatch):
    monkeypatch.chdir(site.folder)
    report = epipress.fit("toy", epipress.read()["birch"])
    assert {name: each.value for name, each in report.quantities.items()} == {"total": 400, "pooled": 2800, "own": 400}


def test_a_new_day_repeats_no_past_fit_and_gives_a_cold_builds_bytes(site):
    site.build(models=["base", "toy"])
    assert {row["status"] for row in site.rows("status") if row["region"] == "cedar" and row["model"] == "base"} == {
        "withheld"
    }
    site.calls.unlink()
    site.write_counts(days=21)
    site.build(models=["base", "toy"])
    assert sorted(site.calls.read_text().splitlines()) == ["alder 13", "birch 13", "damson 13"]
    warm = site.files()
    shutil.rmtree(site.cache)
    site.build(models=["base", "toy"])
    assert site.files() == warm


@pytest.mark.parametrize(("cycle", "repeated"), [(7, False), (9, True)])
def test_a_call_is_remembered_through_a_week_of_builds_that_do_not_make_it(site, cycle, repeated):
    source = BASE.format(calls=str(site.calls)).replace("new[8:]", f"new[: len(new) % {cycle} + 9]")
    site.write("models/base/__init__.py", source)
    for days in range(20, 21 + cycle):
        site.calls.unlink(missing_ok=True)
        site.write_counts(days=days)
        site.build(models=["base"], regions=["alder"])
    assert site.calls.exists() == repeated


@pytest.mark.parametrize(("name", "message"), [("toy", "build on each other"), ("bass", 'Did you mean "base"')])
def test_a_wrong_foundation_is_refused(site, name, message):
    site.write("models/toy/__init__.py", ABOVE.replace('["base"]', f'["{name}"]'))
    with pytest.raises(InputError, match=message):
        site.build()
