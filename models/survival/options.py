"""What a site may set under [options.survival]."""

from datetime import date
from typing import Literal, Self

from pydantic import Field, PositiveFloat, model_validator

from epipress.plugin import Options


class SurvivalOptions(Options):
    method: Literal["default", "published"] = "default"
    """The study as it was published, or with its flaws mended."""
    window: tuple[date, date] | None = None
    """The first and last day of exponential growth. By default the model looks for them."""
    deceased_days: tuple[PositiveFloat, PositiveFloat] | None = None
    """The range of the median days from confirmation to death. By default it comes from the disease."""
    max_r0: float | None = Field(None, gt=1)
    """The prior's limit on R0: 4 for the published method, and otherwise 20."""

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.window and self.window[0] >= self.window[1]:
            raise ValueError("window must be [first day, last day], the earlier first.")
        if self.deceased_days and self.deceased_days[0] >= self.deceased_days[1]:
            raise ValueError("deceased_days must be [shortest, longest], as in [9, 13].")
        return self
