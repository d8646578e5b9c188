import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import expm

from epipress.models.survival.compartments import Observables, Parameters, eigenvector, growth_rate, invert, observe

rates = st.floats(0.04, 1)
growing = st.builds(
    lambda incubation, r0, confirmation, *rest: Parameters(incubation, r0 * confirmation, confirmation, *rest),
    *(rates, st.floats(1.1, 8), rates, rates, rates, st.floats(0.05, 0.99)),
)


def matrix(p):
    """K, as the study prints it."""
    return np.array(
        [
            [-p.incubation, p.infection, 0, 0, 0, 0],
            [p.incubation, -p.confirmation, 0, 0, 0, 0],
            [0, (1 - p.survival) * p.confirmation, -p.death, 0, 0, 0],
            [0, p.survival * p.confirmation, 0, -p.recovery, 0, 0],
            [0, 0, p.death, 0, 0, 0],
            [0, 0, 0, p.recovery, 0, 0],
        ]
    )


@given(growing)
def test_the_eigenpair_is_numpys(p):
    values, vectors = np.linalg.eig(matrix(p))
    largest = values.real.argmax()
    assert growth_rate(p) == pytest.approx(values[largest].real)
    assert eigenvector(p) == pytest.approx((vectors[:, largest] / vectors[1, largest]).real)


def test_the_observables_are_what_an_outbreak_from_one_case_settles_to():
    p = Parameters(0.3, 0.9, 0.4, 0.08, 0.05, 0.8)
    today, tomorrow = (expm(matrix(p) * day)[:, 0] for day in (150, 151))
    growth, (dead, recovered) = np.log(tomorrow[2:].sum() / today[2:].sum()), today[4:]
    assert observe(p, all_cases=True) == pytest.approx((growth, dead / today[2:].sum(), dead / recovered))
    assert observe(p, all_cases=False) == pytest.approx((growth, dead / today[2:4].sum(), dead / recovered))


@given(growing, st.booleans())
def test_inverting_the_observables_gives_the_parameters_and_the_jacobian(p, all_cases):
    found, jacobian = invert(observe(p, all_cases), p.incubation, p.confirmation, p.death, all_cases)
    assert found == pytest.approx(p)

    def slope(name):
        """By a complex step, which is exact."""
        return np.imag(observe(p._replace(**{name: getattr(p, name) + 1e-20j}), all_cases)) / 1e-20

    forward = np.linalg.det([slope(name) for name in ("infection", "recovery", "survival")])
    assert jacobian * abs(forward) == pytest.approx(1)


def test_more_outcomes_than_cases_have_no_parameters():
    found, _ = invert(Observables(0.1, 0.3, 0.3), 0.4, 0.4, 0.1, all_cases=True)
    assert found.recovery < 0
