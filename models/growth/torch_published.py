"""The published model's exact posterior density in torch, with b integrated out so that four numbers are left."""

import numpy as np
import torch
from torch import Tensor

from . import published
from .negbin import Reports, days_apart

BOUNDS = (published.INTERCEPT, published.LOG_NOISE, (0.0, 1.0), published.LOG_LENGTH)


class Density:
    """Its argument is the logit of how far a, log σ, s and log l each lie between their uniform prior's bounds."""

    dimensions = len(BOUNDS)

    def __init__(self, reports: Reports) -> None:
        self.low, self.high = torch.tensor(np.transpose(BOUNDS))
        self.half_squares = torch.tensor(days_apart(len(reports.calendar)) ** 2 / 2)
        self.summing = torch.tensor(published.integral(len(reports.calendar)))
        self.seen = torch.tensor(reports.ends - reports.calendar[0])
        self.data = torch.tensor(published.log_counts(reports.counts))

    def potential(self, sites: dict[str, Tensor]) -> Tensor:
        x = sites["x"]
        *_, lower, residuals = self._evaluate(x)
        log_prior = torch.nn.functional.logsigmoid(torch.cat([x, -x])).sum()
        return 0.5 * residuals.square().sum() + lower.diagonal().log().sum() - log_prior

    def curves(self, x: Tensor) -> Tensor:
        """Given x, the normal posteriors on each day: the mean and sd of b, then those of a + Σ b."""
        intercept, rate, level, lower, residuals = self._evaluate(x)
        moments = []
        for mean, own, cross in ((0, rate, self.summing @ rate), (intercept, level, level)):
            solved = torch.linalg.solve_triangular(lower, cross[self.seen], upper=False)
            variance = own.diagonal() - solved.square().sum(0)
            moments += [mean + residuals[:, 0] @ solved, variance.clamp(min=1e-12).sqrt()]
        return torch.stack(moments)

    def _evaluate(self, x: Tensor) -> tuple[Tensor, ...]:
        """a, the covariances of b and Σ b, the Cholesky factor L of the data's covariance, and L⁻¹ (log y − a)."""
        intercept, log_noise, rate_sd, log_length = self.low + (self.high - self.low) * x.sigmoid()
        rate = rate_sd**2 * (-self.half_squares * (-2 * log_length).exp()).exp()
        level = self.summing @ rate @ self.summing.T
        noise = (2 * log_noise).exp() * torch.eye(len(self.data), dtype=x.dtype)
        lower, _ = torch.linalg.cholesky_ex(level[self.seen][:, self.seen] + noise)
        residuals = torch.linalg.solve_triangular(lower, (self.data - intercept)[:, None], upper=False)
        return intercept, rate, level, lower, residuals
