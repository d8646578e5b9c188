import csv
import json
import re
import tomllib

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import epipress
from epipress.errors import InputError
from epipress.site.maps import MapSource, Shape, draw_map
from epipress.site.maps.outlines import DOT, area
from epipress.site.maps.projections import azimuthal, equal_earth
from epipress.site.values import Card, Place


def card(region_id, *codes, name=None, aggregate=False):
    return Card(Place(region_id, name or region_id.rpartition("/")[2].title()), codes, aggregate, ())


def box(west, south, east, north):
    return [[west, south], [east, south], [east, north], [west, north], [west, south]]


def feature(*rings, **properties):
    return {"type": "Feature", "properties": properties, "geometry": {"type": "Polygon", "coordinates": rings}}


def source(*features, **options):
    return MapSource("map.json", json.dumps({"type": "FeatureCollection", "features": features}).encode(), **options)


def row_of(*properties, **options):
    """Squares from west to east, one for each set of properties, or each name."""
    given = [one if isinstance(one, dict) else {"name": one} for one in properties]
    return source(*(feature(box(i, 0, i + 1, 1), **one) for i, one in enumerate(given)), **options)


def joined(map_source, cards):
    return {shape.name: shape.region_id for shape in draw_map(map_source, cards).shapes}


def rings_of(shape):
    rings = []
    for part in shape.path.split("z")[:-1]:
        steps = []
        for command, given in re.findall(r"([Mlhv])([^Mlhv]*)", part):
            numbers = [int(number) for number in re.findall(r"-?\d+", given)]
            steps += {"h": [*numbers, 0], "v": [0, *numbers]}.get(command, numbers)
        rings.append(np.reshape(steps, (-1, 2)).cumsum(axis=0))
    return rings


@pytest.fixture(scope="module")
def world(root):
    return (root / "content/boundaries/countries-50m.json").read_bytes()


@pytest.mark.parametrize("projection", [equal_earth, lambda degrees: azimuthal(degrees, 100, 40)])
@pytest.mark.parametrize(("west", "south"), [(0, 0), (120, 70), (60, -45)])
def test_projections_keep_areas(projection, west, south):
    on_sphere = np.radians(0.1) * (np.sin(np.radians(south + 0.1)) - np.sin(np.radians(south)))
    ring = projection(np.array(box(west, south, west + 0.1, south + 0.1)))
    assert area(ring) == pytest.approx(on_sphere, rel=1e-4)


def test_north_is_up_holes_stay_and_the_inner_shape_is_drawn_last():
    hole = box(1, 8, 2, 9)
    drawn = draw_map(source(feature(hole, name="Inner"), feature(box(0, 0, 10, 10), hole, name="Outer")), [])
    (coast, gap), (inner,) = map(rings_of, drawn.shapes)
    assert (gap == inner).all()
    assert (inner.min(axis=0) - coast.min(axis=0)) / np.ptp(coast, axis=0) == pytest.approx([0.1, 0.1], abs=0.01)


def test_a_country_across_the_antimeridian_is_in_one_piece():
    drawn = draw_map(source(feature(box(178, 0, 180, 2), name="West"), feature(box(-180, 0, -179, 2), name="East")), [])
    (west,), (east,) = map(rings_of, drawn.shapes)
    assert west[:, 0].max() == pytest.approx(east[:, 0].min(), abs=1)
    assert area(west) == pytest.approx(2 * area(east), rel=0.01)


def test_the_world_has_true_proportions_and_nothing_smeared_across_it(world):
    drawn = draw_map(MapSource("world", world), [])
    rings = {shape.name: rings_of(shape) for shape in drawn.shapes}
    size = {name: sum(map(area, rings[name])) for name in ("Russia", "Brazil", "Greenland")}
    # Millions of square kilometres: 17.1, 8.5 and 2.17.
    assert size["Russia"] / size["Brazil"] == pytest.approx(17.1 / 8.5, rel=0.03)
    assert size["Greenland"] / size["Brazil"] == pytest.approx(2.17 / 8.5, rel=0.03)
    for name, widest in {"Fiji": 60, "Russia": 700, "United States of America": 600}.items():
        assert np.ptp(np.concatenate(rings[name])[:, 0]) < widest
    assert "Antarctica" not in rings
    assert sum(len(shape.path) for shape in drawn.shapes) < 80_000


def test_a_tiny_region_is_a_dot_on_top():
    shapes = source(feature(box(5, 5, 5.01, 5.01), name="Tiny"), feature(box(0, 0, 10, 10), name="Large"))
    last = draw_map(shapes, [card("tiny"), card("large")]).shapes[-1]
    assert (last.region_id, last.path.count("a")) == ("tiny", 2)


