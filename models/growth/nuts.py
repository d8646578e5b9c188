"""Pyro's No-U-Turn sampler on both models. This imports torch, so it is imported only for `engine = "pyro"`."""

from typing import Any

import numpy as np
import torch
from pyro.infer import MCMC, NUTS
from pyro.ops.stats import effective_sample_size, split_gelman_rubin
from torch import Tensor

from epipress.plugin import Floats

from . import torch_negbin, torch_published
from .negbin import Reports
from .posterior import Diagnostics, Draws, Mixture, Posterior

CHAINS = 2
LEAST_WARM_UP = 50


def sample_default(reports: Reports, draws: int, rng: np.random.Generator) -> Posterior:
    density = torch_negbin.Density(reports)
    # Its coordinates are already near standard normal, and a short warm-up would only make their scales worse.
    points, divergences = run_chains(density, draws, rng, adapt_mass_matrix=False)
    rate, level = np.empty((2, len(points), len(reports.calendar)))
    for draw, point in enumerate(points):
        state = density.state(point)
        kind = rng.choice(len(state.log_density), p=state.log_density.softmax(0).numpy())
        rate[draw], level[draw] = state.rate[kind].numpy(), state.level[kind].numpy()
    return Posterior(Draws(rate), Draws(level), diagnose(points[:, :2], rate[:, -1], divergences))


def sample_published(reports: Reports, draws: int, rng: np.random.Generator) -> Posterior:
    density = torch_published.Density(reports)
    points, divergences = run_chains(density, draws, rng, target_accept_prob=0.9)
    moments = torch.stack([density.curves(point) for point in points], 1).numpy()
    weights = np.full(len(points), 1 / len(points))
    rate, level = Mixture(weights, *moments[:2]), Mixture(weights, *moments[2:])
    return Posterior(rate, level, diagnose(points, rate.means[:, -1], divergences))


def run_chains(
    density: torch_negbin.Density | torch_published.Density, draws: int, rng: np.random.Generator, **settings: Any
) -> tuple[Tensor, int]:
    """One chain's draws after the other's, and the divergences. Chains run in turn: regions already fill the cores."""
    chains, divergences = [], 0
    for _ in range(CHAINS):
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(int(rng.integers(2**31)))
            start = {"x": torch.tensor(rng.uniform(-1, 1, density.dimensions))}
            kernel = NUTS(potential_fn=density.potential, max_tree_depth=7, **settings)
            chain = MCMC(kernel, draws, max(draws // 2, LEAST_WARM_UP), start, disable_progbar=True)
            chain.run()
        chains.append(chain.get_samples()["x"])
        divergences += len(chain.diagnostics()["divergences"]["chain 0"])
    return torch.cat(chains), divergences


def diagnose(hyperparameters: Tensor, last_rate: Floats, divergences: int) -> Diagnostics:
    values = torch.column_stack([hyperparameters, torch.tensor(last_rate)]).unflatten(0, (CHAINS, -1))
    r_hat, effective = split_gelman_rubin(values).max(), effective_sample_size(values).min()
    return Diagnostics(float(r_hat), float(effective), divergences, len(last_rate))
