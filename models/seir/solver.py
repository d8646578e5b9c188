"""The SEIR equations, solved for many sets of rates at once."""

import numpy as np

from epipress.plugin import Floats

# What each flow (infection, onset, removal) does to each compartment (S, E, I, R).
TRANSFERS = np.array([[-1.0, 0, 0], [1, -1, 0], [0, 1, -1], [0, 0, 1]])
# The fastest rate times the step. Runge-Kutta is stable up to 2.8.
LONGEST_STEP = 1.5


def solve(start: Floats, beta: Floats, sigma: Floats, gamma: Floats, population: float) -> Floats:
    """S' = −βSI/N,  E' = βSI/N − σE,  I' = σE − γI,  R' = γI,  by fourth-order Runge-Kutta.

    The last axis of every array is the run. `start` is (S, E, I, R), and `beta` has a row for each day to be solved.
    The result is indexed by day (0 is the start), compartment and run.
    """
    per_person = np.array([np.zeros_like(sigma), sigma, gamma])

    def change(state: Floats) -> Floats:
        flows = per_person * state[:3]
        flows[0] *= state[2]
        changes: Floats = TRANSFERS @ flows
        return changes

    steps = int(np.ceil(np.max(sigma + gamma + beta * start[:3].sum(axis=0) / population) / LONGEST_STEP))
    step = 1 / steps
    path = np.empty((len(beta) + 1, *start.shape))
    path[0] = state = start
    for day, contact in enumerate(beta / population, start=1):
        per_person[0] = contact
        for _ in range(steps):
            k1 = change(state)
            k2 = change(state + step / 2 * k1)
            k3 = change(state + step / 2 * k2)
            k4 = change(state + step * k3)
            state = state + step / 6 * (k1 + 2 * (k2 + k3) + k4)
        path[day] = state
    return path


def onsets(path: Floats) -> Floats:
    """∫σE over each day of a solution: the rise in I + R."""
    return np.diff(path[:, 2] + path[:, 3], axis=0)
