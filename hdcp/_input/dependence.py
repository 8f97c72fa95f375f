"""Cheap checks for dependence in time. Steps are what the tests look for, so they must set off none."""

from functools import lru_cache

import numpy as np

from hdcp._input.options import FEWEST_ROWS_WITH_DEPENDENCE
from hdcp._input.shapes import cost_of_steps
from hdcp._segments import observed_mean, standardised_cusum
from hdcp.core.cusum import centre, cusum
from hdcp.core.ties import first_maximiser
from hdcp.core.types import Floats, Ints

_MOST_SERIES = 50
_MOST_FITTED = 5
_PRICE_OF_A_STEP = 2.5  # times log T; with less, steps often mimic an AR(1) series of 100 rows
_CLEARLY = 2.5  # standard errors, which chance gives once in 160 times
_CLIP = 3  # standard deviations
_SMALLEST_CORRELATION = 0.03  # less raises the size of a 5% test to under 7%


@lru_cache(maxsize=16)
def some_series(d: int, most: int) -> Ints:
    """A fixed random choice, in order. Every second column would miss one kind where two kinds alternate."""
    return np.sort(np.random.default_rng(0).permutation(d)[:most])


def warn_of_dependence(values: Floats) -> list[str]:
    if not depends_on_past(values):
        return []
    return [
        "The rows seem to depend on the past: this test assumes that they do not, so its p-value is too "
        'small. Use --serial yes (a "long-run" variance or covariance, or serial=True in adaptive_test).'
    ]


def depends_on_past(values: Floats) -> bool:
    """Whether neighbouring rows are positively correlated, on average over some of the series.

    The estimate takes each series' largest step out first. Further steps would still inflate it, so a few of
    them must fit worse than dependence does, and the differences, which steps barely move, must bear it out.
    """
    T, d = values.shape
    series = values[:, some_series(d, _MOST_SERIES)]
    series = centre(np.where(np.isnan(series), observed_mean(series), series))
    residuals = _without_largest_step(series)
    has_noise = residuals.var(axis=0) > 1e-20 * series.var(axis=0)
    has_noise &= np.count_nonzero(np.diff(series, axis=0), axis=0) > T / 10  # or it is a bare staircase
    if T < FEWEST_ROWS_WITH_DEPENDENCE or not has_noise.any():
        return False

    residuals = _clipped_unit(residuals[:, has_noise])
    correlation = _lag_one(residuals) + 2 / T  # two fitted means bias it by that much
    between_series = residuals.T @ residuals / T
    standard_error = np.sqrt(np.mean(between_series**2) / T)
    if correlation < max(_CLEARLY * standard_error, _SMALLEST_CORRELATION):
        return False
    # Successive differences of an AR(1) series correlate (ρ − 1)/2.
    from_differences = 1 + 2 * _lag_one(_clipped_unit(np.diff(series[:, has_noise], axis=0)))
    return from_differences > correlation / 2 and not _are_steps(series[:, has_noise][:, :_MOST_FITTED])


def _are_steps(centred: Floats) -> bool:
    """Whether steps in white noise fit better than one step in AR(1) noise."""
    T = len(centred)
    residuals = _without_largest_step(centred)
    variances = residuals.var(axis=0)
    correlations = np.mean(residuals[1:] * residuals[:-1], axis=0) / variances
    dependent = T * np.log(variances * (1 - correlations**2)) + _PRICE_OF_A_STEP * np.log(T)
    fits = [cost_of_steps(series, _PRICE_OF_A_STEP) for series in centred.T]
    excess = [cost - own for own, (cost, n_steps) in zip(dependent, fits, strict=True) if n_steps > 1]
    return len(excess) >= len(fits) / 2 and sum(excess) < 0


def smoothing_window(values: Floats) -> int:
    """The rows in a moving average that the series seems to be, or 0.

    Each value enters such an average and leaves it w rows later, so its moves correlate −½ at the lag w.
    """
    moves = np.diff(values)
    longest = len(moves) // 4
    if longest < 3 or np.ptp(moves) <= 1e-9 * np.abs(values).max():
        return 0
    unit = _clipped_unit(moves[:, None])[:, 0]
    power = np.abs(np.fft.rfft(unit, 2 * len(unit))) ** 2
    correlations = np.fft.irfft(power)[: len(unit)] / len(unit)
    window = int(first_maximiser(-correlations[1 : longest + 1]))
    is_deep = -0.7 < correlations[window] < -max(0.3, 4 / np.sqrt(len(unit)))
    is_a_cycle = correlations[window // 2 + 1 : 2 * longest + 1].max() > max(0.3, 3 / np.sqrt(len(unit)))
    return window if window > 2 and is_deep and not is_a_cycle else 0


def _without_largest_step(centred: Floats) -> Floats:
    locations = first_maximiser(np.abs(standardised_cusum(cusum(centred))).T)
    is_before = np.arange(len(centred))[:, None] < locations
    sums = np.sum(centred, axis=0, where=is_before)
    return np.asarray(centred - np.where(is_before, sums / locations, -sums / (len(centred) - locations)))


def _clipped_unit(X: Floats) -> Floats:
    """Centred, with the variance 1, and with outliers cut back to what the mean size allows."""
    X = centre(X)
    limit = _CLIP * np.sqrt(np.pi / 2) * np.abs(X).mean(axis=0)
    X = centre(np.clip(X, -limit, limit))
    return np.asarray(X / np.maximum(X.std(axis=0), np.finfo(float).tiny))


def _lag_one(unit: Floats) -> float:
    return float(np.mean(unit[1:] * unit[:-1]))
