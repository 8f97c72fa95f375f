"""The tests that add up squared CUSUMs (Section 3): the panel test and the multivariate test."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from hdcp.core.cusum import cusum_of_centred
from hdcp.core.errors import check_choice
from hdcp.core.factors import fit_factors
from hdcp.core.long_run import whiten_long_run
from hdcp.core.statistics import Form, Variance, panel_path, quadratic_path, rotate_to_few_columns
from hdcp.core.types import Change, Floats, Functional, Method, Seed, Weight
from hdcp.core.variance import pooled_variance
from hdcp.inference.calibration import (
    GUARDED_SHARES,
    Calibration,
    by_limit_law,
    by_permutation,
    permutes,
    variance_ratio,
)
from hdcp.inference.inputs import Sample, as_variance, is_option, rows_needed
from hdcp.inference.results import ChangeTestResult, build_result


def panel_test(
    X: Any,
    *,
    variance: Any = "pooled",
    scale: str = "diagonal",
    bandwidth: int | None = None,
    change: Change = "single",
    functional: Functional = "max",
    weight: Weight = 0.0,
    method: Method = "auto",
    n_resamples: int = 999,
    rng: Seed = 0,
) -> ChangeTestResult:
    r"""Horváth and Hušková's test for a common change in many series, equation (3.2).

    The statistic is the one-sided maximum, or the mean, of
    :math:`V(x) = d^{-1/2}\sum_j (Z_j^2(x)/\sigma_j^2 - x(1-x))`.

    Parameters
    ----------
    X : array-like, Series or DataFrame, shape (T, d)
    variance : {"pooled", "split", "long-run"}, float or one value per series
    scale : {"diagonal", "factor"}
        ``"factor"`` (ours) first separates common factors from the series, and tests the factors too.
        The result's ``fired`` then says which gave most evidence.
    functional : {"max", "sum"}
    weight : float or callable
        V is multiplied by w².
    method : {"auto", "asymptotic", "permutation"}
        ``"auto"`` permutes: the limit law holds only for independent series.
    bandwidth, change, n_resamples, rng
        As in `projection_test`. There is no epidemic form.

    Examples
    --------
    >>> X = np.random.default_rng(1).standard_normal((100, 200))
    >>> X[50:, :20] += 1
    >>> result = panel_test(X)
    >>> result.location, result.pvalue, result.method
    (50, 0.001, 'permutation')
    """
    form = _quadratic_form(change, functional, weight)
    check_choice("scale", scale, ("diagonal", "factor"))
    long_run = is_option(variance, "long-run")
    sample = Sample.of(X, rows_needed(long_run, bandwidth))
    variances = as_variance(variance, sample.panel.columns)
    if isinstance(variances, str):
        sample.require_variation()
    permuting = permutes(method, n_resamples, by_default=True)
    if scale == "factor":
        if not (permuting and is_option(variances, "pooled")):
            raise ValueError(
                "scale='factor' estimates the variances itself and has no limit law: leave variance and "
                "method at their defaults. For dependence in time use adaptive_test(serial=True)."
            )
        return _factor_panel_test(sample, form, n_resamples, rng)

    d = len(sample.variances)
    if is_option(variances, "pooled"):
        variances = sample.variances
    path = panel_path(quadratic_path(sample.centred, variances, bandwidth), d)
    observed = form.statistic(path)[None]
    if permuting:
        rows, quadratic = _permutable(sample.centred, variances, bandwidth)

        def statistic(panels: Floats) -> Floats:
            return form.statistic(panel_path(quadratic(panels), d))[..., None]

        found = by_permutation(statistic, observed, rows, n_resamples, rng, serial=long_run)
    else:
        found = by_limit_law(observed, form, family="panel")
    return _result("Panel test", sample, found, form, path, long_run=long_run)


def multivariate_test(
    X: Any,
    *,
    covariance: Any = "full",
    bandwidth: int | None = None,
    change: Change = "single",
    functional: Functional = "max",
    weight: Weight = 0.0,
    method: Method = "auto",
    n_resamples: int = 999,
    rng: Seed = 0,
) -> ChangeTestResult:
    r"""The classical CUSUM test for a few series, based on :math:`Z'M^{-1}Z`, equation (3.1).

    Parameters
    ----------
    X : array-like, Series or DataFrame, shape (T, d)
    covariance : {"full", "diagonal", "long-run"} or matrix
        M. ``"full"`` and ``"long-run"`` need d < T.
    functional : {"max", "sum"}
    method : {"auto", "asymptotic", "permutation"}
        The limit is a sum of d squared Brownian bridges if M is the true covariance. ``"auto"`` uses it
        for ``"full"`` only, where it grows conservative as d nears T.
    bandwidth, change, weight, n_resamples, rng
        As in `projection_test`. There is no epidemic form.

    Examples
    --------
    >>> X = np.random.default_rng(1).standard_normal((200, 3))
    >>> X[120:] += [1, -1, 2]
    >>> multivariate_test(X).location
    120
    """
    form = _quadratic_form(change, functional, weight)
    long_run = is_option(covariance, "long-run")
    sample = Sample.of(X, rows_needed(long_run, bandwidth))
    white = _whitened(sample, covariance)

    def path_of(panels: Floats) -> Floats:
        return _sum_of_squares(whiten_long_run(panels, bandwidth) if long_run else panels)

    path = path_of(white)
    observed = form.statistic(path)[None]
    if permutes(method, n_resamples, by_default=not is_option(covariance, "full")):
        rows = rotate_to_few_columns(white)
        found = by_permutation(
            lambda panels: form.statistic(path_of(panels))[..., None],
            observed,
            rows,
            n_resamples,
            rng,
            serial=long_run,
        )
    else:
        found = by_limit_law(observed, form, d=white.shape[1])
    return _result("Multivariate test", sample, found, form, path, long_run=long_run)


def _quadratic_form(change: Change, functional: Functional, weight: Weight) -> Form:
    form = Form(change, functional, weight)
    if change == "epidemic":
        raise ValueError("change='epidemic' is defined only for projection_test.")
    if functional == "sum-abs":
        raise ValueError("functional='sum-abs' is defined only for projection_test; use 'max' or 'sum'.")
    return form


def _sum_of_squares(white: Floats, *, overwrite: bool = False) -> Floats:
    Z = cusum_of_centred(white, overwrite=overwrite)
    return np.asarray(np.vecdot(Z, Z))


def _permutable(
    centred: Floats, variances: Variance, bandwidth: int | None
) -> tuple[Floats, Callable[[Floats], Floats]]:
    """The rows to permute and their quadratic path. Estimates that depend on row order are redone."""
    if isinstance(variances, str):
        return centred, lambda panels: quadratic_path(panels, variances, bandwidth)
    return rotate_to_few_columns(centred / np.sqrt(variances)), partial(_sum_of_squares, overwrite=True)


def _whitened(sample: Sample, covariance: Any) -> Floats:
    if not isinstance(covariance, str):
        return sample.centred @ sample.given_whitener("covariance", covariance)
    check_choice("covariance", covariance, ("full", "diagonal", "long-run"))
    if covariance == "diagonal":
        sample.require_variation()
        return np.asarray(sample.centred / np.sqrt(sample.variances))
    root = sample.full_whitener(instead="covariance='diagonal', panel_test or projection_test")
    # The long-run estimate depends on the order of the rows, so it cannot be applied ahead of time.
    return sample.centred if covariance == "long-run" else sample.centred @ root


def _factor_panel_test(sample: Sample, form: Form, n_resamples: int, rng: Seed) -> ChangeTestResult:
    d = len(sample.variances)
    columns = fit_factors(sample.centred, sample.variances).separate(sample.centred)
    columns /= np.sqrt(np.maximum(pooled_variance(columns), 1e-4))
    n_factors = columns.shape[1] - d
    rows = np.hstack([rotate_to_few_columns(columns[:, :d]), columns[:, d:]])

    def paths_of(panels: Floats) -> Floats:
        paths = [panel_path(_sum_of_squares(panels), d + n_factors)]
        if n_factors:
            paths.append(panel_path(_sum_of_squares(panels[..., -n_factors:]), n_factors))
        return np.stack(paths, axis=-2)

    paths = paths_of(rows)
    found = by_permutation(
        lambda panels: form.statistic(paths_of(panels)),
        form.statistic(paths),
        rows,
        n_resamples,
        rng,
        shares=GUARDED_SHARES[: len(paths)],
    )
    fired = ("series", "factors")[found.part]
    return _result("Factor-scaled panel test", sample, found, form, paths[found.part], fired=fired)


def _result(
    name: str,
    sample: Sample,
    found: Calibration,
    form: Form,
    path: Floats,
    *,
    long_run: bool = False,
    fired: str | None = None,
) -> ChangeTestResult:
    return build_result(
        name,
        sample,
        found,
        statistic=float(form.statistic(path)),
        process=form.process(path),
        location=int(form.locate(path)[0]),
        fired=fired,
        variance_ratio=variance_ratio(sample.centred, long_run),
    )
