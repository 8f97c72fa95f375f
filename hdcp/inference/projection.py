"""The projection test of Section 2."""

from typing import Any

import numpy as np
import pandas as pd

from hdcp.core.errors import DegenerateDataError, check_choice
from hdcp.core.factors import fit_factors
from hdcp.core.statistics import Form, projection_paths
from hdcp.core.types import Change, Floats, Functional, Method, Seed, Weight
from hdcp.core.variance import pooled_variance
from hdcp.inference.calibration import GUARDED_SHARES, by_limit_law, by_permutation, permutes, variance_ratio
from hdcp.inference.inputs import Sample, as_directions, as_variance, is_option, rows_needed
from hdcp.inference.results import ChangeTestResult, build_result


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

    Examples
    --------
    >>> X = np.random.default_rng(1).standard_normal((100, 200))
    >>> X[50:] += 0.1
    >>> result = projection_test(X)
    >>> result.location, result.pvalue < 0.001
    (50, True)
    """
    form = Form(change, functional, weight)
    long_run = is_option(variance, "long-run")
    if long_run and change == "epidemic":
        raise ValueError("variance='long-run' allows for one step, not an epidemic; use hdcp.detect.")
    sample = Sample.of(X, rows_needed(long_run, bandwidth))
    directions = as_directions(direction, sample.panel.columns)
    m = len(directions)
    tau_squared = as_variance(variance, pd.RangeIndex(m))
    estimated = isinstance(tau_squared, str)
    if not estimated and isinstance(scale, str) and scale in ("diagonal", "full", "factor"):
        raise ValueError(
            f"With scale={scale!r} the projection is estimated, so its variance cannot be known. "
            "Give scale as a matrix, or estimate the variance."
        )
    projected = project(sample, _scaled(sample, directions, scale), must_vary=estimated)
    shares = GUARDED_SHARES if is_option(scale, "factor") else (1.0,)

    def strongest(series: Floats) -> Floats:
        each = form.statistic(projection_paths(series, tau_squared, change, bandwidth))
        return np.asarray(each.reshape(*each.shape[:-1], len(shares), m).max(axis=-1))

    paths = projection_paths(projected, tau_squared, change, bandwidth).reshape(len(shares), m, -1)
    statistics = form.statistic(paths)
    observed = statistics.max(axis=-1)
    if permutes(method, n_resamples, by_default=long_run or projected.shape[1] > 1):
        found = by_permutation(
            strongest, observed, projected, n_resamples, rng, shares=shares, serial=long_run
        )
    else:
        found = by_limit_law(observed, form, shares=[share / m for share in shares])
    best = int(statistics[found.part].argmax())
    location, end = form.locate(paths[found.part, best])
    return build_result(
        "Projection test",
        sample,
        found,
        statistic=observed[found.part],
        process=form.process(paths[found.part, best]),
        location=int(location),
        end=None if end is None else int(end),
        fired=best if m > 1 else None,
        variance_ratio=variance_ratio(sample.centred, long_run),
    )


def _scaled(sample: Sample, directions: Floats, scale: Any) -> Floats:
    """M⁻¹·direction, row by row. ``"factor"`` appends the diagonally scaled ones as its guard."""
    if not isinstance(scale, str):
        root = sample.given_whitener("scale", scale)
        return directions @ root @ root.T
    check_choice("scale", scale, ("none", "diagonal", "full", "factor"))
    if scale == "none":
        return directions
    if scale == "full":
        root = sample.full_whitener(instead="scale='factor' or scale='diagonal'")
        return directions @ root @ root.T
    sample.require_variation()
    if scale == "diagonal":
        return directions / sample.variances
    return np.vstack(
        [fit_factors(sample.centred, sample.variances).solve(directions), directions / sample.variances]
    )


def project(sample: Sample, directions: Floats, *, must_vary: bool = True) -> Floats:
    """One centred series per direction."""
    projected = sample.centred @ directions.T
    # Series that cancel each other leave rounding error, which must not be tested as if it were data.
    magnitudes = np.where(sample.variances > 0, np.abs(sample.panel.values[0]), 0) + np.sqrt(sample.variances)
    rounding = 4 * np.finfo(float).eps * np.linalg.norm(directions * magnitudes, axis=1)
    if must_vary and (np.sqrt(pooled_variance(projected)) <= rounding).any():
        raise DegenerateDataError(
            "The projected series is constant, so its variance cannot be estimated. "
            "Check the data, or choose another direction."
        )
    return projected
