"""The split-path compartment model while it grows exponentially.

Exposed → infectious → isolated, and from there to death with chance 1 − η or to recovery with chance η.
"""

from typing import NamedTuple

import numpy as np

from epipress.plugin import Floats


class Parameters(NamedTuple):
    """Five rates a day, and the survival rate η."""

    incubation: Floats
    infection: Floats
    confirmation: Floats
    death: Floats
    recovery: Floats
    survival: Floats

    @property
    def r0(self) -> Floats:
        return self.infection / self.confirmation


class Observables(NamedTuple):
    growth: Floats
    deaths_per_case: Floats
    deaths_per_recovery: Floats


def growth_rate(p: Parameters) -> Floats:
    """The largest eigenvalue of K: the root of (κ + 1/τ_incub)(κ + 1/τ_conf) = r_inf / τ_incub."""
    root = np.sqrt((p.incubation - p.confirmation) ** 2 + 4 * p.infection * p.incubation)
    return (root - p.incubation - p.confirmation) / 2


def eigenvector(p: Parameters) -> tuple[Floats, Floats, Floats, Floats, Floats, Floats]:
    """Exposed, infectious, isolated and dying, isolated and recovering, dead and recovered, for each one infectious."""
    growth = growth_rate(p)
    exposed = p.infection / (growth + p.incubation)
    dying = (1 - p.survival) * p.confirmation / (growth + p.death)
    recovering = p.survival * p.confirmation / (growth + p.recovery)
    return exposed, np.ones_like(growth), dying, recovering, dying * p.death / growth, recovering * p.recovery / growth


def observe(p: Parameters, all_cases: bool) -> Observables:
    """κ, and the dead over the cases and over the recovered. Without `all_cases`, only the isolated are cases."""
    _, _, dying, recovering, dead, recovered = eigenvector(p)
    cases = dying + recovering + all_cases * (dead + recovered)
    return Observables(growth_rate(p), dead / cases, dead / recovered)


def invert(
    seen: Observables, incubation: Floats, confirmation: Floats, death: Floats, all_cases: bool
) -> tuple[Parameters, Floats]:
    """The parameters that give `seen`, and |∂(r_inf, 1/τ_rec, η) / ∂ observables|.

    Compartments are counted for each one dying. Where no parameters give `seen`, the recovery rate is negative.
    """
    growth = seen.growth
    dead = death / growth
    recovered = dead / seen.deaths_per_recovery
    recovering = dead / seen.deaths_per_case - 1 - all_cases * (dead + recovered)
    survival = (recovering + recovered) / (recovering + recovered + 1 + dead)
    infection = (growth + incubation) * (growth + confirmation) / incubation

    # One factor for each link: κ to r_inf; the ratios to (recovering, recovered); and those to (1/τ_rec, η).
    jacobian = (
        ((2 * growth + incubation + confirmation) / incubation)
        * (dead / (seen.deaths_per_case * seen.deaths_per_recovery)) ** 2
        * (growth * survival * (1 - survival) / recovering**2)
    )
    return Parameters(incubation, infection, confirmation, death, growth * recovered / recovering, survival), jacobian
