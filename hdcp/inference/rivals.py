"""The competing tests that the paper cites, all calibrated by permutation."""

from collections.abc import Callable
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from hdcp.core import rivals
from hdcp.core.errors import DegenerateDataError, check_choice, check_count
from hdcp.core.functionals import first_maximiser
from hdcp.core.types import Floats, Seed
from hdcp.inference.calibration import by_permutation
from hdcp.inference.inputs import Sample, by_column, positive_numbers
from hdcp.inference.results import ChangeTestResult, build_result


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

    Examples
    --------
    >>> X = np.random.default_rng(1).standard_normal((60, 20))
    >>> X[25:, 3] += 4
    >>> jirak_test(X, n_resamples=99).location
    25
    """
    return _test("Jirak's test", Sample.of(X), rivals.jirak_path, sigma, n_resamples, rng)


def inspect_test(
    X: Any, *, sigma: Any = "mad", threshold: float | None = None, n_resamples: int = 999, rng: Seed = 0
) -> ChangeTestResult:
    """Wang and Samworth (2018): project on a sparse direction learned from the CUSUMs.

    ``threshold`` is the soft threshold, √(½ log(d log T)) by default. See `jirak_test` for the rest.
    """
    sample = Sample.of(X)
    path = partial(rivals.inspect_path, threshold=_threshold(threshold, sample, multiple=0.5))
    return _test("Inspect test", sample, path, sigma, n_resamples, rng)


def sparsified_test(
    X: Any, *, sigma: Any = "mad", threshold: float | None = None, n_resamples: int = 999, rng: Seed = 0
) -> ChangeTestResult:
    """Cho and Fryzlewicz (2015): add up the standardised CUSUMs that exceed a threshold.

    The default ``threshold``, √(2 log(d log T)), is our choice. See `jirak_test` for the rest.
    """
    sample = Sample.of(X)
    path = partial(rivals.sparsified_path, threshold=_threshold(threshold, sample, multiple=2))
    return _test("Sparsified test", sample, path, sigma, n_resamples, rng)


def double_cusum_test(
    X: Any, *, sigma: Any = "mad", phi: float = 0.5, trim: int = 0, n_resamples: int = 999, rng: Seed = 0
) -> ChangeTestResult:
    """Cho (2016): a second CUSUM, across the ordered CUSUMs of the series.

    ``phi`` runs from 0 (best for sparse changes) to 1 (dense). ``trim`` leaves out that many locations at
    each end. See `jirak_test` for the rest.
    """
    if not (isinstance(phi, Real) and 0 <= float(phi) <= 1):
        raise ValueError(f"phi must be a number from 0 to 1; got {phi!r}.")
    check_count("trim", trim, minimum=0)
    sample = Sample.of(X, max(4, 2 * trim + 2))
    path = partial(rivals.double_cusum_path, phi=phi, trim=trim)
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
        known = positive_numbers(
            "sigma", by_column("sigma", sigma, sample.panel.columns), len(sample.variances)
        )
        if not sample.variances.any():
            raise DegenerateDataError("Every series is constant, so there is nothing to test.")
        return lambda panels: known
    check_choice("sigma", sigma, ("mad",))
    sample.require_variation()
    spread = np.sqrt(sample.variances)

    def estimated(panels: Floats) -> Floats:
        mad = rivals.mad_sigma(panels)
        return np.where(mad > 1e-12 * spread, mad, spread)[..., None, :]

    return estimated
