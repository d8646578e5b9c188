"""What a site may set under [options.recovery]."""

from typing import Literal

from pydantic import Field

from epipress.plugin import Options


class RecoveryOptions(Options):
    method: Literal["default", "published"] = "default"
    """The study as it was published, or with its flaws mended."""
    max_days: int = Field(90, ge=7, le=365)
    """The longest shift, and the longest mean delay, that is tried."""
