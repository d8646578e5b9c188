"""The default model: its priors and likelihood, which both engines share.

    yᵢ ~ NegativeBinomial(mean Σ exp η(t), size dᵢ / σ²), summed over the dᵢ days of report i
    η(t) = a + Σ b(1..t) + weekday(t) + u(t)

b is the growth rate and u a passing lapse or catch-up in reporting. Both are Ornstein–Uhlenbeck (Matérn ½) processes.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
from scipy.special import gammaln

from epipress.plugin import Floats, Ints

MEMORIES = (14.0, 200.0)
"""Days over which b forgets itself. Waves mostly turn within weeks, but some outbreaks grow steadily."""
MEMORY_PRIOR = (0.9, 0.1)
LAPSES = (0.0, 0.8)
"""The sd of u as a multiple of σ, each as likely as the other."""
LAPSE_DAYS = 3.0
RATE_SD_PRIOR = (np.log(0.04), 0.8)
"""The mean and sd of log s, where s is the sd of b. A rate of 0.04 doubles cases in 17 days."""
NOISE_PRIOR = (np.log(0.2), 1.5)
"""The mean and sd of log σ."""
WEEKDAY_SD = 0.4
LEVEL_SD = 10.0


@dataclass(frozen=True, eq=False)
class Reports:
    """`counts[i]` fell in the `days[i]` days ending on day number `ends[i]`."""

    ends: Ints
    days: Ints
    counts: Floats

    def __len__(self) -> int:
        return len(self.ends)

    def __getitem__(self, part: slice) -> "Reports":
        return Reports(self.ends[part], self.days[part], self.counts[part])

    @cached_property
    def calendar(self) -> Ints:
        """Every day from the start of the first report to the end of the last."""
        return np.arange(self.ends[0] - self.days[0] + 1, self.ends[-1] + 1)

    @cached_property
    def covers(self) -> Floats:
        """1 where report i covers day t."""
        age = self.ends[:, None] - self.calendar
        return np.asarray((age >= 0) & (age < self.days[:, None]), float)

    @property
    def typical_level(self) -> float:
        """The prior mean of a."""
        return float(np.log((self.counts + 0.5) / self.days).mean())


@dataclass(frozen=True, eq=False)
class Kernels:
    """Prior covariances between days. The first three are for s = 1, with a matrix for each of MEMORIES."""

    rate: Floats
    """Of b with b."""
    level_rate: Floats
    """Of Σ b with b."""
    level: Floats
    """Of Σ b with Σ b."""
    weekday: Floats
    lapse: Floats


@lru_cache(maxsize=16)
def kernels(days: int) -> Kernels:
    apart = np.abs(np.subtract.outer(np.arange(days), np.arange(days)))
    rate = np.exp(-apart / np.array(MEMORIES)[:, None, None])
    level_rate = rate.cumsum(axis=1)
    weekday = WEEKDAY_SD**2 * ((apart % 7 == 0) - 1 / 7)
    return Kernels(rate, level_rate, level_rate.cumsum(axis=2), weekday, np.exp(-apart / LAPSE_DAYS))


def log_likelihood(counts: Floats, log_mean: Floats, size: Floats) -> Floats:
    """log NB(y | μ, r) = log Γ(y + r) − log Γ(r) + y log(μ/r) − (y + r) log(1 + μ/r), leaving out log y!."""
    ratio = log_mean - np.log(size)
    return np.asarray(
        gammaln(counts + size) - gammaln(size) + counts * ratio - (counts + size) * np.log1p(np.exp(ratio))
    )