def test_dots_on_one_spot_are_parted_and_an_islet_of_a_large_region_gets_none():
    specks = [feature(box(5, 5, 5.01, 5.01), name=name) for name in ("A", "B", "C", "Islet")]
    shapes = source(*specks, feature(box(0, 0, 10, 10), name="Large"), names={"Islet": "Large"})
    dots = [shape for shape in draw_map(shapes, list(map(card, ["a", "b", "c", "large"]))).shapes if "a" in shape.path]
    assert [dot.name for dot in dots] == ["A", "B", "C"]
    centres = np.array([re.match(r"M(\d+) (\d+)", dot.path).groups() for dot in dots], dtype=float)
    assert 2 * DOT - 1.5 < pdist(centres).min() < pdist(centres).max() < 4 * DOT


def mainland_with(*others):
    names = [f"Part{number}" for number in range(8)]
    parts = [feature(box(i, 0, i + 1, 4), name=name) for i, name in enumerate(names)]
    return source(*parts, *others), [card(name.lower()) for name in names]


def test_far_off_islands_go_together_in_a_box_below_the_mainland():
    islands = [feature(box(-60, 30, -59, 31), name="West"), feature(box(-59, 30, -58, 31), name="East")]
    shapes, cards = mainland_with(*islands, feature(box(100, 0, 101, 1), name="Foreign"))
    drawn = draw_map(shapes, [*cards, card("west"), card("east")])
    rings = {shape.name: rings_of(shape)[0] for shape in drawn.shapes}
    (frame,) = rings_of(Shape(drawn.frames, "", None))
    mainland = np.concatenate([ring for name, ring in rings.items() if name.startswith("Part")])
    assert np.ptp(mainland[:, 0]) > 0.9 * int(drawn.view_box.split()[2])
    assert frame[:, 1].min() > mainland[:, 1].max()
    assert all(((frame.min(0) < rings[name]) & (rings[name] < frame.max(0))).all() for name in ("West", "East"))
    assert rings["West"][:, 0].max() == pytest.approx(rings["East"][:, 0].min(), abs=2)
    assert "Foreign" not in rings
    assert drawn.unmatched_features == ["Foreign"]


@pytest.mark.parametrize("island", [box(9, 0, 10, 1), box(20, 0, 28, 4)], ids=["near", "large"])
def test_a_near_or_large_island_stays_where_it_is(island):
    shapes, cards = mainland_with(feature(island, name="Island"))
    drawn = draw_map(shapes, [*cards, card("island")])
    assert drawn.frames == ""
    assert max(drawn.shapes, key=lambda shape: rings_of(shape)[0][:, 0].max()).name == "Island"


def test_a_world_file_shows_only_the_part_that_the_site_is_about(world):
    drawn = draw_map(MapSource("world", world), list(map(card, ["france", "germany", "spain", "italy", "poland"])))
    rings = {shape.name: np.concatenate(rings_of(shape)) for shape in drawn.shapes}
    assert {"Belgium", "Switzerland"} <= rings.keys()
    assert not {"Brazil", "Russia", "Kenya"} & rings.keys()
    # Without its overseas parts, France is about as wide as Spain.
    assert np.ptp(rings["France"][:, 0]) == pytest.approx(np.ptp(rings["Spain"][:, 0]), rel=0.25)


def test_topojson_gives_the_same_map_as_geojson():
    topology = {
        "type": "Topology",
        "transform": {"scale": [0.5, 0.5], "translate": [10, 20]},
        "arcs": [[[2, 0], [0, 2]], [[2, 2], [-2, 0], [0, -2], [2, 0]], [[2, 0], [4, 0], [0, 2], [-4, 0]]],
        "objects": {
            "land": {"type": "Polygon", "arcs": [[2, 1]]},
            "parts": {
                "type": "GeometryCollection",
                "geometries": [
                    {"type": "Polygon", "arcs": [[0, 1]], "properties": {"name": "Left"}},
                    {"type": "MultiPolygon", "arcs": [[[2, -1]]], "properties": {"name": "Right"}},
                    {"type": None},
                ],
            },
        },
    }
    geojson = source(feature(box(10, 20, 11, 21), name="Left"), feature(box(11, 20, 13, 21), name="Right"))
    corners = [
        {shape.region_id: set(map(tuple, rings_of(shape)[0])) for shape in draw_map(one, cards).shapes}
        for cards in [[card("left"), card("right")]]
        for one in (MapSource("map.json", json.dumps(topology).encode()), geojson)
    ]
    assert corners[0] == corners[1]
    assert set(corners[0]) == {"left", "right"}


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
