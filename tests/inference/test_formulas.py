"""Each statistic against a literal transcription, and against SciPy and statsmodels where they overlap."""

import numpy as np
import pytest
from scipy import stats
from statsmodels.datasets import nile
from statsmodels.stats.diagnostic import breaks_cusumolsresid

import hdcp
from tests import literal

RNG = np.random.default_rng(0)
X = RNG.standard_normal((24, 4)) @ RNG.standard_normal((4, 4)) + np.outer(np.arange(24) >= 9, [1, 0, -1, 2])
P = np.array([1.0, -2.0, 0.5, 1.0])
M = np.eye(4) + 0.3
COVARIANCE = np.cov(X.T, bias=True)
QUICK = {"method": "permutation", "n_resamples": 1}


@pytest.mark.parametrize("functional", ["max", "sum", "sum-abs"])
@pytest.mark.parametrize("variance", ["pooled", "split", 2.5])
@pytest.mark.parametrize(("change", "beta"), [("single", 0.0), ("single", 0.3), ("epidemic", 0.0)])
def test_projection(functional, variance, change, beta):
    options = {"variance": variance, "change": change, "functional": functional}
    result = hdcp.projection_test(X, P, weight=beta, **options, **QUICK)
    assert result.statistic == pytest.approx(literal.projection(X, P, beta=beta, **options))


@pytest.mark.parametrize(
    ("scale", "matrix"), [("diagonal", np.diag(X.var(axis=0))), ("full", COVARIANCE), (M, M)]
)
def test_scaling_projects_on_the_inverse_times_the_direction(scale, matrix):
    expected = literal.projection(X, np.linalg.solve(matrix, P))
    assert hdcp.projection_test(X, P, scale=scale).statistic == pytest.approx(expected)


@pytest.mark.parametrize("beta", [0.0, 0.4])
def test_location_maximises_the_weighted_cusum(beta):
    y = X[:, 1]
    expected = max(range(1, 24), key=lambda k: literal.w(k, 24, beta) * abs(literal.Z(y, k)))
    assert hdcp.projection_test(y, weight=beta, **QUICK).location == expected


def test_epidemic_ends():
    result = hdcp.projection_test(X[:, 1], change="epidemic")
    assert (result.location, result.end) == literal.epidemic_ends(X[:, 1])


def test_ties_go_to_the_first_maximiser():
    assert hdcp.projection_test(np.array([0, 0, 1, 1, 1, 1, 0, 0]) * 0.1).location == 2


@pytest.mark.parametrize("weight", [lambda t: (t * (1 - t)) ** -0.25, lambda t: float(t * (1 - t)) ** -0.25])
def test_a_weight_may_be_a_function_of_arrays_or_of_numbers(weight):
    expected = literal.projection(X, P, beta=0.25)
    assert hdcp.projection_test(X, P, weight=weight, **QUICK).statistic == pytest.approx(expected)


@pytest.mark.parametrize("functional", ["max", "sum"])
@pytest.mark.parametrize("beta", [0.0, 0.2])
class TestQuadratic:
    @pytest.mark.parametrize("variance", ["pooled", "split", [1.0, 2.0, 3.0, 4.0]])
    def test_panel(self, variance, functional, beta):
        result = hdcp.panel_test(X, variance=variance, functional=functional, weight=beta, **QUICK)
        assert result.statistic == pytest.approx(literal.panel(X, variance, functional, beta))

    @pytest.mark.parametrize(
        ("name", "matrix"), [("full", COVARIANCE), ("diagonal", np.diag(X.var(axis=0))), (M, M)]
    )
    def test_multivariate(self, name, matrix, functional, beta):
        result = hdcp.multivariate_test(X, covariance=name, functional=functional, weight=beta, **QUICK)
        assert result.statistic == pytest.approx(literal.multivariate(X, matrix, functional, beta))


def test_long_run_estimates_use_the_flat_top_kernel():
    noise = np.random.default_rng(1).standard_normal((61, 3))
    Y = noise[1:] + 0.8 * noise[:-1]
    omega, options = literal.flat_top_covariance(Y, 3), {"bandwidth": 3, **QUICK}
    projection = hdcp.projection_test(Y, variance="long-run", **options)
    assert projection.statistic == pytest.approx(literal.projection(Y, np.ones(3), omega.sum()))
    panel = hdcp.panel_test(Y, variance="long-run", **options)
    assert panel.statistic == pytest.approx(literal.panel(Y, np.diag(omega)))
    multivariate = hdcp.multivariate_test(Y, covariance="long-run", **options)
    assert multivariate.statistic == pytest.approx(literal.multivariate(Y, omega))


def test_the_nile():
    flow = nile.load_pandas().data.set_index("year")["volume"]
    result = hdcp.projection_test(flow)
    root, pvalue, _ = breaks_cusumolsresid((flow - flow.mean()).to_numpy())
    assert (result.location, result.last_before, result.first_after) == (28, 1898, 1899)
    assert result.statistic == pytest.approx(root**2)
    assert result.statistic == pytest.approx(2.9517661**2 * 100 / 99)  # R's strucchange divides by T − 1
    assert result.pvalue == pytest.approx(pvalue)


def test_permutation_pvalue_matches_scipys_complete_enumeration():
    y = np.array([0.0, 1.0, 0.0, 2.0, 3.0, 2.0])
    exact = stats.permutation_test(
        (y,),
        lambda values: literal.projection(values[:, None], np.ones(1)),
        permutation_type="pairings",
        alternative="greater",
    ).pvalue
    ours = hdcp.projection_test(y, method="permutation", n_resamples=40_000).pvalue
    assert ours == pytest.approx(exact, abs=4 * np.sqrt(exact * (1 - exact) / 40_000))


def test_wide_panels_get_the_pvalue_of_plain_permutation():
    wide = np.random.default_rng(2).standard_normal((10, 25))
    orders = np.random.default_rng(0).permuted(np.tile(np.arange(10), (99, 1)), axis=1)
    count = sum(literal.panel(wide[order]) >= literal.panel(wide) - 1e-9 for order in orders)
    assert hdcp.panel_test(wide, n_resamples=99).pvalue == (1 + count) / 100


def test_several_directions_report_the_strongest():
    directions = np.eye(4)
    each = [literal.projection(X, p) for p in directions]
    result = hdcp.projection_test(X, directions, method="asymptotic")
    assert (result.fired, result.statistic) == (np.argmax(each), pytest.approx(max(each)))
    assert result.pvalue == pytest.approx(4 * stats.kstwobign.sf(np.sqrt(max(each))))
