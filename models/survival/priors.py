"""What is assumed of the parameters before the counts are seen."""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from epipress.plugin import Floats

from .compartments import Parameters

Range: TypeAlias = tuple[float, float]

LN2 = math.log(2)
STUDY_RATES = (0.04, 1.0)
STUDY_MAX_R0 = 4.0
DEFAULT_MAX_R0 = 20.0
"""Above that of measles."""


@dataclass(frozen=True, kw_only=True)
class Prior:
    """A range for each of the `Parameters`, and R0 < `max_r0`."""

    incubation: Range
    infection: Range
    confirmation: Range
    death: Range
    recovery: Range
    survival: Range
    max_r0: float
    log_uniform: bool
    """Whether the five rates are uniform in their logarithms. Survival is always uniform."""

    def log_density(self, p: Parameters) -> Floats:
        """Up to a constant."""
        inside = p.r0 < self.max_r0
        for name, values in p._asdict().items():
            low, high = getattr(self, name)
            inside &= (low < values) & (values < high)
        rates = p.incubation * p.infection * p.confirmation * p.death * p.recovery
        return np.where(inside, -np.log(np.abs(rates)) if self.log_uniform else 0.0, -np.inf)


def reciprocal_days(span: Range) -> Range:
    """Median days to the rates of exponential delays, or back again: each is ln 2 over the other."""
    return LN2 / span[1], LN2 / span[0]


def published_prior(deceased_days: Range | None, max_r0: float | None) -> Prior:
    return Prior(
        incubation=STUDY_RATES,
        infection=STUDY_RATES,
        confirmation=STUDY_RATES,
        death=reciprocal_days(deceased_days) if deceased_days else STUDY_RATES,
        recovery=(0.01, 1.0),
        survival=(0.5, 1.0),
        max_r0=max_r0 or STUDY_MAX_R0,
        log_uniform=False,
    )


def default_prior(deceased_days: Range, generation_mean: float, max_r0: float | None) -> Prior:
    """The model's generation interval is τ_incub + τ_conf, so each is within a factor of 2 of half the disease's.

    The other ranges are wide enough for the counts alone to decide, even where few recoveries are ever reported.
    """
    half_generation = (1 / generation_mean, 4 / generation_mean)
    return Prior(
        incubation=half_generation,
        infection=(1e-3, 1e3),
        confirmation=half_generation,
        death=reciprocal_days(deceased_days),
        recovery=(1e-6, 1.0),
        survival=(0.0, 1.0),
        max_r0=max_r0 or DEFAULT_MAX_R0,
        log_uniform=True,
    )
