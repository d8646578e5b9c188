"""The fast engine beside NUTS, which shares none of its approximations."""

import numpy as np
import pytest

import epipress
from epipress.models.growth.negbin import Reports
from epipress.plugin import Region, Series

torch = pytest.importorskip("torch")
pytest.importorskip("pyro")

FIRST = np.datetime64("2021-01-04")


@pytest.mark.parametrize(
    ("method", "counts", "days"),
    [
        ("published", [2, 1, 0, 4, 3, 7, 5, 12, 9, 15, 13, 22, 14, 19, 17, 13], 1),
        ("default", [1, 0, 2, 1, 0, 0, 3, 2, 1, 4, 0, 2, 5, 3], 1),
        ("default", [9000, 12_500, 15_000, 16_500, 15_200, 14_800], 7),
    ],
    ids=["published", "low counts", "weekly"],
)
def test_the_engines_agree(method, counts, days):
    region = Region(
        "land", "Land", {"cases": Series.from_new("cases", FIRST + days * np.arange(len(counts)), counts, days)}
    )
    fast = epipress.fit("growth", region, method=method)
    sampled = epipress.fit("growth", region, method=method, engine="pyro", draws=120)
    assert sampled.quantities["p_growing"].value == pytest.approx(fast.quantities["p_growing"].value, abs=0.08)

    ours, theirs = fast.tables[0].columns, sampled.tables[0].columns
    for name in ("growth_rate", "fitted_cases"):
        width, their_width = (each[f"{name}_upper"] - each[f"{name}_lower"] for each in (ours, theirs))
        assert np.abs((ours[name] - theirs[name]) / width).max() < 0.12
        assert np.mean(their_width / width) == pytest.approx(1, abs=0.2)

    sampler = sampled.facts["sampler"]
    assert sampler["draws"] == 240
    assert sampler["r_hat"] < 1.1
    assert sampler["effective_draws"] > 30
    assert sampler["divergences"] <= 2
    assert fast.facts["sampler"] is None


def test_the_samplers_change_of_coordinates_has_the_jacobian_that_it_claims():
    from epipress.models.growth.torch_negbin import Density

    density = Density(Reports(np.array([0, 1, 4, 5, 7]), np.array([1, 1, 3, 1, 2]), np.array([3.0, 0, 40, 9, 31])))
    epsilon = torch.linspace(-1, 1, density.dimensions - 2, dtype=torch.float64)
    scales, size = epsilon.exp() / 5, 20 * density.trust
    jacobians = torch.autograd.functional.jacobian(lambda e: density.transport(e[:, None], scales, size)[0], epsilon)
    claimed = density.transport(epsilon[:, None], scales, size)[1]
    assert jacobians[:, :, 0].logdet().tolist() == pytest.approx(claimed.tolist())
