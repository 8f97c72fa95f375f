"""The multivariate test of Section 3."""

from typing import Any

import numpy as np

from hdcp._checks import check_choice, checked_quadratic_form
from hdcp._input.options import is_option, permutes, rows_needed
from hdcp._input.sample import Sample
from hdcp.beyond.variants import Variant
from hdcp.core.multivariate import multivariate_process
from hdcp.core.types import Change, Floats, Functional, Method, Seed, Weight
from hdcp.results.pvalue import by_limit_law
from hdcp.results.test import ChangeTestResult, result_of_process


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
    Horváth, Kokoszka and Steinebach (1999); Aston and Kirch, Section 3.

    Examples
    --------
    >>> X = np.random.default_rng(1).standard_normal((200, 3))
    >>> X[120:] += [1, -1, 2]
    >>> multivariate_test(X).location
    120
    """
    form = checked_quadratic_form(change, functional, weight)
    long_run = is_option(covariance, "long-run")
    sample = Sample.from_data(X, rows_needed(long_run, bandwidth))
    white = _whitened(sample, covariance)

    permute = permutes(method, n_resamples, by_default=not is_option(covariance, "full"))
    if permute or long_run:
        return Variant(sample, form, permute, n_resamples, rng, long_run, bandwidth).multivariate_test(white)

    process = multivariate_process(white)
    pvalue = by_limit_law(form.statistic(process), form, d=white.shape[1])
    return result_of_process("Multivariate test", sample, pvalue, form, process)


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
