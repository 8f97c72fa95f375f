"""Assignment 3: shops with a strong common factor, which fools the panel test and may hide a change."""

from collections.abc import Iterator

import numpy as np

from hdcp.assignments.answers import Answer, Check, decision, number
from hdcp.assignments.problems import common
from hdcp.core.types import Floats
from hdcp.inference.panel import panel_test

T = 80
SHOPS = common.numbered("shop", 30)
STUDENTS_SHUFFLES = 999
OUR_SHUFFLES = 3999


def draw(rng: np.random.Generator, has_change: bool) -> common.Draw | None:
    d = len(SHOPS)
    moved = rng.choice(d, 10, replace=False)
    shift = np.zeros(d)
    if has_change:
        shift[moved] = np.repeat([0.7, -0.7], 5)
    location = int(rng.integers(30, 51))
    own = rng.uniform(0.8, 1.2, d) * rng.standard_normal((T, d))
    factor = rng.uniform(1, 2) * rng.uniform(0.8, 1.2, d) * rng.standard_normal((T, 1))
    values = rng.uniform(5, 20, d) * (20 + common.step(T, location, shift) + own + factor)
    sales = common.as_panel(values, "week", SHOPS, decimals=0).astype(int)

    X = sales.to_numpy(dtype=float)
    by_limit = panel_test(X, method="asymptotic")
    if not common.agree([by_limit.pvalue], True):  # the limit law is always fooled
        return None
    Y = (X - X.mean(axis=0)) / X.std(axis=0)
    eigenvalues, vectors = np.linalg.eigh(Y.T @ Y / T)
    leading = vectors[:, -1]
    residuals = Y - np.outer(Y @ leading, leading)

    def factor_free_pvalues() -> Iterator[float]:
        yield panel_test(residuals, rng=rng).pvalue
        yield panel_test(X, scale="factor", rng=rng).pvalue

    is_fair = common.agree([panel_test(X, rng=rng).pvalue], False) and common.agree(
        factor_free_pvalues(), has_change
    )
    if not is_fair:
        return None

    checks = {
        "check-panel": _panel(X),
        "check-factor": _factor(X, eigenvalues, rng),
        "check-residuals": _residuals(residuals, has_change, rng),
    }
    rising, falling = (", ".join(SHOPS[j] for j in sorted(group)) for group in (moved[:5], moved[5:]))
    truth = f"After {location} weeks {rising} rise, and {falling} fall." if has_change else "No change."
    return common.Draw({"sales": sales}, checks, truth)


def _panel(X: Floats) -> Check:
    result = panel_test(X, method="asymptotic")
    with_divisor = panel_test(X, variance=X.var(axis=0, ddof=1), method="asymptotic")
    V = np.asarray(result.process)
    quarter = T // 4 - 1
    by_d = "This divides the sum over the shops by d. Divide by the root of d."
    hint = "Divide each shop's squared CUSUM by its own pooled variance, and subtract x(1 - x) for each shop."
    return {
        "v_quarter": number(
            V[quarter],
            hint,
            {
                "This is V after 21 weeks. Python counts from 0.": V[quarter + 1],
                common.DIVISOR: np.asarray(with_divisor.process)[quarter],
                by_d: V[quarter] / np.sqrt(len(SHOPS)),
            },
        ),
        "statistic": number(
            result.statistic,
            hint,
            {common.DIVISOR: with_divisor.statistic, by_d: result.statistic / np.sqrt(len(SHOPS))},
        ),
        "reject_by_limit": decision(True, "The limit law rejects when the statistic exceeds its 5% point."),
    }


def _factor(X: Floats, eigenvalues: Floats, rng: np.random.Generator) -> Check:
    largest = eigenvalues[::-1][:2]
    of_covariance = np.linalg.eigvalsh(np.cov(X, rowvar=False))[::-1][:2]
    return {
        "eigenvalues": number(
            largest,
            "Take the 30 by 30 correlation matrix of the shops, and give its largest eigenvalue first.",
            {
                "These are of the covariance matrix, not the correlation matrix.": of_covariance,
                "These are the two smallest. eigh sorts them upwards.": eigenvalues[:2],
                "The diagonal of your matrix is not 1. Use one divisor throughout.": largest * T / (T - 1),
            },
        ),
        "shuffled_pvalue": _shuffled_pvalue(X, rng),
        "reject_by_shuffles": decision(False, common.DECISION),
    }


def _residuals(residuals: Floats, has_change: bool, rng: np.random.Generator) -> Check:
    result = panel_test(residuals, method="asymptotic")
    unscaled = panel_test(residuals, variance=1.0, method="asymptotic")
    with_divisor = panel_test(residuals, variance=residuals.var(axis=0, ddof=1), method="asymptotic")
    return {
        "residual_variance": number(
            residuals[:, 0].var(),
            "Standardise the shops first, and remove only the eigenvector of the largest eigenvalue.",
            {common.DIVISOR: residuals[:, 0].var() * (T - 1) / T},
        ),
        "residual_statistic": number(
            result.statistic,
            "Treat the residuals as a new panel, and compute the statistic exactly as in part 1.",
            {
                "The residuals do not have the variance 1. Estimate it afresh.": unscaled.statistic,
                common.DIVISOR: with_divisor.statistic,
            },
        ),
        "residual_pvalue": _shuffled_pvalue(residuals, rng),
        "reject_residuals": decision(has_change, common.DECISION),
    }


def _shuffled_pvalue(X: Floats, rng: np.random.Generator) -> Answer:
    """Any seed must pass, so we allow five standard errors, and more where the counts are small."""
    p = panel_test(X, n_resamples=OUR_SHUFFLES, rng=rng).pvalue
    error = np.sqrt(p * (1 - p) * (1 / STUDENTS_SHUFFLES + 1 / OUR_SHUFFLES))
    hint = (
        "Shuffle whole rows, at least 999 times, and count the statistics that are at least the observed one."
    )
    return number(p, hint, relative=0, absolute=float(5 * error + 0.01))
