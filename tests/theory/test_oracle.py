"""Proposition 2.6, against dense linear algebra."""

import numpy as np
import pytest
from scipy.linalg import sqrtm

import hdcp
from hdcp import theory

D = 6


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def loadings(rng):
    return rng.standard_normal((D, D + 2))


@pytest.mark.parametrize("sign", [1, -1])
def test_the_efficiency_is_the_shadow_of_the_whitened_change(loadings, rng, sign):
    root, (delta, p) = sqrtm(loadings @ loadings.T), rng.standard_normal((2, D))
    shadow = abs(np.linalg.solve(root, delta) @ (root @ p)) / np.linalg.norm(root @ p)
    noise = theory.Noise.from_loadings(loadings)
    assert theory.projection_efficiency(delta, sign * p, noise) == pytest.approx(shadow)


def test_the_oracle_whitens_the_data_and_projects_on_the_whitened_change(loadings, rng):
    whiten, delta = np.linalg.inv(sqrtm(loadings @ loadings.T)), rng.standard_normal(D)
    noise = theory.Noise.from_loadings(loadings)
    X = theory.Model(40, noise, delta).sample(rng=rng)
    expected = hdcp.projection_test(X @ whiten, whiten @ delta).statistic
    assert hdcp.projection_test(X, theory.oracle(delta, noise)).statistic == pytest.approx(expected)
    assert theory.oracle_efficiency(delta, noise) == pytest.approx(np.linalg.norm(whiten @ delta))
