"""The posterior of the six parameters.

In the parameters it is a thin curved ridge. It is round in the coordinates used here: the three observables' errors
in standard deviations, and the logarithms of the three rates that they leave free (incubation, confirmation, death).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from epipress.plugin import Floats

from .compartments import Observables, Parameters, invert
from .diagnostics import effective_size
from .priors import Prior, Range, reciprocal_days

WALKERS = 200
WARM_UP = 20
STEPS = 80
MOST_ROUNDS = 8
ENOUGH = 400
"""The effective sample size that the page promises."""
GUESSES = 2000
MOST_BATCHES = 50


@dataclass(frozen=True, eq=False)
class Problem:
    """The observables were measured independently as `mean` ± `sd`.

    The study takes the errors to be normal. Its mended form takes them to be log-normal, as a normal error lets a
    ratio of small counts reach zero, and divides deaths by all cases.
    """

    mean: Floats
    sd: Floats
    prior: Prior
    mended: bool

    def solve(self, coordinates: Floats) -> tuple[Parameters, Floats]:
        """Each row's parameters, and the log of the prior's density in the coordinates."""
        with np.errstate(all="ignore"):
            error, free = coordinates[:, :3] * self.sd / self.mean, np.exp(coordinates.T[3:])
            seen = (self.mean * (np.exp(error) if self.mended else 1 + error)).T
            parameters, jacobian = invert(Observables(*seen), free[0], free[1], free[2], all_cases=self.mended)
            jacobian *= free.prod(axis=0) * (seen.prod(axis=0) if self.mended else 1)
            log_prior = self.prior.log_density(parameters) + np.log(jacobian)
        return parameters, np.where((seen > 0).all(axis=0) & np.isfinite(log_prior), log_prior, -np.inf)

    def log_posterior(self, coordinates: Floats) -> Floats:
        distance: Floats = (coordinates[:, :3] ** 2).sum(axis=1)
        return self.solve(coordinates)[1] - distance / 2


@dataclass(frozen=True, eq=False)
class Posterior:
    draws: Parameters
    effective_sizes: dict[str, float]
    """By parameter, and for "r0"."""


def weighted_guesses(problem: Problem, rng: np.random.Generator) -> tuple[Floats, Floats] | None:
    """An importance sample: observables as measured and free rates anywhere in their ranges, weighted by the prior.

    None if the prior rules out all but a few in a thousand.
    """
    low, high = np.log([problem.prior.incubation, problem.prior.confirmation, problem.prior.death]).T
    kept = np.empty((0, 7))
    for _ in range(MOST_BATCHES):
        guesses = np.hstack([rng.standard_normal((GUESSES, 3)), rng.uniform(low, high, (GUESSES, 3))])
        log_weights = problem.solve(guesses)[1]
        kept = np.vstack([kept, np.column_stack([guesses, log_weights])[np.isfinite(log_weights)]])
        if len(kept) >= GUESSES:
            break
    return (kept[:, :6], np.exp(kept[:, 6] - kept[:, 6].max())) if len(kept) >= WALKERS else None


def sample(problem: Problem, rng: np.random.Generator) -> Posterior | None:
    """Run emcee until every effective sample size is `ENOUGH`. None if the prior rules out what was measured."""
    import emcee

    if (weighted := weighted_guesses(problem, rng)) is None:
        return None
    guesses, weights = weighted
    # Capped, so that one lucky guess cannot shrink the ensemble to a point.
    weights = np.minimum(weights, np.quantile(weights, 0.98))
    start = rng.choice(guesses, WALKERS, replace=False, p=weights / weights.sum())
    jump = _jumps(np.average(guesses, axis=0, weights=weights), np.cov(guesses.T, aweights=weights))

    moves = [(emcee.moves.MHMove(jump), 0.8), (emcee.moves.DEMove(), 0.2)]
    sampler = emcee.EnsembleSampler(WALKERS, 6, problem.log_posterior, moves=moves, vectorize=True)
    seeded = np.random.RandomState(rng.integers(2**32)).get_state()
    state = sampler.run_mcmc(emcee.State(start, random_state=seeded), WARM_UP, store=False)
    for _ in range(MOST_ROUNDS):
        state = sampler.run_mcmc(state, STEPS, skip_initial_state_check=True)
        draws = problem.solve(sampler.get_chain(flat=True))[0]
        chains = draws._asdict() | {"r0": draws.r0}
        sizes = {name: effective_size(values.reshape(-1, WALKERS)) for name, values in chains.items()}
        # The sizes are estimates, good to a tenth: stopping at the first to scrape past would flatter them.
        if min(sizes.values()) >= 1.25 * ENOUGH:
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


def survival_if(problem: Problem, deceased_days: Range, rng: np.random.Generator) -> Floats:
    """The median and 95% interval of η under another deceased period, by importance sampling. NaN if ruled out."""
    assumed = replace(problem, prior=replace(problem.prior, death=reciprocal_days(deceased_days)))
    if (weighted := weighted_guesses(assumed, rng)) is None:
        return np.full(3, np.nan)
    guesses, weights = weighted
    survival = assumed.solve(guesses)[0].survival
    return np.quantile(survival, [0.5, 0.025, 0.975], weights=weights, method="inverted_cdf")
