"""Tables as CSV downloads."""

import math
import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from epipress.plugin.reports import Table

SIGNIFICANT_DIGITS = 6
FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r\n]")
NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def table_csv(table: Table, header: bool = True) -> bytes:
    """UTF-8, with ISO dates, whole numbers in full, and a blank for whatever is missing or infinite."""
    columns = list(table.columns.values())
    floats = {at: each for at, each in enumerate(columns) if isinstance(each, np.ndarray) and each.dtype.kind == "f"}
    numbers = dict(zip(floats, _numbers(list(floats.values())), strict=True))
    rows = [",".join(map(_text, table.columns))] if header else []
    rows += map(",".join, zip(*(numbers.get(at) or _column(each) for at, each in enumerate(columns)), strict=True))
    return "\n".join([*rows, ""]).encode()


def _column(values: NDArray[Any] | Sequence[Any]) -> Sequence[str]:
    if not isinstance(values, np.ndarray):
        return list(map(_cell, values))
    if values.dtype.kind == "M":
        return _dates(values.astype("datetime64[D]").tobytes())
    return list(map(str if values.dtype.kind in "iu" else _cell, values.tolist()))


@lru_cache(maxsize=64)
def _dates(days: bytes) -> tuple[str, ...]:
    """Most tables of a site have their dates in common with others."""
    texts = np.datetime_as_string(np.frombuffer(days, "datetime64[D]")).tolist()
    return tuple("" if day == "NaT" else day for day in texts)


def _numbers(columns: Sequence[NDArray[Any]]) -> list[list[str]]:
    """As `_number` gives each, several times as fast. Whole numbers are the quickest to write, and blanks need none."""
    values = np.concatenate([np.empty(0), *columns])
    known = np.isfinite(values)
    whole = known & ((values == np.rint(values)) | (np.abs(values) >= 10 ** (SIGNIFICANT_DIGITS - 1)))
    texts = np.full(len(values), "", object)
    for which, form, numbers in (
        (whole, "%d,", np.rint(values)),
        (known & ~whole, f"%.{SIGNIFICANT_DIGITS}g,", values),
    ):
        listed = tuple(numbers[which].tolist())
        texts[which] = (form * len(listed) % listed).split(",")[:-1]
    return [texts[start:stop].tolist() for start, stop in pairwise(accumulate(map(len, columns), initial=0))]


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return _text(value)
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, int | np.integer):
        return str(value)
    if isinstance(value, float | np.floating):
        return _number(float(value))
    if isinstance(value, np.datetime64):
        return _column(np.array([value]))[0]
    return "" if value is None else _text(str(value))


def _number(value: float) -> str:
    if value.is_integer():
        return str(int(value))
    if not math.isfinite(value):
        return ""
    return str(round(value)) if abs(value) >= 10 ** (SIGNIFICANT_DIGITS - 1) else f"{value:.{SIGNIFICANT_DIGITS}g}"


@lru_cache(maxsize=4096)
def _text(text: str) -> str:
    """A leading apostrophe stops a spreadsheet from running the cell as a formula."""
    inert = f"'{text}" if FORMULA.match(text) else text
    return '"' + inert.replace('"', '""') + '"' if NEEDS_QUOTES.search(inert) else inert
