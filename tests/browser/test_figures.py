"""Pointing at a figure gives the values that it was drawn from, and its text fits in a real font."""

import re
from xml.etree import ElementTree

import pytest
from playwright.sync_api import expect

import epipress

MODEL = """
import numpy as np

from epipress.plugin import Band, Bars, Chart, Line, Model, Points, Report


def fit(region, options, context):
    days, count = np.datetime64("2020-03-02") + np.arange(1143), np.arange(1143.0)
    month, rise = days[:28], count[:28]
    spiked = np.where(count == 670, 123_456, 100 + count)
    share = np.array([0.01, 0.1, 1.0])
    charts = [
        Chart("daily", [Bars("cases", month, 1000 + rise), Band("range", month, -rise, rise + 0.25)]),
        Chart("weekly", [Bars("cases", month[6::7], 10 * rise[1:5], width=7), Line("trend", month, rise)]),
        Chart("long", [Bars("cases", days, spiked), Line("trend", days, count)], y_unit="count"),
        Chart("log", [Points("dots", np.arange(1.0, 4), share, share / 2, share)], "number", "percent", log_y=True),
    ]
    return Report(charts=charts)


model = Model(fit=fit)
"""
WORDS = """
[charts.log]
x = "$a_b$"
layers.dots = "</script><b>東京</b>"
"""
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
# Each text's box, in the units of the view box, which comes first.
BOXES = """(source) => {
    document.body.innerHTML = source;
    const svg = document.querySelector("svg");
    const edges = ({ x, y, width, height }) => [x, y, x + width, y + height];
    const texts = [...svg.querySelectorAll("text")].map((text) => [text.textContent, ...edges(text.getBBox())]);
    return [edges(svg.viewBox.baseVal), texts];
}"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    site = tmp_path_factory.mktemp("figures")
    (site / "models/known").mkdir(parents=True)
    (site / "models/known/__init__.py").write_text(MODEL)
    (site / "models/known/words.toml").write_text(WORDS, "utf-8")
    (site / "counts.csv").write_text("date,region,new_cases\n2020-03-13,North,1\n2020-03-14,North,2\n")
    (site / "site.toml").write_text('sources = ["counts.csv"]\nmodels = ["known"]\n')
    return epipress.build(config=site / "site.toml", jobs=1, time_limit=0, strict=True).output


@pytest.fixture(scope="module")
def url(serve, folder):
    return f"{serve(folder)}regions/north/index.html"


class Plot:
    """A figure on the page, with places found by the labels on its axes."""

    def __init__(self, page, folder, name):
        self.element = page.locator(f'.plot:has(img[src="known-{name}.svg"])')
        self.tip = self.element.locator(".plot-tip")
        self._svg = ElementTree.parse(folder / f"regions/north/known-{name}.svg").getroot()

    def at(self, label):
        text = next(text for text in self._svg.findall(".//{*}text") if text.text == label)
        scale = self.element.bounding_box()["width"] / float(self._svg.get("viewBox").split()[2])
        return float(text.get("x")) * scale, float(text.get("y")) * scale

    def above(self, label):
        return {"x": self.at(label)[0], "y": 100}

    def says(self, *lines):
        expect(self.tip.locator("> *")).to_have_text(list(lines))


@pytest.fixture
def plot(new_page, url, folder):
    def start(name, **options):
        page = new_page(**options)
        page.goto(url)
        return page, Plot(page, folder, name)

    return start


def test_the_mouse_shows_the_values_of_the_date_beneath_it(plot):
    page, daily = plot("daily")
    daily.element.hover(position=daily.above("9 Mar"))
    daily.says("9 Mar 2020", "Cases 1,007", "Range −7 to 7.25")
    daily.element.hover(position=daily.above("23 Mar"))
    daily.says("23 Mar 2020", "Cases 1,021", "Range −21 to 21.2")
    page.mouse.move(0, 0)
    daily.says()


def test_a_weekly_bar_speaks_for_each_of_its_days(plot):
    _, weekly = plot("weekly")
    weekly.element.hover(position=weekly.above("9 Mar"))
    weekly.says("9 Mar 2020", re.compile(r"^Cases \(9\s?–\s?15 Mar\) 20$"), "Trend 7")


def test_a_lone_spike_in_three_years_can_be_pointed_at(plot):
    _, long = plot("long")
    long.element.focus()
    long.says("18 Apr 2023", "Cases 1,242", "Trend 1,142")
    long.element.hover(position=long.above("2022"))
    long.says("1 Jan 2022", "Cases 123,456", "Trend 670")


def test_the_marker_lies_on_a_log_axis_and_labels_stay_text(plot):
    _, log = plot("log")
    log.element.hover(position=log.above("2"))
    log.says("$a_b$: 2", "</script><b>東京</b> 10% (5% to 10%)")
    dot, image = log.element.locator(".plot-dot").bounding_box(), log.element.bounding_box()
    assert dot["x"] + dot["width"] / 2 - image["x"] == pytest.approx(log.at("2")[0], abs=1)
    # A label's baseline is a third of its size below its grid line.
    assert dot["y"] + dot["height"] / 2 - image["y"] == pytest.approx(log.at("10%")[1] - 5, abs=1.5)


def test_the_keys_step_through_the_values(plot):
    page, daily = plot("daily")
    daily.element.focus()
    for key, day in [("ArrowRight", 29), ("ArrowLeft", 28), ("Home", 2), ("ArrowLeft", 2), ("ArrowRight", 3)]:
        page.keyboard.press(key)
        expect(daily.tip).to_contain_text(f"{day} Mar 2020Cases {998 + day:,}")
    page.keyboard.press("Escape")
    daily.says()
    page.keyboard.press("End")
    expect(daily.tip).to_contain_text("29 Mar 2020")
    page.keyboard.press("Tab")
    daily.says()


def test_a_tap_shows_values_inside_the_screen_until_a_tap_elsewhere(plot):
    page, daily = plot("daily", **PHONE)
    for label, cases in [("2 Mar", "1,000"), ("16 Mar", "1,014"), ("23 Mar", "1,021")]:
        daily.element.tap(position=daily.above(label))
        expect(daily.tip).to_contain_text(f"{label} 2020Cases {cases}")
        tip, cursor = daily.tip.bounding_box(), daily.element.locator(".plot-cursor").bounding_box()
        assert 0 <= tip["x"] <= 360 - tip["width"]
        clear = tip["y"] + tip["height"] <= cursor["y"] or tip["y"] >= cursor["y"] + cursor["height"]
        assert clear or not tip["x"] < cursor["x"] < tip["x"] + tip["width"]
    page.locator("h1").tap()
    daily.says()


def test_values_stay_on_the_screen_when_a_figure_is_at_its_top(plot):
    page, weekly = plot("weekly", **PHONE)
    weekly.element.evaluate("(plot) => scrollBy(0, plot.getBoundingClientRect().top)")
    page.touchscreen.tap(180, 100)
    expect(weekly.tip).to_contain_text("Cases")
    assert weekly.tip.bounding_box()["y"] >= 0


def test_the_link_under_a_figure_downloads_its_data(plot):
    page, _ = plot("weekly")
    with page.expect_download() as download:
        page.locator('.chart:has(img[src="known-weekly.svg"]) a').click()
    rows = download.value.path().read_text().splitlines()
    assert (rows[0], rows[14]) == ("date,cases,cases_days,trend", "2020-03-15,20,7,13")


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_a_figure_opened_alone_has_the_colour_of_the_page(new_page, url, scheme):
    page = new_page(color_scheme=scheme)
    page.goto(url)
    paper = page.evaluate("getComputedStyle(document.body).backgroundColor")
    # With no page to name an icon, the browser asks for one at the server's root.
    page.route("**/favicon.ico", lambda route: route.fulfill(status=204))
    page.goto(url.replace("index.html", "known-daily.svg"))
    expect(page.locator("rect")).to_have_css("fill", paper)


def test_no_text_in_any_figure_is_cut_off_or_overlaps(page, sample_site, folder):
    files = [*sample_site.glob("regions/**/*.svg"), *folder.glob("regions/**/*.svg")]
    assert len(files) > 50
    for file in files:
        (_, _, width, height), texts = page.evaluate(BOXES, file.read_text("utf-8"))
        for index, (text, left, top, right, bottom) in enumerate(texts):
            assert 0 <= left <= right <= width, (file, text)
            assert 0 <= top <= bottom <= height, (file, text)
            # A line's box has room above and below its letters.
            slack = (bottom - top) / 4
            for other, x0, y0, x1, y1 in texts[:index]:
                assert right <= x0 or x1 <= left or bottom - slack <= y0 or y1 <= top + slack, (file, text, other)
