"""What `draw` is given besides the chart, and what it hands back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


@dataclass(frozen=True)
class ChartWords:
    """Plain text, never markup."""

    title: str
    alt: str
    x: str = ""
    y: str = ""
    layers: Mapping[str, str] = field(default_factory=dict)
    """Labels by layer name. A layer without one shows its name, and an empty one is left out of the legend."""
    months: Sequence[str] = MONTHS

    def label(self, layer_name: str) -> str:
        return self.layers.get(layer_name, layer_name)


@dataclass(frozen=True)
class Figure:
    svg: bytes
    csv: bytes
    width: int
    height: int
    hover: str
    """JSON for figures.js, safe as it stands inside a script element. Empty if the chart has no values."""
