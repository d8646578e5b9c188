"""GeoJSON (RFC 7946) and TopoJSON, read as features with rings of longitude and latitude."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from epipress.arrays import Floats
from epipress.errors import InputError, suggest
from epipress.site.maps.values import MapSource

CONVERT = "Convert it to GeoJSON or TopoJSON in longitude and latitude (WGS 84), with mapshaper or ogr2ogr."


@dataclass(frozen=True, eq=False)
class Feature:
    name: str
    labels: Mapping[str, str]
    """Its id and its properties, as text."""
    rings: Sequence[Floats]
    """Coasts and holes alike, each as rows of longitude and latitude."""

    @property
    def northernmost(self) -> float:
        return max(float(ring[:, 1].max()) for ring in self.rings)


def read_layers(source: MapSource) -> list[list[Feature]]:
    """The features of each layer that has polygons, or of the one that the source names."""
    document = _parse(source)
    try:
        layers = [_features(source, items, ring) for items, ring in _layers(source, document)]
    except (AttributeError, IndexError, KeyError, TypeError, ValueError) as error:
        problem = (
            f"{error} is missing" if isinstance(error, KeyError) else "its shapes are not laid out as they should be"
        )
        raise InputError(f"{source.name} is a damaged map file: {problem}. Export it again.") from error
    if not any(layers):
        raise InputError(f"{source.name} has no polygons. A map needs the regions' outlines, not points or lines.")
    return [features for features in layers if features]


def _parse(source: MapSource) -> dict[str, Any]:
    try:
        document = json.loads(source.content)
    except json.JSONDecodeError as error:
        raise InputError(f"{source.name}, line {error.lineno}: this is not JSON ({error.msg}). {CONVERT}") from error
    except (UnicodeDecodeError, RecursionError) as error:
        raise InputError(f"{source.name} is not JSON in UTF-8. {CONVERT}") from error
    if not isinstance(document, dict) or document.get("type") not in ("FeatureCollection", "Feature", "Topology"):
        raise InputError(f'{source.name} is JSON, but its "type" is not "FeatureCollection" or "Topology". {CONVERT}')
    return document


def _layers(source: MapSource, document: dict[str, Any]) -> Iterator[tuple[list[Any], Callable[[Any], Floats]]]:
    """Each layer's items, with the way to read one of its rings."""
    if document["type"] != "Topology":
        if source.layer is not None:
            raise InputError(f"{source.name} is GeoJSON, which has no layers. Remove `layer` from [map].")
        yield (document["features"] if document["type"] == "FeatureCollection" else [document]), _positions
        return

    objects = document["objects"]
    if source.layer is not None and source.layer not in objects:
        raise InputError(f'{source.name} has no layer "{source.layer}". {suggest(source.layer, objects)}')
    arcs = [_positions(arc) for arc in document["arcs"]]
    if transform := document.get("transform"):
        arcs = [arc.cumsum(axis=0) * transform["scale"] + transform["translate"] for arc in arcs]

    def ring(indices: list[int]) -> Floats:
        # Arc ~i is arc i backwards.
        return np.concatenate([np.empty((0, 2)), *(arcs[i] if i >= 0 else arcs[~i][::-1] for i in indices)])

    for name, layer in objects.items():
        if source.layer in (None, name):
            yield layer.get("geometries", [layer]), ring


def _positions(points: list[Any]) -> Floats:
    """Without their altitudes."""
    return np.array([(point[0], point[1]) for point in points], dtype=float).reshape(-1, 2)


def _features(source: MapSource, items: list[Any], read_ring: Callable[[Any], Floats]) -> list[Feature]:
    found = []
    for item in items:
        rings = [ring for ring in map(read_ring, _rings(item.get("geometry", item))) if len(ring) > 2]
        if not rings:
            continue
        points = np.concatenate(rings)
        outside = ~(np.abs(points) <= (360.01, 90.01)).all(axis=1)
        if outside.any():
            x, y = points[outside][0]
            raise InputError(
                f"{source.name} has the point ({x:g}, {y:g}), which is no longitude and latitude. {CONVERT}"
            )
        given = [("id", item.get("id")), *(item.get("properties") or {}).items()]
        found.append(({key: str(value) for key, value in given if type(value) in (str, int, float)}, rings))
    naming = _naming_keys([labels for labels, _ in found])
    return [
        Feature(next((labels[key] for key in naming if labels.get(key)), f"#{number}"), labels, rings)
        for number, (labels, rings) in enumerate(found, start=1)
    ]


def _rings(geometry: dict[str, Any] | None) -> Iterator[Any]:
    if geometry is None:
        return
    if geometry["type"] == "GeometryCollection":
        for part in geometry["geometries"]:
            yield from _rings(part)
    elif geometry["type"] in ("Polygon", "MultiPolygon"):
        parts = geometry["arcs"] if "arcs" in geometry else geometry["coordinates"]
        for polygon in parts if geometry["type"] == "MultiPolygon" else [parts]:
            yield from polygon


def _naming_keys(labels: Sequence[Mapping[str, str]]) -> list[str]:
    """The properties, with those that read most like each feature's own name first."""

    def likeness(key: str) -> tuple[bool, bool, bool, int]:
        values = {label[key] for label in labels if key in label}
        worded = sum(value[:1].isalpha() and not value[:1].islower() and not value[-1].isdigit() for value in values)
        return worded > len(labels) / 3, key.casefold() == "name", "name" in key.casefold(), len(values)

    return sorted(dict.fromkeys(key for label in labels for key in label), key=likeness, reverse=True)
