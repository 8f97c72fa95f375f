"""The panel test of Section 3.1."""

from typing import Any

import numpy as np

from hdcp._checks import check_choice, checked_quadratic_form
from hdcp._input.options import as_variance, is_option, permutes, rows_needed
from hdcp._input.sample import Sample
from hdcp.beyond.permutation import by_permutation, with_few_columns
from hdcp.beyond.variants import Variant
from hdcp.core.functionals import Form
from hdcp.core.multivariate import multivariate_process
from hdcp.core.panel import panel_process, standardise_squares
from hdcp.core.types import Change, Floats, Functional, Method, Seed, Weight
from hdcp.results.pvalue import PValue, by_limit_law
from hdcp.results.test import ChangeTestResult, result_of_process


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
    Horváth and Hušková (2012); Aston and Kirch, Theorems 3.1 and 3.2.

    Examples
    --------
    >>> X = np.random.default_rng(1).standard_normal((100, 200))
    >>> X[50:, :20] += 1
    >>> result = panel_test(X)
    >>> result.location, result.pvalue, result.method
    (50, 0.001, 'permutation')
    """
    form = checked_quadratic_form(change, functional, weight)
    check_choice("scale", scale, ("diagonal", "factor"))
    long_run = is_option(variance, "long-run")
    sample = Sample.from_data(X, rows_needed(long_run, bandwidth))
    sigma_squared = as_variance(variance, sample.panel.columns)
    if isinstance(sigma_squared, str):
        sample.require_variation()

    permute = permutes(method, n_resamples, by_default=True)
    if scale == "factor":
        if not (permute and is_option(variance, "pooled")):
            raise ValueError(
                "scale='factor' estimates the variances itself and has no limit law: leave variance and "
                "method at their defaults. For dependence in time use adaptive_test(serial=True)."
            )
        return Variant(sample, form, permute, n_resamples, rng).factor_panel_test()
    if long_run:
        return Variant(sample, form, permute, n_resamples, rng, long_run, bandwidth).long_run_panel_test()

    V = panel_process(sample.centred, sigma_squared)
    if permute:  # the limit law of Theorem 3.1 fails when the series depend on each other
        pvalue = _by_permutation(V, sample, sigma_squared, form, n_resamples, rng)
    else:
        pvalue = by_limit_law(form.statistic(V), form, family="panel")
    return result_of_process("Panel test", sample, pvalue, form, V)


def _by_permutation(
    V: Floats, sample: Sample, sigma_squared: Any, form: Form, n_resamples: int, rng: Seed
) -> PValue:
    """Compare the statistic with its values when the rows are shuffled."""
    d = len(sample.variances)
    is_split = is_option(sigma_squared, "split")

    def statistic(shuffled: Floats) -> Floats:
        if is_split:  # this estimate depends on the order of the rows, so it is made afresh
            process = panel_process(shuffled, "split")
        else:
            process = standardise_squares(multivariate_process(shuffled, overwrite=True), d)
        return form.statistic(process)[..., None]

    if is_split:
        rows = sample.centred
    else:
        variances = sample.variances if is_option(sigma_squared, "pooled") else sigma_squared
        rows = with_few_columns(sample.centred / np.sqrt(variances))
    return by_permutation(statistic, form.statistic(V)[None], rows, n_resamples, rng)
