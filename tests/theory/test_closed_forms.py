"""The structured formulas against dense linear algebra and the paper's worked cases."""

import numpy as np
import pytest
from scipy import linalg, stats

from hdcp import theory
from hdcp.theory import Innovations, Model, Noise

RNG = np.random.default_rng(0)
S, PHI, DELTA, P = RNG.uniform(0.5, 2, 6), *RNG.standard_normal((3, 6))
A = RNG.standard_normal((6, 9))
NOISES = [
    (Noise.independent(S), np.diag(S**2)),
    (Noise.mixed(S, PHI), np.diag(S**2) + np.outer(PHI, PHI)),
    (Noise.from_loadings(A), A @ A.T),
    (Noise.from_covariance(A @ A.T), A @ A.T),
]


@pytest.mark.parametrize(("noise", "sigma"), NOISES)
class TestAgainstDenseMatrices:
    def test_directions(self, noise, sigma):
        np.testing.assert_allclose(theory.oracle(DELTA, noise), np.linalg.solve(sigma, DELTA))
        np.testing.assert_allclose(theory.scaled_search(P, noise), np.linalg.solve(sigma, P))
        np.testing.assert_allclose(theory.misscaled_oracle(DELTA, sigma), np.linalg.solve(sigma, DELTA))
        np.testing.assert_allclose(theory.quasi_oracle(DELTA, noise), DELTA / np.diag(sigma))

    def test_a_scaled_random_direction_is_a_unit_vector_after_whitening(self, noise, sigma):
        r = theory.random_direction(6, scale=noise, size=5)
        np.testing.assert_allclose(np.diag(r @ sigma @ r.T), 1)

    def test_efficiencies(self, noise, sigma):
        assert theory.projection_efficiency(DELTA, P, noise) == pytest.approx(
            abs(DELTA @ P) / np.sqrt(P @ sigma @ P)
        )
        assert theory.oracle_efficiency(DELTA, noise) ** 2 == pytest.approx(
            DELTA @ np.linalg.solve(sigma, DELTA)
        )
        for assumed, M in NOISES:
            root = linalg.inv(linalg.sqrtm(M))
            expected = np.linalg.norm(root @ DELTA) / np.sqrt(np.trace(root @ sigma @ root))
            assert theory.random_efficiency(DELTA, noise, assumed) == pytest.approx(expected)

    def test_samples_have_the_models_moments(self, noise, sigma):
        X = Model(40_000, noise, DELTA, theory.abrupt(0.25), mu=3).sample()
        scale = np.sqrt(np.diag(sigma))
        assert (abs(X[:10_000].mean(axis=0) - 3) < 0.04 * scale).all()
        assert (abs(X[10_000:].mean(axis=0) - 3 - DELTA) < 0.04 * scale).all()
        assert (abs(np.cov(X[10_000:].T) - sigma) < 0.04 * np.outer(scale, scale)).all()


def test_the_panel_efficiencies_and_bounds_with_equal_loadings():
    noise, delta = Noise.mixed(1, 1, d=200), np.full(200, 0.05)  # ‖Δ‖² = ½ and σ² = 2
    assert theory.factor_strength(noise) == pytest.approx(100)
    assert theory.panel_efficiency(delta, noise) == pytest.approx(0.5 / 200**0.25)
    assert theory.misspecified_panel_efficiency(delta, noise) ** 2 == pytest.approx(0.0025)
    assert theory.quasi_oracle_panel_bound(delta, noise) ** 2 == pytest.approx(0.25 / 101)


def test_the_bounds_of_proposition_2_10():
    noise, delta = Noise.independent([1, 2]), [3, 8]  # c/C = ¼ and ‖Σ^(−1/2)Δ‖ = 5
    assert theory.pre_oracle_bounds(delta, noise) == pytest.approx((1.25, 5))
    assert theory.quasi_oracle_random_bound(delta, noise) == pytest.approx(np.sqrt(73 / 5) / 4)


def test_both_singular_cases():
    noise = Noise.fully_dependent(PHI)
    assert theory.oracle(DELTA, noise) @ PHI == pytest.approx(0, abs=1e-12)
    assert theory.oracle_efficiency(DELTA, noise) == np.inf
    assert theory.oracle_efficiency(0.3 * PHI, noise) == pytest.approx(0.3)


def test_a_hundred_thousand_series_need_no_matrix():
    d = 100_000
    noise = Noise.mixed(1, 0.5, d=d)
    assert theory.oracle_efficiency(np.ones(d), noise) ** 2 == pytest.approx(d / (1 + d / 4))
    assert theory.random_efficiency(np.ones(d), noise, noise) ** 2 == pytest.approx(1 / (1 + d / 4))


@pytest.mark.parametrize("d", [6, 7])
def test_direction_at_angle(d):
    v = theory.direction_at_angle(d, 0.7)
    assert (v @ v, v.mean()) == pytest.approx((d, np.cos(0.7)))


@pytest.mark.parametrize(("law", "df", "reference"), [("t", 3, stats.t(3)), ("skewed", 2, stats.expon())])
def test_innovations_are_standardised(law, df, reference):
    draws = Innovations(law, df).draw(np.random.default_rng(0), (20_000,))
    assert stats.kstest(draws * reference.std() + reference.mean(), reference.cdf).pvalue > 0.001


@pytest.mark.parametrize(
    ("g", "expected"),
    [
        (theory.abrupt(0.4), [0, 0, 1, 1, 1]),
        (theory.epidemic(0.2, 0.6), [0, 1, 1, 0, 0]),
        (theory.gradual(0.2, 0.6), [0, 0.5, 1, 1, 1]),
        (lambda u: 1 if u > 0.9 else 0, [0, 0, 0, 0, 1]),
    ],
)
def test_shapes(g, expected):
    assert Model(5, Noise.independent(d=1), 1, g).mean().ravel() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (Noise.independent, "together with d"),
        (lambda: Noise.mixed([1, 1], [1, 1, 1]), "one length"),
        (lambda: Noise.fully_dependent([1, 0]), "Series 1 has no noise"),
        (lambda: Innovations("t", 2), "above 2"),
        (lambda: Model(10, Noise.independent(d=3), [1, 2]), "3 finite numbers"),
        (lambda: theory.epidemic(0.6, 0.4), "start < end"),
    ],
)
def test_bad_models(build, message):
    with pytest.raises(ValueError, match=message):
        build()
