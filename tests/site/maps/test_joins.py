"""Each shape gets the right region, or none, and a bad file a clear error."""

import csv
import tomllib

import pytest

import epipress
from epipress.errors import InputError
from epipress.site.maps import MapSource, draw_map
from tests.site.maps.squares import box, card, feature, row_of, source


def joined(map_source, cards):
    return {shape.name: shape.region_id for shape in draw_map(map_source, cards).shapes}


def test_names_are_joined_whatever_their_case_accents_and_punctuation():
    cards = [card("a", name="Sao Tome and Principe"), card("b", name="Taiwan*"), card("c", name="東京"), card("d")]
    drawn = draw_map(row_of("SÃO TOMÉ & PRÍNCIPE", "Taiwan", "東京", "京都"), [*cards, card("world", aggregate=True)])
    assert {shape.region_id for shape in drawn.shapes} == {"a", "b", "c", None}
    assert (drawn.unmatched_regions, drawn.unmatched_features) == (["d"], ["京都"])


def test_georgia_is_the_country_among_countries_and_the_state_among_states():
    countries = [card(name) for name in ("georgia", "armenia", "turkey", "us")]
    cards = [*countries, card("us/georgia"), card("us/alabama"), card("us/florida")]
    assert joined(row_of("Georgia", "Armenia"), cards)["Georgia"] == "georgia"
    assert joined(row_of("Georgia", "Alabama"), cards)["Georgia"] == "us/georgia"
    assert draw_map(row_of("Georgia", "Alabama"), cards).unmatched_regions == ["us/florida"]
    assert joined(row_of("Georgia", "Alabama", "Florida"), countries)["Georgia"] is None


def test_states_codes_do_not_pass_for_countries():
    states = {"California": "CA", "Delaware": "DE", "Indiana": "IN", "Texas": "TX", "Ohio": "OH", "Utah": "UT"}
    cards = [card("canada", "CA"), card("germany", "DE"), card("india", "IN"), card("peru", "PE"), card("chad", "TD")]
    shapes = row_of(*({"name": name, "postal": code} for name, code in states.items()))
    assert set(joined(shapes, cards).values()) == {None}


def test_codes_tell_namesakes_apart_and_names_fill_in_for_missing_codes():
    cards = [card("us/ohio/lake", "39085"), card("us/alabama/lake", "1001.0"), card("us/ohio/erie", "39043")]
    shapes = row_of(
        {"name": "Lake", "fips": "39085"},
        {"name": "LAKE", "fips": "01001"},
        {"name": "Erie", "fips": 39043},
        {"name": "Knox", "fips": -99},
    )
    found = joined(shapes, [*cards, card("us/ohio/knox", "39083")])
    assert found == {"Lake": "us/ohio/lake", "LAKE": "us/alabama/lake", "Erie": "us/ohio/erie", "Knox": "us/ohio/knox"}


def test_row_numbers_are_not_codes_unless_the_site_says_so():
    cards = [card(name, str(code)) for code, name in enumerate(["north", "south", "east", "west"])]
    properties = [{"row": row, "name": name} for row, name in enumerate(["South", "East", "North", "Occident"])]
    assert joined(row_of(*properties), cards) == {"South": "south", "East": "east", "North": "north", "Occident": None}
    assert joined(row_of(*properties, key="row"), cards)["South"] == "north"


def test_the_sites_names_overrule_and_reach_any_level():
    cards = [card("denmark"), card("denmark/greenland"), card("burma"), card("somalia")]
    names = {"Myanmar": "Burma", "Greenland": "denmark/greenland", "Somaliland": "Somalia", "Denmark": "Not selected"}
    found = joined(row_of("Denmark", "Greenland", "Myanmar", "Somalia", "Somaliland", names=names), cards)
    assert found == {
        "Denmark": None,
        "Greenland": "denmark/greenland",
        "Myanmar": "burma",
        "Somalia": "somalia",
        "Somaliland": "somalia",
    }


def test_a_lone_region_is_not_mapped_by_its_named_outposts():
    assert set(joined(row_of("US", "Guam", "Canada", names={"Guam": "US"}), [card("us")]).values()) == {None}


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (MapSource("map.json", b"<html>"), "line 1: this is not JSON"),
        (MapSource("map.json", b""), "not JSON"),
        (MapSource("map.json", b"PK\x03\x04\xff\xfe"), "not JSON"),
        (MapSource("map.json", b"[1]"), "FeatureCollection"),
        (MapSource("map.json", b'{"type": "Topology", "objects": {}}'), "'arcs' is missing"),
        (MapSource("map.json", b'{"type": "Topology", "objects": {"land": {}}}', layer="lnd"), 'Did you mean "land"'),
        (source(feature([1, 2, 3])), "damaged"),
        (source({"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 2]}}), "no polygons"),
        (source(feature(box(5e5, 4e6, 6e5, 5e6))), r"\(500000, 4e\+06\), which is no longitude and latitude"),
        (source(feature(box(0, 0, 1, float("nan")))), "no longitude and latitude"),
        (row_of("Aceh", key="nmae"), 'no feature has the property "nmae". Did you mean "name"'),
        (row_of("Aceh", layer="a"), "has no layers"),
        (row_of("Aceh", names={"Acheh": "x"}), 'Did you mean "Aceh"'),
    ],
)
def test_bad_files_are_named_with_the_cause(bad, message):
    with pytest.raises(InputError, match=message) as raised:
        draw_map(bad, [card("aceh")])
    assert "map.json" in str(raised.value)


def test_the_world_site_colours_every_country_that_reported(root, shared, world):
    config = root / "content/world.toml"
    regions = epipress.read(config=config, mirror=shared / "data").values()
    cards = [card(one.id, one.location, *one.other_codes, name=one.name, aggregate=one.aggregate) for one in regions]
    names = tomllib.loads(config.read_text("utf-8"))["map"]["names"]
    drawn = draw_map(MapSource("world", world, names=names), cards)
    found = {shape.name: shape.region_id for shape in drawn.shapes}
    assert [found[name] for name in ("Congo", "Kosovo", "Namibia")] == ["congo-brazzaville", "kosovo", "namibia"]
    assert [found[name] for name in ("Singapore", "Greenland")] == ["singapore", "denmark/greenland"]
    assert all(found[name] for name in names)
    no_countries = {"antarctica", "diamond-princess", "ms-zaandam", "summer-olympics-2020", "winter-olympics-2022"}
    # Natural Earth has no shape for Tuvalu at this scale.
    assert set(drawn.unmatched_regions) - no_countries == {"tuvalu"}


def test_indonesias_provinces(shared):
    folder = shared / "data/indonesia"
    with (folder / "covid_19_indonesia_time_series_all_2020.csv").open(encoding="utf-8-sig") as file:
        provinces = {row["Province"] for row in csv.DictReader(file)} - {""}
    cards = [card("indonesia"), *(card(f"indonesia/{name}", name=name) for name in provinces)]
    drawn = draw_map(MapSource("provinces", (folder / "provinces.geojson").read_bytes()), cards)
    assert drawn.unmatched_features == ["Bangka-Belitung", "Irian Jaya Barat", "Jakarta Raya", "Yogyakarta"]
    assert len(drawn.unmatched_regions) == 5
