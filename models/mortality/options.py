"""The mortality model's options."""

from datetime import date
from typing import Literal

from pydantic import Field

from epipress.plugin import Options


class MortalityOptions(Options):
    method: Literal["default", "published"] = "default"
    """The published method does what the study did, flaws included."""
    start: date | None = None
    """The first day whose counts are used and shown. Unset, the last 42 reports are shown."""
    window: int = Field(default=5, ge=2, le=5)
    """How many of the latest errors are folded into the learnt error."""
