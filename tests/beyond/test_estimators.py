import numpy as np
import pytest
from scipy import signal, stats

from benchmarks.panels import autoregressive
from hdcp.beyond.autoregression import fit_coefficients, prewhiten, recolour
from hdcp.beyond.factors import fit_factors
from hdcp.beyond.long_run import long_run_variance
from hdcp.core._running_sums import accumulate
from hdcp.core.cusum import centre
from hdcp.results.shifts import discoveries


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("shape", [(5003, 40), (2, 160, 16), (3, 20, 200), (40_000, 1)])
def test_accumulate_is_cumsum(rng, shape):
    X = rng.standard_normal(shape)
    np.testing.assert_allclose(accumulate(X.copy()), X.cumsum(axis=-2), rtol=0, atol=1e-11)


def test_recolour_is_the_ar_filter_and_prewhiten_undoes_it(rng):
    innovations, rho = rng.standard_normal((300, 1)), np.array([0.9])
    innovations[0] = 0
    series = recolour(innovations, rho)
    np.testing.assert_allclose(series, signal.lfilter([1], [1, -0.9], innovations, axis=0), atol=1e-9)
    np.testing.assert_allclose(prewhiten(series, rho), innovations, atol=1e-9)


@pytest.mark.parametrize("step", [0, 5, 500])
def test_ar_coefficients_are_unbiased_with_or_without_a_step(rng, step):
    X = autoregressive(rng, 200, 200, 0.5)
    X[80:] += step
    assert fit_coefficients(centre(X)).mean() == pytest.approx(0.5, abs=0.02)


@pytest.mark.parametrize("rho", [-0.3, 0.0, 0.6])
def test_long_run_variance_of_an_ar_series(rng, rho):
    estimates = long_run_variance(centre(autoregressive(rng, 5000, 30, rho)))
    assert estimates.mean() == pytest.approx((1 + rho) / (1 - rho), rel=0.06)


def test_negative_dependence_does_not_shrink_the_long_run_variance_in_a_short_series(rng):
    estimates = long_run_variance(centre(autoregressive(rng, 200, 2000, -0.3)))
    assert np.median(estimates) == pytest.approx(0.7 / 1.3, rel=0.12)


@pytest.mark.parametrize("shape", [(400, 30), (60, 600)])
@pytest.mark.parametrize("n_factors", [0, 1, 3])
def test_the_number_of_factors_is_found_and_woodbury_inverts(rng, shape, n_factors):
    T, d = shape
    X = centre(
        rng.standard_normal(shape) + rng.standard_normal((T, n_factors)) @ rng.uniform(-1, 1, (n_factors, d))
    )
    model = fit_factors(X, X.var(axis=0))
    assert len(model.strengths) == n_factors
    inner = np.eye(d) + model.directions * (model.strengths - 1) @ model.directions.T
    M, v = inner * np.outer(model.scale, model.scale), rng.standard_normal(d)
    np.testing.assert_allclose(model.solve(v), np.linalg.solve(M, v))


def test_discoveries_are_scipys_benjamini_hochberg(rng):
    scores = rng.standard_normal(100) + np.linspace(0, 4, 100)
    adjusted = stats.false_discovery_control(2 * stats.t.sf(abs(scores), 20))
    assert sorted(discoveries(scores, 20)) == np.flatnonzero(adjusted <= 0.05).tolist()
