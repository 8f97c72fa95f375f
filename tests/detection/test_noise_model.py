"""The pieces of the noise model, against dense matrices and textbook formulas."""

import numpy as np
import pytest
from scipy import linalg, stats

from benchmarks.panels import autoregressive, noise
from hdcp.beyond.factors import FactorModel
from hdcp.detection.columns import common_part
from hdcp.detection.cosines import cosine_coefficients, filtered, step_coefficients, step_information
from hdcp.detection.cycles import seasonally_adjusted
from hdcp.detection.gaps import bridge_gaps
from hdcp.detection.library import library_for
from hdcp.detection.noise_model import fit_noise
from hdcp.detection.parts import Parts
from hdcp.detection.preparation import prepare
from hdcp.detection.spectra import misfit
from hdcp.detection.steps import fit_step
from hdcp.detection.volatility import volatility


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def fitted(X, locations, serial=True):
    return fit_noise(prepare(X, None, serial, None, "omit", 5), locations)


def test_in_a_random_walk_only_the_jump_counts(rng):
    x, n, k = rng.standard_normal(50).cumsum(), 50, 17
    precision = 4 * np.sin(np.pi * np.arange(1, n) / n / 2) ** 2
    step = step_coefficients(n, k)
    assert step @ (precision * cosine_coefficients(x)) == pytest.approx(x[k] - x[k - 1], abs=1e-4)
    assert step @ (precision * step) == pytest.approx(1, abs=1e-5)


def test_filter_and_information_are_those_of_the_dense_precision_matrix(rng):
    n, library = 40, library_for(300, True)
    spectrum, x = library.spectra[[70]].T, rng.standard_normal((n, 1))
    cosines = np.sqrt(2 / n) * np.cos(np.pi * np.outer(np.arange(1, n), np.arange(n) + 0.5) / n)
    precision = cosines.T @ (cosines / spectrum[library.bands(n)])
    steps = np.tril(np.ones((n, n)))[:, 1:]
    np.testing.assert_allclose(filtered(library, x, 1 / spectrum), precision @ x, atol=1e-9)
    np.testing.assert_allclose(
        step_information(library, n, spectrum)[:, 0], np.diag(steps.T @ precision @ steps)
    )


@pytest.mark.parametrize("rho", [-0.4, 0.3, 0.7])
@pytest.mark.parametrize("step", [0, 500])
def test_the_information_of_a_step_is_that_of_ar1_noise(rng, rho, step):
    X = autoregressive(rng, 400, 40, rho) + step * (np.arange(400) >= 200)[:, None]
    model = fitted(X, [200])
    precision = linalg.inv(linalg.toeplitz(rho ** np.arange(400)) / (1 - rho**2))
    design = np.column_stack([np.ones(400), np.arange(400) >= 200])
    expected = 1 / linalg.inv(design.T @ precision @ design)[1, 1]
    assert np.median(fit_step(model, 0, 200, 400).information(model.fit)) == pytest.approx(expected, rel=0.2)


def test_in_white_noise_the_score_is_students_t(rng):
    X = rng.uniform(-1, 1, (60, 1)) + 0.4 * (np.arange(60) >= 25)[:, None]
    model = fitted(X, [25], serial=False)
    shift, error = fit_step(model, 0, 25, 60).shift(model.fit)
    assert shift / error == pytest.approx(stats.ttest_ind(X[25:], X[:25]).statistic, rel=1e-3)


@pytest.mark.parametrize("kind", ["independent", "t3", "factor", "all louder", "AR(2)", "long memory"])
def test_squared_scores_have_the_mean_one_without_a_change(rng, kind):
    cuts, squares = [0, 70, 150, 240, 300], []
    for _ in range(12):
        model = fitted(noise(rng, 300, 80, kind), cuts[1:-1])
        steps = [fit_step(model, *cuts[i : i + 3]) for i in range(3)]
        # The margin for a misfit errs on the safe side on purpose.
        squares += [np.mean(step.squares(model.fit) * (1 + misfit(model.fit))) for step in steps]
    assert np.mean(squares) == pytest.approx(1, abs=0.16)


@pytest.mark.parametrize(("kind", "n_factors"), [("random walks", 0), ("all louder", 0), ("AR(1) factor", 1)])
def test_neither_persistence_nor_loudness_passes_for_a_factor(rng, kind, n_factors):
    assert len(fitted(noise(rng, 300, 60, kind), []).columns.factors.strengths) == n_factors


def test_one_walk_leaves_most_other_series_white(rng):
    is_white = fitted(noise(rng, 300, 40, "one walk"), []).fit.is_white
    assert (is_white[0], is_white.sum() >= 37) == (False, True)


def test_evidence_is_close_to_minus_log_p():
    for d, total in ((1, 25.0), (7, 40.0)):
        parts = Parts(d, 0, 0)
        evidence = parts.evidence(parts.statistics(np.full(d, total / d)))
        assert evidence == pytest.approx(
            np.log(1 / parts.shares.sum()) - stats.chi2.logsf(total, d), abs=0.25
        )


def test_gaps_get_their_conditional_expectation(rng):
    x, gaps = rng.standard_normal(12), np.isin(np.arange(12), [0, 1, 4, 7, 8, 9, 11])
    covariance = linalg.toeplitz(0.6 ** np.arange(12))
    expected = covariance[:, ~gaps] @ linalg.solve(covariance[np.ix_(~gaps, ~gaps)], x[~gaps])
    np.testing.assert_allclose(
        bridge_gaps(np.where(gaps, np.nan, x)[:, None], np.array([0.6]))[:, 0], expected
    )


def test_a_cycle_is_fitted_jointly_with_a_huge_step(rng):
    steps = 1000.0 * (np.arange(90) >= 40)[:, None]
    adjusted = seasonally_adjusted(
        steps + np.resize(rng.standard_normal(7), 90)[:, None], [40], np.arange(90) % 7
    )
    assert np.ptp(adjusted - steps) < 1e-3


def test_volatility_follows_a_loud_spell_and_otherwise_stays_even(rng):
    X = rng.standard_normal((2000, 3)) * [1, 5, 1]
    X[1000:, 0] *= 3
    found = volatility(X)
    assert [found[:1000, 0].mean(), found[1000:, 0].mean()] == pytest.approx([1, 3], rel=0.3)
    assert found[:, 1].mean() == pytest.approx(5, rel=0.05)
    assert found[:, 1].std() < 0.5


def test_the_common_part_is_the_normal_expectation_given_a_rows_values():
    rng = np.random.default_rng(0)
    V, scale, strengths = (
        np.linalg.qr(rng.standard_normal((6, 2)))[0],
        np.arange(1.0, 7),
        np.array([9.0, 4.0]),
    )
    row, seen = rng.standard_normal(6), np.array([True, False, False, True, True, False])
    common = np.outer(scale, scale) * ((V * strengths) @ V.T)
    expected = common[:, seen] @ np.linalg.solve((common + np.diag(scale**2))[seen][:, seen], row[seen])
    found = common_part(np.where(seen, row, np.nan)[None], FactorModel(scale, V, strengths))
    np.testing.assert_allclose(found[0], expected)
