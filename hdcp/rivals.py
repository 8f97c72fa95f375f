"""The competing tests that the paper cites, all calibrated by permutation."""

from collections.abc import Callable
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from hdcp._checks import DegenerateDataError, check_choice, check_count
from hdcp._input.options import positive_numbers
from hdcp._input.sample import Sample
from hdcp._segments import standardised_cusum
from hdcp.beyond.permutation import by_permutation
from hdcp.core.cusum import cusum_of_centred
from hdcp.core.ties import TIE_TOLERANCE, first_maximiser
from hdcp.core.types import Floats, Seed
from hdcp.results.test import ChangeTestResult, build_result

__all__ = ["double_cusum_test", "inspect_test", "jirak_test", "sparsified_test"]

_MAD_TO_SIGMA = 1.4826


def jirak_test(X: Any, *, sigma: Any = "mad", n_resamples: int = 999, rng: Seed = 0) -> ChangeTestResult:
    """Jirak (2015): the largest absolute CUSUM of any one series.

    Parameters
    ----------
    X : array-like, Series or DataFrame, shape (T, d)
    sigma : "mad", float or one value per series
        The standard deviations. ``"mad"`` estimates them from first differences, afresh in every
        permutation. Where most differences are equal that gives 0, and the sample standard deviation
        stands in.
    n_resamples : int
    rng : int or Generator

    Returns
    -------
    ChangeTestResult

    References
    ----------
    Jirak (2015), Uniform change point tests in high dimension.

    Examples
    --------
    >>> X = np.random.default_rng(1).standard_normal((60, 20))
    >>> X[25:, 3] += 4
    >>> jirak_test(X, n_resamples=99).location
    25
    """
    return _test("Jirak's test", Sample.from_data(X), _jirak_path, sigma, n_resamples, rng)


def inspect_test(
    X: Any, *, sigma: Any = "mad", threshold: float | None = None, n_resamples: int = 999, rng: Seed = 0
) -> ChangeTestResult:
    """Wang and Samworth (2018): project on a sparse direction learned from the CUSUMs.

    Parameters
    ----------
    X : array-like, Series or DataFrame, shape (T, d)
    sigma : "mad", float or one value per series
        As in `jirak_test`.
    n_resamples : int
        The number of permutations.
    rng : int or Generator
    threshold : float, optional
        The soft threshold; √(½ log(d log T)) by default.

    Returns
    -------
    ChangeTestResult

    References
    ----------
    Wang and Samworth (2018), High dimensional change point estimation via sparse projection.
    """
    sample = Sample.from_data(X)
    path = partial(_inspect_path, threshold=_threshold(threshold, sample, multiple=0.5))
    return _test("Inspect test", sample, path, sigma, n_resamples, rng)


def sparsified_test(
    X: Any, *, sigma: Any = "mad", threshold: float | None = None, n_resamples: int = 999, rng: Seed = 0
) -> ChangeTestResult:
    """Cho and Fryzlewicz (2015): add up the standardised CUSUMs that exceed a threshold.

    Parameters
    ----------
    X : array-like, Series or DataFrame, shape (T, d)
    sigma : "mad", float or one value per series
        As in `jirak_test`.
    n_resamples : int
        The number of permutations.
    rng : int or Generator
    threshold : float, optional
        The default, √(2 log(d log T)), is our choice.

    Returns
    -------
    ChangeTestResult

    References
    ----------
    Cho and Fryzlewicz (2015), Multiple-change-point detection for high dimensional time series.
    """
    sample = Sample.from_data(X)
    path = partial(_sparsified_path, threshold=_threshold(threshold, sample, multiple=2))
    return _test("Sparsified test", sample, path, sigma, n_resamples, rng)


def double_cusum_test(
    X: Any, *, sigma: Any = "mad", phi: float = 0.5, trim: int = 0, n_resamples: int = 999, rng: Seed = 0
) -> ChangeTestResult:
    """Cho (2016): a second CUSUM, across the ordered CUSUMs of the series.

    Parameters
    ----------
    X : array-like, Series or DataFrame, shape (T, d)
    sigma : "mad", float or one value per series
        As in `jirak_test`.
    n_resamples : int
        The number of permutations.
    rng : int or Generator
    phi : float
        From 0, best for sparse changes, to 1, for dense ones.
    trim : int
        The number of locations left out at each end.

    Returns
    -------
    ChangeTestResult

    References
    ----------
    Cho (2016), Change-point detection in panel data via double CUSUM statistic.
    """
    if not (isinstance(phi, Real) and 0 <= float(phi) <= 1):
        raise ValueError(f"phi must be a number from 0 to 1; got {phi!r}.")
    check_count("trim", trim, minimum=0)
    sample = Sample.from_data(X, max(4, 2 * trim + 2))
    path = partial(_double_cusum_path, phi=phi, trim=trim)
    return _test("Double CUSUM test", sample, path, sigma, n_resamples, rng)


