"""What `draw_map` is given, and what it hands back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class MapSource:
    """A GeoJSON or TopoJSON file, and how to join it to the regions."""

    name: str
    """The file, as messages call it."""
    content: bytes
    key: str | None = None
    """The property that holds each feature's code or name, or "id". By default, whichever match best."""
    layer: str | None = None
    """The object of a TopoJSON file. By default, the one that matches best."""
    names: Mapping[str, str] = field(default_factory=dict)
    """From a feature's name or code to a region's name or id, where the two differ."""
    credit: str | None = None


@dataclass(frozen=True)
class Shape:
    path: str
    """SVG path data, to be filled by the even-odd rule."""
    name: str
    """The feature's own."""
    region_id: str | None


@dataclass(frozen=True)
class Map:
    view_box: str
    shapes: Sequence[Shape]
    """In the order to draw them: the largest first, so that none is hidden."""
    frames: str
    """SVG path data of the boxes round far-off parts that were moved, if any."""
    unmatched_regions: Sequence[str]
    """The ids of regions that have no shape, at the level that the map shows."""
    unmatched_features: Sequence[str]
    """The names of features that have no region."""
    credit: str | None
