"""Array types, and the calendar that they share."""

from datetime import date
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Dates: TypeAlias = NDArray[np.datetime64]
"""Always of dtype datetime64[D]."""

DAY = np.timedelta64(1, "D")


def as_day(day: date | np.datetime64 | str) -> np.datetime64:
    whole: np.datetime64 = np.datetime64(day).astype("datetime64[D]")
    return whole