def _threshold(given: float | None, sample: Sample, multiple: float) -> float:
    T, d = sample.centred.shape
    if given is None:
        return float(np.sqrt(multiple * np.log(d * np.log(T))))
    if not 0 <= (value := float(given)) < np.inf:
        raise ValueError(f"threshold must be a finite number, 0 or more; got {given!r}.")
    return value


def _test(
    name: str, sample: Sample, path_of: Callable[[Floats], Floats], sigma: Any, n_resamples: int, rng: Seed
) -> ChangeTestResult:
    scale_of = _scale(sample, sigma)

    def statistic(panels: Floats) -> Floats:
        return np.asarray(path_of(panels / scale_of(panels)).max(axis=-1, keepdims=True))

    path = path_of(sample.centred / scale_of(sample.centred))
    found = by_permutation(statistic, path.max(keepdims=True), sample.centred, n_resamples, rng)
    location = int(first_maximiser(path))
    return build_result(
        name, sample, found, statistic=path.max(), process=np.append(path, 0.0), location=location
    )


def _scale(sample: Sample, sigma: Any) -> Callable[[Floats], Floats]:
    if not isinstance(sigma, str):
        known = positive_numbers("sigma", sigma, sample.panel.columns)
        if not sample.variances.any():
            raise DegenerateDataError("Every series is constant, so there is nothing to test.")
        return lambda panels: known
    check_choice("sigma", sigma, ("mad",))
    sample.require_variation()
    spread = np.sqrt(sample.variances)

    def estimated(panels: Floats) -> Floats:
        mad = _mad_sigma(panels)
        return np.where(mad > 1e-12 * spread, mad, spread)[..., None, :]

    return estimated


def _median(values: Floats) -> Floats:
    """Along the last axis. Sorting is several times faster than np.median on many short rows."""
    ordered, n = np.sort(values, axis=-1), values.shape[-1]
    return np.asarray((ordered[..., (n - 1) // 2] + ordered[..., n // 2]) / 2)


def _mad_sigma(X: Floats) -> Floats:
    """Each series' standard deviation from the median absolute deviation of its differences."""
    differences = np.ascontiguousarray(np.diff(X, axis=-2).swapaxes(-1, -2))
    deviations = np.abs(differences - _median(differences)[..., None])
    return np.asarray(_MAD_TO_SIGMA * _median(deviations) / np.sqrt(2))


def _contrasts(scaled: Floats) -> Floats:
    return standardised_cusum(cusum_of_centred(scaled))


def _jirak_path(scaled: Floats) -> Floats:
    return np.asarray(np.abs(cusum_of_centred(scaled)[..., :-1, :]).max(axis=-1))


def _sparsified_path(scaled: Floats, threshold: float) -> Floats:
    sizes = np.abs(_contrasts(scaled))
    return np.asarray((sizes * (sizes > threshold)).sum(axis=-1))


def _double_cusum_path(scaled: Floats, phi: float, trim: int) -> Floats:
    """Zero at the ``trim`` values of k at each end."""
    d = scaled.shape[-1]
    m = np.arange(1.0, d + 1)
    largest = np.cumsum(np.sort(np.abs(_contrasts(scaled)), axis=-1)[..., ::-1], axis=-1)
    gaps = largest / m - (largest[..., -1:] - largest) / (2 * d - m)
    path = np.asarray(((m * (2 * d - m) / (2 * d)) ** phi * gaps).max(axis=-1))
    path[..., :trim] = path[..., path.shape[-1] - trim :] = 0
    return path


def _inspect_path(scaled: Floats, threshold: float) -> Floats:
    contrasts = _contrasts(scaled)
    sizes = np.abs(contrasts)
    level = np.minimum(threshold, sizes.max(axis=(-2, -1), keepdims=True) * (1 - TIE_TOLERANCE))
    direction = _leading_direction(np.copysign(np.maximum(sizes - level, 0), contrasts))
    return np.asarray(np.abs(contrasts @ direction)[..., 0])


def _leading_direction(matrices: Floats) -> Floats:
    """The first right singular vector, as a column, from the smaller of the two Gram matrices."""
    transposed = matrices.swapaxes(-1, -2)
    if matrices.shape[-1] <= matrices.shape[-2]:
        return _top_eigenvector(transposed @ matrices)
    direction = transposed @ _top_eigenvector(matrices @ transposed)
    return np.asarray(direction / np.maximum(np.linalg.norm(direction, axis=-2, keepdims=True), 1e-300))


def _top_eigenvector(grams: Floats) -> Floats:
    from scipy.linalg import eigh

    n = grams.shape[-1]
    vectors = [
        eigh(gram, subset_by_index=(n - 1, n - 1), check_finite=False)[1] for gram in grams.reshape(-1, n, n)
    ]
    return np.reshape(vectors, (*grams.shape[:-1], 1))
