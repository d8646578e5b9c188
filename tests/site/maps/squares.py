"""Made-up boundaries, and regions to join them to."""

import json

from epipress.site.maps import MapSource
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
    listed = [one if isinstance(one, dict) else {"name": one} for one in properties]
    return source(*(feature(box(i, 0, i + 1, 1), **one) for i, one in enumerate(listed)), **options)
