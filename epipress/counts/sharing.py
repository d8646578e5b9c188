"""Cleanings that a worker keeps from task to task, as a region's models and its page all ask for the same ones."""

import contextlib
from collections.abc import Hashable, Iterator
from contextvars import ContextVar

from epipress.counts.cleaning import clean, fingerprint
from epipress.counts.periods import Periods
from epipress.counts.reported import Reported

KEPT = 128
"""A few regions' series, on today and each past date."""
_kept: ContextVar[dict[Hashable, Periods] | None] = ContextVar("cleanings", default=None)


def cleaned(series: Reported) -> Periods:
    kept = _kept.get()
    if kept is None:
        return clean(series)
    key = fingerprint(series)
    if key in kept:
        return _copy(kept[key])
    if len(kept) >= KEPT:
        del kept[next(iter(kept))]
    kept[key] = _copy(periods := clean(series))
    return periods


@contextlib.contextmanager
def sharing_cleanings(kept: dict[Hashable, Periods]) -> Iterator[None]:
    token = _kept.set(kept)
    try:
        yield
    finally:
        _kept.reset(token)


def _copy(periods: Periods) -> Periods:
    """What one model does to its arrays must not reach the next."""
    return Periods(**vars(periods) | {name: vars(periods)[name].copy() for name in ("dates", "days", "counts")})
