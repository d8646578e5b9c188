import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from epipress.models.seir.solver import onsets, solve

PEOPLE = 1e6
START = np.array([PEOPLE - 150, 100, 50, 0])


def one_run(beta, sigma, gamma, days):
    rates = np.broadcast_to(np.asarray(beta, float), days)[:, None]
    return solve(START[:, None], rates, np.array([sigma]), np.array([gamma]), PEOPLE)


def by_scipy(beta, sigma, gamma, days):
    """S, E, I, R and the integral of σE. `beta` is by day."""

    def change(time, state):
        susceptible, exposed, infectious = state[:3]
        infection = beta[min(int(time), days - 1)] * susceptible * infectious / PEOPLE
        onset, removal = sigma * exposed, gamma * infectious
        return [-infection, infection - onset, onset - removal, removal, onset]

    return solve_ivp(change, (0, days), [*START, 0], t_eval=np.arange(days + 1), rtol=1e-9, atol=1e-9).y.T


@pytest.mark.parametrize(
    ("beta", "sigma", "gamma"),
    [(0.999, 0.185, 0.314), (0.6, 0.43, 0.43), (0.2, 0.43, 0.43), (2.0, 0.12, 0.14), (6.0, 4.0, 2.0)],
)
def test_the_solution_is_scipys(beta, sigma, gamma):
    path, truth = one_run(beta, sigma, gamma, 200), by_scipy(np.full(200, beta), sigma, gamma, 200)
    assert path[..., 0] == pytest.approx(truth[:, :4], rel=0.005, abs=0.01)
    assert onsets(path)[:, 0] == pytest.approx(np.diff(truth[:, 4]), rel=0.005, abs=0.01)


def test_transmission_may_change_from_day_to_day():
    beta = np.repeat([0.9, 0.2], 20)
    assert one_run(beta, 0.4, 0.3, 40)[..., 0] == pytest.approx(by_scipy(beta, 0.4, 0.3, 40)[:, :4], rel=0.005)


@given(st.floats(0, 8), st.floats(0.01, 4), st.floats(0.01, 4))
def test_nobody_is_gained_or_lost(beta, sigma, gamma):
    path = one_run(beta, sigma, gamma, 60)
    assert path.sum(axis=1) == pytest.approx(PEOPLE, rel=1e-12)
    assert path.min() >= 0


def test_the_final_size_is_the_closed_forms():
    r0 = 2.5
    escaped = brentq(lambda left: left - START[0] * np.exp(-r0 * (1 - left / PEOPLE)), 0, PEOPLE / r0)
    assert one_run(r0 * 0.3, 0.25, 0.3, 400)[-1, 0, 0] == pytest.approx(escaped, rel=1e-4)


def test_runs_solved_together_are_as_if_alone():
    rates = np.array([[0.9, 0.3], [0.2, 0.5], [0.3, 0.4]])
    together = solve(np.tile(START[:, None], 2), np.tile(rates[0], (50, 1)), rates[1], rates[2], PEOPLE)
    assert together == pytest.approx(np.concatenate([one_run(*run, 50) for run in rates.T], axis=2))
