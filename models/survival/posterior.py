"""The posterior of the six parameters.

In the parameters it is a thin curved ridge. It is round in the coordinates used here: the logarithms of the three
observables, in standard deviations from what was measured, and of the three rates that they leave free (incubation,
confirmation, death).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from epipress.plugin import Floats

from .compartments import Observables, Parameters, invert
from .diagnostics import effective_size, median_error
from .priors import Prior, Range, reciprocal_days

WALKERS = 200
WARM_UP = 20
STEPS = 80
MOST_ROUNDS = 8
ENOUGH = 400
"""The effective sample size that the page promises."""
PRECISION = 0.001
"""The sampling error to aim for in the survival rate, so that the figure shown does not depend on the seed."""
GUESSES = 2000
MOST_BATCHES = 50
FEWEST_GUESSES = 100
NEAR = 3.0
"""Standard deviations."""
SMALLEST_ERROR = 1e-3
"""As a share of an observable. Made-up counts can have no spread at all."""


@dataclass(frozen=True, eq=False)
class Problem:
    """The observables were measured as `mean` ± `sd`.

    The study takes the errors to be normal and independent. Its mended form divides deaths by all cases, and takes the
    errors to be log-normal, as a normal error lets a ratio of small counts reach zero. There the two ratios also share
    the error in the count of deaths.
    """

    mean: Floats
    sd: Floats
    prior: Prior
    mended: bool

    @cached_property
    def _root(self) -> Floats:
        """A square root of the covariance of the relative errors."""
        growth, per_case, per_recovery = self.sd / self.mean
        shared = per_case if self.mended else 0.0
        own = np.sqrt(max(per_recovery**2 - shared**2, SMALLEST_ERROR**2))
        return np.array([[growth, 0, 0], [0, per_case, 0], [0, shared, own]])

    def solve(self, coordinates: Floats) -> tuple[Parameters, Floats]:
        """Each row's parameters, and the log of the posterior's density in the coordinates."""
        with np.errstate(all="ignore"):
            seen, free = self.mean * np.exp(coordinates[:, :3] @ self._root.T), np.exp(coordinates[:, 3:])
            parameters, jacobian = invert(Observables(*seen.T), free[:, 0], free[:, 1], free[:, 2], self.mended)
            jacobian *= seen.prod(axis=1) * free.prod(axis=1)
            errors = coordinates[:, :3] if self.mended else (seen - self.mean) / self.sd
            density = self.prior.log_density(parameters) + np.log(jacobian) - (errors**2).sum(axis=1) / 2
        return parameters, np.where((seen > 0).all(axis=1) & np.isfinite(density), density, -np.inf)

    def log_posterior(self, coordinates: Floats) -> Floats:
        return self.solve(coordinates)[1]


@dataclass(frozen=True, eq=False)
class Posterior:
    draws: Parameters
    effective_sizes: dict[str, float]
    """By parameter, and for "r0"."""


def weighted_guesses(problem: Problem, rng: np.random.Generator) -> tuple[Floats, Floats] | None:
    """An importance sample: observables around what was measured, and free rates anywhere in their ranges.

    Deaths per recovery gets heavy tails. None if the prior rules out nearly all that is near what was measured.
    """
    low, high = np.log([problem.prior.incubation, problem.prior.confirmation, problem.prior.death]).T
    kept, near = np.empty((0, 7)), 0
    for _ in range(MOST_BATCHES):
        errors = rng.standard_normal((GUESSES, 2)), rng.standard_cauchy((GUESSES, 1))
        guesses = np.hstack([*errors, rng.uniform(low, high, (GUESSES, 3))])
        log_guessed = -(guesses[:, :2] ** 2).sum(axis=1) / 2 - np.log1p(guesses[:, 2] ** 2)
        log_weights = problem.log_posterior(guesses) - log_guessed
        allowed = np.column_stack([guesses, log_weights])[np.isfinite(log_weights)]
        kept, near = np.vstack([kept, allowed]), near + np.sum(np.abs(allowed[:, 2]) < NEAR)
        if len(kept) >= GUESSES:
            break
    return (kept[:, :6], np.exp(kept[:, 6] - kept[:, 6].max())) if near >= FEWEST_GUESSES else None


def sample(problem: Problem, rng: np.random.Generator) -> Posterior | None:
    """Run emcee until there are `ENOUGH` effective draws, and `PRECISION`. None if the prior rules out the counts."""
    import emcee

    if (weighted := weighted_guesses(problem, rng)) is None:
        return None
    guesses, weights = weighted
    start = rng.choice(guesses, WALKERS, p=weights / weights.sum())
    # Capped, so that one lucky guess cannot shrink the jumps to a point.
    weights = np.minimum(weights, np.quantile(weights, 0.9))
    jump = _jumps(np.average(guesses, axis=0, weights=weights), np.cov(guesses.T, aweights=weights))

    moves = [(emcee.moves.MHMove(jump), 0.5), (emcee.moves.MHMove(_into_the_tail), 0.25), (emcee.moves.DEMove(), 0.25)]
    sampler = emcee.EnsembleSampler(WALKERS, 6, problem.log_posterior, moves=moves, vectorize=True)
    seeded = np.random.RandomState(rng.integers(2**32)).get_state()
    state = sampler.run_mcmc(
        emcee.State(start, random_state=seeded), WARM_UP, store=False, skip_initial_state_check=True
    )
    for _ in range(MOST_ROUNDS):
        state = sampler.run_mcmc(state, STEPS, skip_initial_state_check=True)
        draws = problem.solve(sampler.get_chain(flat=True))[0]
        chains = draws._asdict() | {"r0": draws.r0}
        sizes = {name: effective_size(values.reshape(-1, WALKERS)) for name, values in chains.items()}
        # The sizes are estimates, good to a tenth: stopping at the first to scrape past would flatter them.
        if min(sizes.values()) >= 1.25 * ENOUGH and median_error(draws.survival, sizes["survival"]) < PRECISION:
            break
    return Posterior(draws, sizes)


def _jumps(centre: Floats, covariance: Floats) -> Callable[[Floats, np.random.RandomState], tuple[Floats, Floats]]:
    """An independence proposal, a multivariate t, that lets a walker cross the whole posterior in one step."""
    root, freedom = np.linalg.cholesky(covariance), 12
    whiten = np.linalg.inv(root)

    def log_density(coordinates: Floats) -> Floats:
        distance: Floats = (((coordinates - centre) @ whiten.T) ** 2).sum(axis=1)
        return -(freedom + len(centre)) / 2 * np.log1p(distance / freedom)

    def propose(current: Floats, random: np.random.RandomState) -> tuple[Floats, Floats]:
        stretch = np.sqrt(freedom / random.chisquare(freedom, (len(current), 1)))
        proposed = centre + stretch * random.standard_normal(current.shape) @ root.T
        return proposed, log_density(current) - log_density(proposed)

    return propose


def _into_the_tail(current: Floats, random: np.random.RandomState) -> tuple[Floats, Floats]:
    """Redraw deaths per recovery alone, from a wide Cauchy distribution.

    Where few have recovered, a tenth of the study's posterior lies on a long shelf far below what was measured.
    """
    proposed, width = current.copy(), 3
    proposed[:, 2] = width * random.standard_cauchy(len(current))
    return proposed, np.log((width**2 + proposed[:, 2] ** 2) / (width**2 + current[:, 2] ** 2))


def survival_if(problem: Problem, deceased_days: Range, rng: np.random.Generator) -> Floats:
    """The median and 95% interval of η under another deceased period, by importance sampling. NaN if ruled out."""
    assumed = replace(problem, prior=replace(problem.prior, death=reciprocal_days(deceased_days)))
    if (weighted := weighted_guesses(assumed, rng)) is None:
        return np.full(3, np.nan)
    guesses, weights = weighted
    survival = assumed.solve(guesses)[0].survival
    return np.quantile(survival, [0.5, 0.025, 0.975], weights=weights, method="inverted_cdf")
