"""Reports so far below their usual level that they are partial, as on a holiday."""

import numpy as np

from epipress.arrays import Floats, Ints
from epipress.counts.artefacts.ledger import FORTNIGHT, SHORTEST_MONTH, WEEK, Ledger, Mask, Running, median

TRICKLE = 0.04
"""A report below this share of the typical one is as good as none, as when only a country's islands report."""
DIP = 0.4
"""So is one below this share of what its weekday usually brings."""
SCATTERS = 3.0
"""It must also be this many standard deviations of the recent week-on-week changes below that, on the log scale."""
LEAST_ROOT_DEFICIT = 3.5
"""And √usual − √count must be at least this, which is seven Poisson standard deviations."""
RECENT = np.arange(-3 * WEEK, 0)


def find_quiet(ledger: Ledger) -> Mask:
    """The zeros, trickles and dips."""
    quiet: Mask = ledger.counts == 0
    rates = np.abs(ledger.counts) / ledger.days
    # Neither kind can be found while every report is near the highest so far.
    share = np.where(quiet, 1, rates / np.maximum(np.maximum.accumulate(rates), 1e-300)).min()
    if share < TRICKLE:
        quiet[_trickles(ledger, rates)] = True
    if share < DIP and ledger.counts.max() > LEAST_ROOT_DEFICIT**2:
        quiet[_dips(ledger)] = True
    return quiet


def _trickles(ledger: Ledger, rates: Floats) -> Ints:
    """Small corrections count too, so that one between two weekly reports does not cut the week in two."""
    counted, weighted = Running(ledger), Running(ledger._replace(counts=ledger.counts * rates))

    def typical(after: Ints) -> Floats:
        """The daily rate of the report that a case of this fortnight came in, on average."""
        until = after + FORTNIGHT
        return (weighted.on(until) - weighted.on(after)) / np.maximum(counted.on(until) - counted.on(after), 1)

    starts = ledger.ends - ledger.days
    (low,) = ((rates > 0) & (rates < TRICKLE * typical(starts - FORTNIGHT)) & (ledger.days < SHORTEST_MONTH)).nonzero()
    if not len(low):
        return low
    # One backlog can raise one fortnight, so a second must agree: the next if there is one, else the one before.
    ends = ledger.ends[low]
    return low[rates[low] < TRICKLE * typical(np.where(ends + WEEK <= counted.last, ends, starts[low] - 2 * FORTNIGHT))]


def _dips(ledger: Ledger) -> Ints:
    """Among reports of one day. The same weekday must be higher in the weeks on both sides, unlike in a real fall."""
    at = ledger.ends - ledger.ends[0] + 4 * WEEK
    daily = np.full(at[-1] + WEEK + 1, np.nan)
    daily[at] = np.where((ledger.days == 1) & (ledger.counts > 0), ledger.counts, np.nan)
    counts = daily[at]
    usual = np.minimum(daily[at - WEEK], daily[at - FORTNIGHT])
    beyond_chance = np.sqrt(usual) - np.sqrt(counts) > LEAST_ROOT_DEFICIT
    low: Ints = ((counts < DIP * np.fmin(usual, daily[at + WEEK])) & beyond_chance).nonzero()[0]
    if not len(low):
        return low
    counts, recent = counts[low], at[low, None] + RECENT
    changes: Floats = np.log(daily[recent] / daily[recent - WEEK])
    # A wave that is falling fast is expected to go on falling.
    usual = np.fmin(usual[low], daily[at[low] - WEEK] * np.exp(median(changes[:, -WEEK:])))
    scatter = 1.4826 * median(np.abs(changes[:, 1:] - changes[:, :-1])) / np.sqrt(2)
    far = np.log(counts / usual) < np.minimum(np.log(DIP), -SCATTERS * scatter)
    dips: Ints = low[far & (np.sqrt(usual) - np.sqrt(counts) > LEAST_ROOT_DEFICIT)]
    # Three dips close together are a fall, not a holiday.
    days = ledger.ends[dips]
    return dips[days.searchsorted(days + WEEK - 2) - days.searchsorted(days - WEEK + 3) < 3]
