"""What a site can set under [options.growth]."""

from importlib.util import find_spec
from typing import Literal

from pydantic import Field

from epipress.plugin import InputError, Options


class GrowthOptions(Options):
    method: Literal["default", "published"] = "default"
    """The count model with weekday effects, or the study's own log-normal model."""
    engine: Literal["fast", "pyro"] = "fast"
    """Numerical integration, or NUTS sampling of today's estimate, which needs the `pyro` extra."""
    draws: int = Field(500, ge=20, le=100_000)
    """The draws in each of the Pyro engine's two chains. Each warms up for half as many."""


def check(options: GrowthOptions) -> None:
    if options.engine == "pyro" and not (find_spec("pyro") and find_spec("torch")):
        raise InputError(
            'The growth option engine = "pyro" needs the pyro extra, which is not installed. In a checkout of '
            'epipress, run: pip install ".[pyro]". Or remove the option to use the fast engine.'
        )
