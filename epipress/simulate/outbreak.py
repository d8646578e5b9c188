"""A stochastic renewal process, and the cases, deaths and recoveries that follow from its infections."""

from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from epipress.arrays import Dates, Floats, Ints
from epipress.counts.regions import Region
from epipress.counts.series import Series
from epipress.simulate import delays
from epipress.simulate.reporting import Step

LEAD_IN = 60
"""Days of steady growth before the first day, so that the outbreak is in its stride from the start."""
LONGEST_OUTCOME = 200


@dataclass(frozen=True, eq=False)
class Outbreak:
    """The truth, day by day. "By report" is on the day that an infection is reported, or would be if it were found."""

    dates: Dates
    infections: Floats
    infections_by_report: Floats
    cases: Floats
    deaths: Floats
    recovered: Floats
    """Deaths and recoveries are those of `cases`, so of none reported before the first day."""
    expected_cases: Floats
    """The mean of `cases` over all runs with this `rt`."""
    growth_rate: Floats
    """The slope of log `expected_cases`, a day. It includes any change in ascertainment."""
    rt: Floats
    """By day of infection."""
    rt_by_report: Floats
    """What the renewal equation gives on the expected infections by report: `rt`, delayed and blurred."""
    ascertainment: Floats
    ifr: float
    population: float | None

    @property
    def case_fatality(self) -> float:
        """The expected share of all cases so far that end in death."""
        return float(self.ifr * (self.expected_cases / self.ascertainment).sum() / self.expected_cases.sum())

    def series(self, name: str, *steps: Step) -> Series:
        """Cases, deaths or recovered, reported daily and then put through each of `steps`."""
        daily = Series.from_new(name, self.dates, getattr(self, name))
        return reduce(lambda series, step: step(series), steps, daily)

    def region(self, *steps: Step, name: str = "Simulated", death_rate: float | None = None) -> Region:
        """A region with cases, deaths and recoveries, all put through `steps`."""
        series = {counted: self.series(counted, *steps) for counted in ("cases", "deaths", "recovered")}
        return Region(name.lower().replace(" ", "-"), name, series, population=self.population, death_rate=death_rate)


def simulate(
    *,
    days: int,
    seed: int,
    rt: ArrayLike | None = None,
    growth: ArrayLike = 0.0,
    first_cases: float = 100,
    start: str = "2020-03-02",
    population: float | None = None,
    ascertainment: ArrayLike = 0.25,
    ifr: float = 0.0068,
    dispersion: float | None = None,
    branching: bool = True,
    generation: tuple[float, float] = (4.7, 2.9),
    report_delay: tuple[float, float] = (7.0, 3.0),
    death_delay: tuple[float, float] = (13.0, 12.7),
    recovery_delay: tuple[float, float] = (14.0, 5.0),
) -> Outbreak:
    """I(t) ~ Poisson(R(t) Σ w(k) I(t − k)), with each infection reported later or never, and each case then resolved.

    Give `rt`, or else the `growth` a day that it would settle to. These and `ascertainment` are one value or one a
    day. `first_cases` is the expected count on the first day. Delays are (mean, sd) in days: death is log-normal and
    the others gamma, and death and recovery run from the report. Every fatal infection is reported.

    With a `population`, R is cut by the share already infected. With a `dispersion` k, daily cases have the further
    variance mean²/k. Without `branching`, chance does not feed back into transmission, so that counts are independent
    around `expected_cases` and a small outbreak neither drifts nor dies out.
    """
    # RandomState's streams are frozen, so a seed gives the same outbreak in every version of numpy.
    rng = np.random.RandomState(seed)
    weights = delays.gamma_delay(*generation, longest=LEAD_IN, least=1)
    to_report = delays.gamma_delay(*report_delay, longest=LEAD_IN // 2)
    schedule = delays.reproduction_number(_daily(growth, days), weights) if rt is None else _daily(rt, days)
    found = _daily(ascertainment, days)

    steady = np.exp(delays.growth_rate(schedule[0], weights) * np.arange(-LEAD_IN, 1))
    lead_in = steady[:-1] * first_cases / found[0] / (steady[::-1][: len(to_report)] @ to_report)
    mean, true_rt = _renew(lead_in, schedule, weights, population, None)
    if branching:
        infections, true_rt = _renew(lead_in, schedule, weights, population, rng)
        # Immunity builds with this run's own infections, which chance may have made far more or fewer than the mean.
        mean, _ = _renew(lead_in, true_rt, weights, None, None)
    else:
        infections = rng.poisson(mean).astype(float)
    mean_due = np.convolve(mean, to_report)[: len(mean)]
    due = _delay(infections.astype(np.int64), to_report, rng)[LEAD_IN:]

    chance = found if dispersion is None else found * rng.gamma(dispersion, 1 / dispersion, days)
    fatal = rng.binomial(due, ifr)
    surviving = rng.binomial(due - fatal, np.clip((chance - ifr) / (1 - ifr), 0, 1))
    expected = mean_due[LEAD_IN:] * found
    return Outbreak(
        dates=np.datetime64(start, "D") + np.arange(days),
        infections=infections[LEAD_IN:],
        infections_by_report=due.astype(float),
        cases=(fatal + surviving).astype(float),
        deaths=_delay(fatal, delays.lognormal_delay(*death_delay, LONGEST_OUTCOME), rng).astype(float),
        recovered=_delay(surviving, delays.gamma_delay(*recovery_delay, LONGEST_OUTCOME), rng).astype(float),
        expected_cases=expected,
        growth_rate=np.gradient(np.log(expected)),
        rt=true_rt,
        rt_by_report=mean_due[LEAD_IN:] / np.convolve(mean_due, weights)[LEAD_IN : len(mean)],
        ascertainment=found,
        ifr=ifr,
        population=population,
    )


def _daily(values: ArrayLike, days: int) -> Floats:
    return np.broadcast_to(np.asarray(values, float), days).copy()


def _renew(
    lead_in: Floats, schedule: Floats, weights: Floats, population: float | None, rng: np.random.RandomState | None
) -> tuple[Floats, Floats]:
    """Infections from the lead-in on, and the R in force on each day after it. With no `rng`, their mean."""
    infections = np.zeros(LEAD_IN + len(schedule))
    infections[:LEAD_IN] = lead_in if rng is None else rng.poisson(lead_in)
    rt, susceptible = schedule.copy(), 1.0
    for today in range(len(schedule)):
        rt[today] *= susceptible
        expected = rt[today] * (infections[today : today + LEAD_IN] @ weights[:0:-1])
        infections[today + LEAD_IN] = expected if rng is None else rng.poisson(expected)
        if population:
            susceptible = max(susceptible - infections[today + LEAD_IN] / population, 0)
    return infections, rt


def _delay(counts: Ints, chances: Floats, rng: np.random.RandomState) -> Ints:
    """Each one counted is moved on by its own random delay."""
    moved = np.zeros(len(counts) + len(chances), np.int64)
    for today in counts.nonzero()[0]:
        moved[today : today + len(chances)] += rng.multinomial(counts[today], chances)
    return moved[: len(counts)]
