"""The SEIR model's options."""

from typing import Literal

from pydantic import Field

from epipress.plugin import Options

ASCERTAINMENTS = (0.25, 0.5, 0.75, 0.9)


class SeirOptions(Options):
    method: Literal["default", "published"] = "default"
    """The published method does what the study did, flaws included."""
    ascertainment: float | None = Field(None, ge=0.001, le=1)
    """The share of infections that are reported. Unset, the default weighs all four and the study takes 0.75."""
    held_out_days: int | None = Field(None, ge=0, le=28)
    """The latest days, kept out of a fit and set against its projection. Unset, 7, or the study's 3."""
    days_ahead: int | None = Field(None, ge=1, le=28)
    """How far the short table runs past the data. Unset, 7, or the study's 4."""
    fit_days: int | None = Field(None, ge=7, le=365)
    """The default method's window. Unset, the longest of 21 days, three generations and five reports."""
    latent_days: float | None = Field(None, ge=0.25, le=100)
    """The default method's prior for the mean time from infection to being infectious. Unset, from the disease."""
    infectious_days: float | None = Field(None, ge=0.25, le=100)
    """The default method's prior for the mean time spent infectious. Unset, from the disease."""
