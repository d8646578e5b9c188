"""A table's columns as text, each rounded as one so that its digits line up."""

from collections.abc import Sequence
from datetime import date
from numbers import Real
from typing import Any

import numpy as np

from epipress.plugin.reports import Quantity
from epipress.site.wording.formats import Formats, known
from epipress.site.wording.rounding import place_short_of, significant_place

MOST_DECIMALS = 4


def is_number(value: Any) -> bool:
    # Naming float spares most values the slow test for an abstract class.
    return isinstance(value, (float, Real)) and not isinstance(value, bool)


def column_text(values: Sequence[Any], unit: str, formats: Formats) -> list[str]:
    scale = 100 if unit == "percent" else 1
    place = _shared_place([scale * value for value in values if is_number(value) and known(value)], unit)

    def text(value: Any) -> str:
        if isinstance(value, Quantity):
            return formats.estimate(value)
        if isinstance(value, np.datetime64 | date):
            return formats.date(value, short=True, year=True)
        if isinstance(value, bool | np.bool_):
            return str(formats.words["yes" if value else "no"])
        if value is None or (is_number(value) and not known(value)):
            return formats.missing
        if not is_number(value) or unit == "text":
            return str(value)
        if unit == "percent":
            own = place_short_of(100, 100 * value, place) if value < 1 else place
            return str(formats.words["percent"].format(formats.fixed(100 * value, own)))
        return formats.fixed(value, place)

    return [text(value) for value in values]


def _shared_place(numbers: Sequence[float], unit: str) -> int:
    """Three digits for a typical number and two for a percentage, but never fewer than the units."""
    sizes = sorted(abs(number) for number in numbers if number)
    if unit == "count" or all(abs(size - round(size)) < 1e-9 for size in sizes):
        return 0
    typical = float(f"{sizes[len(sizes) // 2]:.2g}")
    place = significant_place(typical, 3 if unit == "number" and typical >= 1 else 2)
    if unit != "percent" and sizes[0] < 10 <= typical:
        place = min(place, -1)
    return max(min(place, 0), -MOST_DECIMALS)
