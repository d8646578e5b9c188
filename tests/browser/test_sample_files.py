"""The files of the built sample. These need no browser, but share its build."""

import gzip
import json
import posixpath
import re
from datetime import date

import pytest

from tests.site.pages import dead_links, parsed, read_site, texts, words


@pytest.fixture(scope="module")
def files(sample_site):
    return read_site(sample_site)


@pytest.fixture(scope="module")
def pages(files):
    return {path: parsed(files, path) for path in files if path.endswith((".html", ".md"))}


def region_pages(pages):
    found = {path: page for path, page in pages.items() if path.startswith("regions/") and path.endswith(".html")}
    assert len(found) >= 9
    return found


def test_every_link_is_relative_and_leads_somewhere(files, pages):
    assert dead_links(files, pages) == []


def test_nothing_is_loaded_from_another_host(files, pages):
    for path, page in pages.items():
        assert not [tag for tag in page.select("[src], link[href]") if "//" in tag.get("src", tag.get("href"))], path
    for path in (path for path in files if path.endswith((".css", ".svg"))):
        assert not re.search(r"@import|(url\(|href=)[\"']?(https?:)?//", files[path]), path


def test_every_page_and_the_feed_say_that_the_data_are_simulated(files, pages):
    for path, page in pages.items():
        assert "The data on this site are simulated." in words(page.body or page)[:300], path
    assert "simulated" in files["feed.xml"]
    assert all(json.loads(files[path])["simulated"] for path in files if path.endswith("results.json"))


def test_each_twin_has_its_pages_sections_figures_and_tables_on_github(pages):
    for path, page in region_pages(pages).items():
        twin = pages[path.removesuffix("html") + "md"]
        assert texts(twin, "h1") == texts(page, "h1")
        assert sorted(texts(twin, "h2")) == sorted(texts(page, "h2"))
        assert {image["src"]: image["alt"] for image in twin.select("img")} == {
            image["src"]: image["alt"] for image in page.select("main img")
        }
        assert len(twin.select("table")) == len(page.select("table"))
        assert not twin.select("pre, script, style, svg")


def test_no_markup_or_missing_value_shows_as_text(pages):
    leftovers = re.compile(r"\*\*|\]\(|\| *:?--|\{\{|\{%|<!--|&\w+;")
    missing = re.compile(r"\b(nan|inf|None(?! [a-z]))\b")
    for path, page in pages.items():
        prose = page.find_all(string=lambda text: not text.find_parent(["script", "style", "code", "math"]))
        assert not leftovers.search(" ".join(prose)), path
        assert path.startswith("methods/") or not missing.search(" ".join(prose)), path


def test_every_figure_has_alt_text_and_its_data(files, pages):
    for path, page in region_pages(pages).items():
        assert page.select("figure.chart")
        for figure in page.select("figure.chart:has(img)"):
            assert len(figure.img["alt"]) > len(figure.figcaption.contents[0]) / 2, path
            assert files[posixpath.join(posixpath.dirname(path), figure.a["href"])].count("\n") > 1


def test_a_region_page_is_under_300_kb_compressed_with_all_that_it_loads(sample_site, pages):
    for path, page in region_pages(pages).items():
        links = {tag.get("src") or tag["href"] for tag in page.select("[src], link[rel=stylesheet], link[rel=icon]")}
        loaded = [sample_site / path, *((sample_site / path).parent / link for link in links)]
        assert sum(file.suffix == ".svg" for file in loaded) > 1
        assert sum(len(gzip.compress(file.read_bytes(), 6)) for file in loaded) < 300_000


def test_pages_carry_the_datas_date_and_not_the_clocks(files, pages):
    as_of, today = date.fromisoformat(json.loads(files["regions/samplia/results.json"])["as_of"]), date.today()
    for path in pages.keys() - {"404.html"}:
        assert f"Data to {as_of.day} {as_of:%B %Y}" in files[path], path
    assert not [path for path, text in files.items() if f"{today}" in text or f"{today:%B %Y}" in text]
