"""Names that look like markup, formulas, paths and templates, from a data file to every file of the site."""

import csv
import io
import json
import re
from datetime import date, timedelta
from xml.etree import ElementTree

import feedparser
import pytest
from playwright.sync_api import expect

import epipress
from tests.site.pages import dead_links, parsed, read_site, texts, words

NAMES = [
    "<b>x</b>",
    "=1+1",
    "../up",
    "{{ 7*7 }}",
    "$a_b$",
    "CON",
    "東京",
    "</script><!--",
    "A | \"B\" & 'C' *d* [e](f)",
    "Llanfairpwllgwyngyllgogerychwyrndrobwllllantysiliogogogoch",
]
TITLE = "<b>x</b> {{ 7*7 }} $a_b$ & 東京"
WINDOWS_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Each region's cases rise and then fall, so that each has figures and an entry in the feed."""
    home = tmp_path_factory.mktemp("names")
    with (home / "counts.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["date", "region", "new_cases"])
        for day in range(56):
            count = round(2000 * 0.93 ** abs(day - 35))
            writer.writerows([date(2020, 3, 1) + timedelta(day), name, count] for name in NAMES)
    squares = [{"type": "Polygon", "coordinates": [[[x, 0], [x + 1, 0], [x, 1], [x, 0]]]} for x in range(len(NAMES))]
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": shape}
        for name, shape in zip(NAMES, squares, strict=True)
    ]
    (home / "map.json").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    (home / "site.toml").write_text(
        f"""title = '{TITLE}'
        description = '{TITLE}'
        models = ["growth"]
        disease = {{ preset = "covid-19", label = '{TITLE}' }}
        sources = [{{ path = "counts.csv", credit = '{TITLE}', licence = '{TITLE}' }}]
        map = {{ path = "map.json", credit = '{TITLE}' }}""",
        "utf-8",
    )
    epipress.build(
        home / "site.toml", output=home / "out/site", cache=home / "cache", jobs=1, time_limit=0, strict=True
    )
    return home / "out/site"


@pytest.fixture(scope="module")
def files(folder):
    return read_site(folder)


@pytest.fixture(scope="module")
def ids(files):
    """By name, from the JSON results."""
    results = [json.loads(text) for path, text in files.items() if path.endswith("results.json")]
    assert sorted(result["name"] for result in results) == sorted(NAMES)
    return {result["name"]: result["region"] for result in results}


def test_paths_are_plain_stay_inside_and_can_be_made_on_windows(folder, ids):
    assert [each.name for each in folder.parent.iterdir() if not each.name.startswith(".")] == ["site"]
    assert sorted(each.name for each in (folder / "regions").iterdir()) == sorted(ids.values())
    for region_id in ids.values():
        assert re.fullmatch(r"\w[\w-]*", region_id)
        assert not WINDOWS_DEVICES.fullmatch(region_id)


@pytest.mark.parametrize("kind", ["html", "md"])
def test_pages_show_names_and_titles_as_they_are(files, ids, kind):
    pages = {path: parsed(files, path) for path in files if path.endswith(f".{kind}")}
    assert dead_links(files, pages) == []
    for path, page in pages.items():
        assert TITLE in words(page), path
        assert not page.select("b"), path
    assert sorted(texts(pages[f"index.{kind}"], "tbody a")) == sorted(NAMES)
    for name, region_id in ids.items():
        page = pages[f"regions/{region_id}/index.{kind}"]
        assert texts(page, "h1") == [name]
        assert not page.select("math, em")


def test_no_twin_holds_what_github_or_jekyll_would_evaluate(files):
    for path in (path for path in files if path.endswith(".md") and not path.startswith("methods/growth")):
        assert not re.search(r"\{\{|(?<!<span>\\)\$", files[path]), path


def test_figures_are_well_formed_and_the_map_names_its_shapes(files):
    figures = [ElementTree.fromstring(text.encode()) for path, text in files.items() if path.endswith(".svg")]
    assert len(figures) > len(NAMES)
    assert not [tag for svg in figures for tag in svg.iter() if tag.tag.endswith(("}b", "}script"))]
    titles = texts(parsed(files, "index.html"), ".map a title")
    assert sorted(title.rpartition(":")[0] for title in titles) == sorted(NAMES)


def test_the_feed_has_names_as_plain_text(files):
    feed = feedparser.parse(files["feed.xml"])
    assert not feed.bozo
    assert feed.feed.title.startswith(TITLE)
    assert {entry.title_detail.type for entry in feed.entries} == {"text/plain"}
    assert {entry.title.rpartition(":")[0] for entry in feed.entries} == set(NAMES)


def test_no_cell_of_any_csv_is_a_formula(files):
    tables = {path: list(csv.reader(io.StringIO(text))) for path, text in files.items() if path.endswith(".csv")}
    cells = {cell for rows in tables.values() for row in rows for cell in row}
    assert not [cell for cell in cells if re.match(r"[=+@]|-(?![\d.e-]+$)", cell)]
    for path in ("data/summary.csv", "data/status.csv"):
        assert {row[1] for row in tables[path][1:]} == {"'=1+1" if name == "=1+1" else name for name in NAMES}


def test_scripts_show_and_find_each_name_and_each_page_fits_a_phone(new_page, serve, folder):
    page = new_page(viewport={"width": 360, "height": 740})
    page.goto(serve(folder))
    for name in NAMES:
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        page.get_by_label("Find a region").fill(name)
        expect(page.locator(".search .results a > span").first).to_have_text(name)
        page.locator(".search .results a").first.click()
        expect(page).to_have_title(f"{name} · {TITLE}")
        page.wait_for_load_state()
    assert page.evaluate("document.documentElement.scrollWidth") == 360
