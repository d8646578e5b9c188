"""The default model: its priors and likelihood, which both engines share.

    yᵢ ~ NegativeBinomial(mean Σ exp η(t), size 1 / σ²), summed over the days of report i
    η(t) = a + Σ b(1..t) + weekday(t) + u(t)

b, with sd s, is the slope of the trend, and u a passing lapse or catch-up in reporting. Both are Gaussian processes.
The growth rate is b averaged from the week up to t to the week after, as no count can resolve a single day's slope.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.special import gammaln

from epipress.plugin import Floats, Ints

WEEK = 7
ROUGH_DAYS, SMOOTH_DAYS, LAPSE_DAYS = 9.0, 30.0, 3.0
"""The time scales of b where it is rough (Matérn ½) and where it is smooth (Matérn 3/2), and of u (Matérn ½)."""

# An outbreak is of one of three kinds, and the data say how likely each is.
SMOOTH = np.array([0, 0, 1])
LAPSE = np.array([0, 0.8, 0.8])
"""The sd of u as a multiple of σ."""
KIND_PRIOR = np.array([0.4, 0.4, 0.2])

RATE_SD_PRIOR = (np.log(0.045), 0.8)
"""The mean and sd of log s. A rate of 0.045 doubles cases in 15 days."""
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
    awaited: int = 0
    """The days after the last report that are estimated too."""

    def __len__(self) -> int:
        return len(self.ends)

    def __getitem__(self, part: slice) -> "Reports":
        awaited = self.awaited if part.stop is None else 0
        return Reports(self.ends[part], self.days[part], self.counts[part], awaited)

    @cached_property
    def calendar(self) -> Ints:
        """Every day from the start of the first report on."""
        return np.arange(self.ends[0] - self.days[0] + 1, self.ends[-1] + self.awaited + 1)

    @cached_property
    def covers(self) -> Floats:
        """1 where report i covers day t."""
        age = self.ends[:, None] - self.calendar
        return np.asarray((age >= 0) & (age < self.days[:, None]), float)

    @cached_property
    def typical_level(self) -> float:
        """The prior mean of a."""
        return float(np.log((self.counts + 0.5) / self.days).mean())


@dataclass(frozen=True, eq=False)
class Kernels:
    """Prior covariances between days. The first three are for s = 1, with one matrix for rough b and one for smooth."""

    rate: Floats
    """Of the growth rate with itself."""
    level_rate: Floats
    """Of Σ b with the growth rate."""
    level: Floats
    """Of Σ b with itself."""
    weekday: Floats
    lapse: Floats


def days_apart(days: int) -> Ints:
    return np.asarray(np.abs(np.subtract.outer(np.arange(days), np.arange(days))))


def slope_kernels(days: int) -> Floats:
    """The covariance of b, rough and smooth, over `days` and a week on either side."""
    apart = days_apart(days + 2 * WEEK)
    scaled = np.sqrt(3) * apart / SMOOTH_DAYS
    return np.array([np.exp(-apart / ROUGH_DAYS), (1 + scaled) * np.exp(-scaled)])


def from_slope(days: int) -> tuple[Floats, Floats]:
    """The matrices that turn that b into Σ b, and into the growth rate: (mean Σ b next week − this week) / 7."""
    source, day = np.arange(-WEEK, days + WEEK), np.arange(days)[:, None]
    return np.asarray((source >= 0) & (source <= day), float), np.maximum(WEEK - np.abs(source - day - 1), 0) / WEEK**2


def kernels(days: int) -> Kernels:
    """A shorter calendar's matrices are the corners of a longer one's, so few are ever computed."""
    return Kernels(*(matrix[..., :days, :days] for matrix in _kernels(64 * (days // 64 + 1))))


@cache
def _kernels(days: int) -> tuple[Floats, ...]:
    slope, (to_level, to_rate), apart = slope_kernels(days), from_slope(days), days_apart(days)
    pairs = ((to_rate, to_rate), (to_level, to_rate), (to_level, to_level))
    weekday = WEEKDAY_SD**2 * ((apart % WEEK == 0) - 1 / WEEK)
    return *(left @ slope @ right.T for left, right in pairs), weekday, np.exp(-apart / LAPSE_DAYS)


def log_likelihood(counts: Floats, log_mean: Floats, size: Floats) -> Floats:
    """log NB(y | μ, r) = log Γ(y + r) − log Γ(r) + y log(μ/r) − (y + r) log(1 + μ/r), leaving out log y!."""
    ratio = log_mean - np.log(size)
    return np.asarray(
        gammaln(counts + size) - gammaln(size) + counts * ratio - (counts + size) * np.log1p(np.exp(ratio))
    )
