"""The projection test of Section 2."""

from typing import Any

import numpy as np
import pandas as pd

from hdcp._checks import DegenerateDataError, check_choice, checked_form
from hdcp._input.options import as_directions, as_variance, is_option, permutes, rows_needed
from hdcp._input.sample import Sample
from hdcp.beyond.variants import Variant, factor_scaled
from hdcp.core.projection import project, projection_process
from hdcp.core.types import Change, Floats, Functional, Method, Seed, Weight
from hdcp.core.variance import pooled_variance
from hdcp.results.pvalue import by_limit_law
from hdcp.results.test import ChangeTestResult, result_of_process


def projection_test(
    X: Any,
    direction: Any = None,
    *,
    scale: Any = "none",
    variance: Any = "pooled",
    bandwidth: int | None = None,
    change: Change = "single",
    functional: Functional = "max",
    weight: Weight = 0.0,
    method: Method = "auto",
    n_resamples: int = 999,
    rng: Seed = 0,
) -> ChangeTestResult:
    r"""Test for a change in the mean of the panel projected on one direction, or on a few.

    The default statistic is :math:`\max_k U^2(k/T)/\hat\tau^2`, with :math:`U` the CUSUM of
    :math:`\langle X_t, M^{-1}p\rangle` (Corollary 2.3). Its level holds whatever the dependence
    between the series and however many there are.

    Parameters
    ----------
    X : array-like, Series or DataFrame, shape (T, d)
        Rows are time. At least four are needed.
    direction : array-like, mapping or Series, optional
        The expected change, chosen without looking at the data; all ones by default. Names that a
        mapping leaves out get 0. An ``(m, d)`` array or a list of mappings tests m directions together,
        and the result's ``fired`` is the position of the strongest.
    scale : {"none", "diagonal", "full", "factor"} or matrix
        The assumed covariance M. ``"factor"`` (ours) estimates common factors and works for d ≫ T.
    variance : {"pooled", "split", "long-run"} or float
        τ̂₁² or τ̂₂² of Lemma 2.2, a flat-top estimate for dependent rows, or the known variance of the
        projected series.
    bandwidth : int, optional
        The lag at which the flat-top kernel reaches 0; chosen from the data by default.
    change : {"single", "epidemic"}
    functional : {"max", "sum", "sum-abs"}
        The maximum or mean of squares, or the mean absolute value.
    weight : float or callable
        β in [0, ½) for w(t) = (t(1 − t))^−β, or w itself. Single changes only.
    method : {"auto", "asymptotic", "permutation"}
        ``"auto"`` uses the limit law, except with several directions, ``"factor"`` or ``"long-run"``.
    n_resamples : int
        The number of permutations.
    rng : int or Generator
        Seeds the permutations.

    Returns
    -------
    ChangeTestResult

    Raises
    ------
    DegenerateDataError
        If the data are too short or too flat for the test.
    ValueError
        If a value is missing or is not a number, or an option is wrong.

    References
    ----------
    Aston and Kirch, Section 2: Theorems 2.1 and 2.4, Corollaries 2.3 and 2.5.

    Examples
    --------
    >>> X = np.random.default_rng(1).standard_normal((100, 200))
    >>> X[50:] += 0.1
    >>> result = projection_test(X)
    >>> result.location, result.pvalue < 0.001
    (50, True)
    """
    form = checked_form(change, functional, weight)
    long_run = is_option(variance, "long-run")
    if long_run and change == "epidemic":
        raise ValueError("variance='long-run' allows for one step, not an epidemic; use hdcp.detect.")
    sample = Sample.from_data(X, rows_needed(long_run, bandwidth))
    directions = as_directions(direction, sample.panel.columns)
    tau_squared = as_variance(variance, pd.RangeIndex(len(directions)))
    known = not isinstance(tau_squared, str)

    p = _scaled(sample, directions, scale, known)
    projected = project(sample.centred, p)
    if not known:
        _require_variation(sample, p, projected)

    ours = long_run or len(p) > 1
    if (permute := permutes(method, n_resamples, by_default=ours)) or ours:
        variant = Variant(sample, form, permute, n_resamples, rng, long_run, bandwidth)
        return variant.projection_test(projected, tau_squared, len(directions))

    (process,) = projection_process(projected, tau_squared, change)
    pvalue = by_limit_law(form.statistic(process), form)
    return result_of_process("Projection test", sample, pvalue, form, process)


def _scaled(sample: Sample, directions: Floats, scale: Any, known_variance: bool) -> Floats:
    """p = M⁻¹·direction, row by row (Section 2.5)."""
    if not isinstance(scale, str):
        root = sample.given_whitener("scale", scale)
        return directions @ root @ root.T
    check_choice("scale", scale, ("none", "diagonal", "full", "factor"))
    if scale == "none":
        return directions
    if known_variance:
        raise ValueError(
            f"With scale={scale!r} the projection is estimated, so its variance cannot be known. "
            "Give scale as a matrix, or estimate the variance."
        )
    if scale == "full":
        root = sample.full_whitener(instead="scale='factor' or scale='diagonal'")
        return directions @ root @ root.T
    sample.require_variation()
    return directions / sample.variances if scale == "diagonal" else factor_scaled(sample, directions)


def _require_variation(sample: Sample, p: Floats, projected: Floats) -> None:
    """Series that cancel each other leave rounding error, which must not be tested as if it were data."""
    magnitudes = np.where(sample.variances > 0, np.abs(sample.panel.values[0]), 0) + np.sqrt(sample.variances)
    rounding = 4 * np.finfo(float).eps * np.linalg.norm(p * magnitudes, axis=1)
    if (np.sqrt(pooled_variance(projected)) <= rounding).any():
        raise DegenerateDataError(
            "The projected series is constant, so its variance cannot be estimated. "
            "Check the data, or choose another direction."
        )
