"""The SEIR equations, solved for many sets of rates at once."""

import numpy as np

from epipress.plugin import Floats

# How far each stage's change is carried for the next, and the weights of the state and those changes in a step.
HALF_STEPS, WEIGHTS = (1, 1, 2, 0), np.array([3, 1, 2, 2, 1]) / 3
# The fastest rate times the step. Runge-Kutta is stable up to 2.8.
LONGEST_STEP = 1.5


def solve(
    start: Floats, beta: Floats, sigma: Floats, gamma: Floats, population: float, longest: float = LONGEST_STEP
) -> Floats:
    """S' = −βSI/N,  E' = βSI/N − σE,  I' = σE − γI,  R' = γI,  by fourth-order Runge-Kutta.

    The last axis of every array is the run. `start` is (S, E, I, R), and `beta` has a row for each day to be solved.
    The result is indexed by day (0 is the start), compartment and run.
    """
    steps = int(np.ceil(np.max(sigma + gamma + beta.max(axis=0) * (start[:3].sum(axis=0) / population)) / longest))
    # Scaled to half a step. The flows (infection, onset, removal) lie between two rows of zeros, so that each
    # compartment gains the row before it and loses its own.
    half, runs = 0.5 / steps, len(sigma)
    per_person, flows = half * np.array([np.zeros(runs), sigma, gamma]), np.zeros((5, runs))
    moving, infections, gains, losses = flows[1:4], flows[1], flows[:4], flows[1:]
    terms, trial = np.empty((5, 4, runs)), np.empty((3, runs))
    state, flat, before, infectious = terms[0], terms.reshape(5, -1), terms[0, :3], trial[2]
    stages = [(change, change[:3], reach) for change, reach in zip(terms[1:], HALF_STEPS, strict=True)]
    path = np.empty((len(beta) + 1, 4, runs))
    path[0] = start
    now = path[0]
    for contact, then in zip(beta * (half / population), path[1:], strict=True):
        per_person[0] = contact
        for _ in range(steps):
            state[:] = now
            trial[:] = before
            for change, felt, reach in stages:
                np.multiply(per_person, trial, moving)
                np.multiply(infections, infectious, infections)
                np.subtract(gains, losses, change)
                if reach:
                    np.add(before, felt, trial)
                if reach == 2:
                    np.add(trial, felt, trial)
            WEIGHTS.dot(flat, then.ravel())
            now = then
    return path


def onsets(path: Floats) -> Floats:
    """∫σE over each day of a solution: the rise in I + R."""
    return np.diff(path[:, 2] + path[:, 3], axis=0)
