"""The values of the default model's hyperparameters that are tried."""

from typing import NamedTuple, Self

import numpy as np

from epipress.plugin import Floats, Ints

from . import negbin

RATE_SDS = np.geomspace(0.009, 0.27, 5)
NOISE_STEPS = np.linspace(-1.5, 1.5, 4)
QUIETER, _LAPSING = np.unique(1 / np.sqrt(1 + negbin.LAPSE**2 / 3), return_inverse=True)
"""Where lapses take a part of the noise, the values of σ are set lower to match."""


class Grid(NamedTuple):
    """The kind of outbreak and s at each point, and which of a window's own values of σ it takes."""

    kind: Ints
    rate_sd: Floats
    noise: Ints
    log_prior: Floats
    scales: Floats
    """What multiplies each term of the prior covariance: each shape of b, the lapses, and the rest."""

    @classmethod
    def of(cls, kind: Ints, rate_sd: Floats, noise: Ints) -> Self:
        mean, sd = negbin.RATE_SD_PRIOR
        scales = np.eye(negbin.SHAPE.max() + 3)[negbin.SHAPE[kind]] * rate_sd[:, None] ** 2
        scales[:, -2], scales[:, -1] = negbin.LAPSE[kind] ** 2, 1
        log_prior = np.log(negbin.KIND_PRIOR[kind]) - ((np.log(rate_sd) - mean) / sd) ** 2 / 2
        return cls(kind, rate_sd, noise, log_prior, scales)

    def at(self, noises: Floats) -> tuple[Floats, Floats]:
        """`log_prior` and `scales` with σ put in, by window and point. `noises` has a row for each window."""
        (mean, sd), noise = negbin.NOISE_PRIOR, noises[:, self.noise]
        scales = self.scales[None].repeat(len(noises), axis=0)
        scales[..., -2] *= noise**2
        return self.log_prior - ((np.log(noise) - mean) / sd) ** 2 / 2, scales


def noises_around(centre: Floats, spread: Floats) -> Floats:
    """The values of σ for `GRID`, a row for each window."""
    return np.asarray((centre * np.exp(spread * NOISE_STEPS))[..., None] * QUIETER).reshape(len(centre), -1)


class Route(NamedTuple):
    """A point is tried only if its scout's log weight is within its margin of the best scout's."""

    scouts: Ints
    margins: Floats

    @classmethod
    def through_all(cls, grid: Grid) -> Self:
        return cls(np.arange(len(grid.kind)), np.zeros(len(grid.kind)))


_KIND, _RATE_SD, _STEP = np.indices((len(negbin.KIND_PRIOR), len(RATE_SDS), len(NOISE_STEPS))).reshape(3, -1)
GRID = Grid.of(_KIND, RATE_SDS[_RATE_SD], _STEP * len(QUIETER) + _LAPSING[_KIND])
WHOLE = Route.through_all(GRID)
SCOUTED = Route(np.arange(len(_STEP)) - _STEP + 2, np.array([4.0, 6, 6, 4])[_STEP])
"""One σ scouts for each kind and s. It is on the high side, as too much noise is forgiven sooner than too little."""
_WHITE = (_KIND + _RATE_SD) % 2
ROUGH = Route(SCOUTED.scouts - _WHITE, np.where(_STEP % 2 == _WHITE, SCOUTED.margins, -np.inf))
"""The black squares of a chequerboard: good enough for a band, but they would change one verdict in 25."""
PILOT = Grid.of(np.zeros(16, np.int64), np.repeat([0.03, 0.12], 8), np.tile(np.arange(8), 2))
PILOT_NOISES = np.geomspace(0.012, 2.4, 8)
ALL_OF_PILOT = Route.through_all(PILOT)


def route_for(window: negbin.Reports, rough: bool) -> Route:
    """In weekly reports, one odd week may be noise or a turn. A scout would rule out the first too soon."""
    return ROUGH if rough else WHOLE if window.days.mean() >= 2 else SCOUTED
