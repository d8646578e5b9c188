"""Work that one build leaves for later ones, kept by the data that it saw."""

import contextlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextvars import ContextVar
from typing import Any, TypeVar, cast

from epipress.files import digest

Call = TypeVar("Call")
Result = TypeVar("Result")
_memory: ContextVar[tuple[Mapping[str, bytes], dict[str, bytes]] | None] = ContextVar("memory", default=None)


def remember(function: Callable[..., Result], *arguments: Any) -> Result:
    """`function(*arguments)`, from one of the region's last builds if that made the same call.

    The function must be pure and named at the top of a module. Its arguments and result are plain values.
    """
    return _recalled(function, [arguments], lambda calls: [function(*each) for each in calls])[0]


def remember_each(function: Callable[[list[Call]], Sequence[Result]], calls: Sequence[Call]) -> list[Result]:
    """The same for a function that answers a list of calls at once. No answer may depend on the other calls."""
    return _recalled(function, calls, function)


def _recalled(
    named: Callable[..., Any], calls: Sequence[Call], answer: Callable[[list[Call]], Sequence[Result]]
) -> list[Result]:
    from epipress.pipeline.running.codec import decode, encode

    # Decoded even when fresh, so that a cold build sees just what a cached one does.
    if (memory := _memory.get()) is None:
        return cast(list[Result], decode(encode(list(answer(list(calls))))))
    earlier, used = memory
    keys = [digest(named.__module__, named.__qualname__, encode(call))[:32] for call in calls]
    new = {key: call for key, call in zip(keys, calls, strict=True) if key not in used and key not in earlier}
    fresh = dict(zip(new, map(encode, answer(list(new.values()))), strict=True))
    used.update({key: fresh.get(key) or earlier[key] for key in keys if key not in used})
    return [decode(used[key]) for key in keys]


@contextlib.contextmanager
def remembering(earlier: Mapping[str, bytes]) -> Iterator[dict[str, bytes]]:
    """For the engine: gives the calls that are made inside it, to be kept."""
    used: dict[str, bytes] = {}
    token = _memory.set((earlier, used))
    try:
        yield used
    finally:
        _memory.reset(token)
