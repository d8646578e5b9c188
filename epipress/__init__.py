"""Outbreak counts in, a report site out.

The public interface is the names in `__all__` and the module `epipress.plugin`. All else is internal.
"""

from typing import TYPE_CHECKING, Any

from epipress.errors import InputError, Withheld

if TYPE_CHECKING:
    from epipress.api import build, fit, read

__version__ = "0.1.0"
__all__ = ["InputError", "Withheld", "build", "fit", "read"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, so that `epipress --help` imports no numerical library.
    if name not in __all__:
        raise AttributeError(f"module 'epipress' has no attribute {name!r}")
    from epipress import api

    return getattr(api, name)
