"""The embedded sample is what the simulator writes, and shows what its page says that it shows."""

import numpy as np
import pytest

import epipress
from epipress.simulate import delays, sample

LARGE = [province.name for province in sample.PROVINCES if province.population > 10**6]


@pytest.fixture(scope="module")
def regions(root):
    return epipress.read(config=root / "content" / "site.toml")


@pytest.fixture(scope="module")
def truth():
    return sample.outbreaks()


def test_the_committed_files_are_what_the_simulator_writes(root):
    for name, text in sample.files().items():
        committed = (root / "content" / "sample" / name).read_text(encoding="utf-8")
        assert committed.splitlines() == text.splitlines(), "run: python -m epipress.simulate.sample content/sample"


def test_rounding_in_another_numpy_or_scipy_would_not_change_the_sample(monkeypatch):
    """The random streams are frozen, but sums and special functions may differ in their last digits."""
    written, rng = sample.files(), np.random.default_rng(0)
    for name in ("gammainc", "ndtr"):
        exact = getattr(delays, name)

        def rounded(*arguments, exact=exact):
            values = exact(*arguments)
            return np.sort(values * (1 - 4e-16 * rng.integers(3, size=len(values))))

        monkeypatch.setattr(delays, name, rounded)
    assert sample.files() == written


def test_it_is_one_country_of_eight_provinces_with_national_tests(regions):
    country = regions.find(sample.COUNTRY)
    assert {child.name: (child.population, child.death_rate) for child in country.children} == {
        province.name: (province.population, province.death_rate) for province in sample.PROVINCES
    }
    assert country.population == sum(child.population for child in country.children)
    assert all(set(child.series) == {"cases", "deaths", "recovered"} for child in country.children)
    tests = country.series["tests"].new
    assert tests[-7:].sum() < 0.9 * tests[-14:-7].sum()


def test_cleaning_finds_each_planted_artefact_and_no_other(regions):
    found = {
        child.name: {note.code.removeprefix("cleaning.") for note in child.series["cases"].periods.notes}
        for child in regions.find(sample.COUNTRY).children
    }
    assert {name: codes for name, codes in found.items() if codes} == {
        "Upper Figment": {"backlog"},
        "Lower Figment": {"revised"},
        "Fablemoor": {"weekly", "newest_week"},
        "Pretendale": {"catch_up"},
        "Notional Bay": {"catch_up"},
    }


def test_growth_is_recovered_in_the_large_provinces(regions, truth):
    """Of seven 95% intervals, one may well miss."""
    rates = [epipress.fit("growth", regions.find(name)).quantities["growth_rate"] for name in LARGE]
    true = [truth[name].growth_rate[-1] for name in LARGE]
    assert sum(rate.lower < value < rate.upper for rate, value in zip(rates, true, strict=True)) >= len(LARGE) - 1
    assert np.mean(np.abs(np.subtract([rate.value for rate in rates], true))) < 0.015


@pytest.mark.parametrize("name", LARGE)
def test_infections_and_fatality_are_recovered(regions, truth, name):
    found = epipress.fit("infections", regions.find(name), disease="covid-19").quantities
    assert found["infections"].lower < truth[name].infections_by_report.sum() < found["infections"].upper
    assert found["case_fatality"].value == pytest.approx(truth[name].case_fatality, rel=0.12)
