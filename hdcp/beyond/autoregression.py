"""First-order dependence in time: estimate it, take it out, put it back."""

import numpy as np

from hdcp.core.cusum import centre, cusum_of_centred
from hdcp.core.types import Floats
from hdcp.core.variance import own_locations, pooled_variance, value_at

LARGEST_COEFFICIENT = 0.95
_TINY = np.finfo(float).tiny
_ROWS_FOR_A_QUANTILE = 1000


def lag_one_correlation(centred: Floats) -> Floats:
    products = np.einsum("...td,...td->...d", centred[..., 1:, :], centred[..., :-1, :])
    return np.asarray(products / centred.shape[-2] / np.maximum(pooled_variance(centred), _TINY))


def long_run_ratio(coefficient: Floats) -> Floats:
    """The long-run variance of an AR(1) series over its variance."""
    return (1 + coefficient) / (1 - coefficient)


def without_clear_step(centred: Floats) -> Floats:
    """Take each series' largest step out of it, if dependence in time cannot explain that step.

    A step left in looks like strong dependence, so a larger change would get less power. A step
    always taken out makes noise look less dependent than it is, and the test rejects too often.
    """
    T = centred.shape[-2]
    Z = cusum_of_centred(centred)
    k = own_locations(Z)
    jump = -value_at(Z, k) * T**1.5 / (k * (T - k))
    gain, needed = jump**2 * k * (T - k) / T, 4 * np.log(T)
    if (gain <= needed * (pooled_variance(centred) - gain / T)).all():  # not even among independent rows
        return centred
    residuals = np.where(np.arange(T)[:, None] < k[..., None, :], jump[..., None, :], 0.0)
    residuals += centred
    residuals -= (jump * k / T)[..., None, :]
    coefficient = np.clip(lag_one_correlation(residuals) + 4 / T, 0, LARGEST_COEFFICIENT)
    clear = gain > needed * pooled_variance(residuals) * long_run_ratio(coefficient)
    np.copyto(residuals, centred, where=~clear[..., None, :])
    return residuals


def own_coefficients(centred: Floats, n_means: int = 1) -> Floats:
    """Each series' AR(1) coefficient, corrected for the bias from ``n_means`` fitted means."""
    T = len(centred)
    raw = lag_one_correlation(without_clear_step(centred))
    corrected = raw + (n_means * (1 + raw) + 3 * raw) / T
    margin = 5 / np.sqrt(T)  # about three standard errors of the estimate from differences
    if (high := corrected > margin).any():
        ceiling = np.maximum(_from_differences(centred[:, high]), 0) + margin
        corrected[high] = np.minimum(corrected[high], ceiling)
    return np.asarray(np.clip(corrected, -LARGEST_COEFFICIENT, LARGEST_COEFFICIENT))


def _from_differences(centred: Floats) -> Floats:
    """A noisy estimate of the coefficient that no number of well-spaced steps can inflate.

    Successive differences of an AR(1) series correlate (ρ − 1)/2, and a step is only an outlier among them.
    """
    differences = np.diff(centred, axis=0)
    some = differences[:: max(1, len(differences) // _ROWS_FOR_A_QUANTILE)]
    limit = 5 * np.quantile(np.abs(some), 0.75, axis=0)
    np.clip(differences, -limit, limit, out=differences)
    return np.where(limit > 0, 1 + 2 * lag_one_correlation(differences), 0.0)


def shrink_coefficients(own: Floats, T: int) -> Floats:
    """Pull the coefficients towards their mean, as far as sampling error explains their spread."""
    if len(own) < 4:
        return own
    angles = np.arcsin(own)  # on this scale every estimate has variance 1/T
    deviations = angles - angles.mean()
    kept = max(0.0, 1 - (len(own) - 3) / T / max(deviations @ deviations, _TINY))
    # Limited translation (Efron and Morris): a series unlike the rest keeps most of its own value.
    pull = np.clip((1 - kept) * deviations, -2 / np.sqrt(T), 2 / np.sqrt(T))
    shrunk = np.sin(angles - pull)
    return np.asarray(np.clip(shrunk + own.mean() - shrunk.mean(), -LARGEST_COEFFICIENT, LARGEST_COEFFICIENT))


def fit_coefficients(centred: Floats) -> Floats:
    """The AR(1) coefficients of the series of one panel."""
    return shrink_coefficients(own_coefficients(centred), len(centred))


def prewhiten(centred: Floats, coefficients: Floats) -> Floats:
    """The innovations X_t − ρX_{t−1}; the first row is rescaled to the same variance."""
    innovations = np.empty_like(centred)
    np.multiply(centred[:-1], -coefficients, out=innovations[1:])
    innovations[1:] += centred[1:]
    innovations[0] = centred[0] * np.sqrt(1 - coefficients**2)
    return innovations


def recolour(innovations: Floats, coefficients: Floats) -> Floats:
    """The stationary AR(1) series with these innovations: the inverse of `prewhiten`."""
    series = innovations.copy()
    series[..., 0, :] /= np.sqrt(1 - coefficients**2)
    # Each pass doubles the lags covered, which avoids a Python loop over time.
    lag = 1
    while lag < series.shape[-2] and np.abs(coefficients).max() ** lag > 1e-12:
        series[..., lag:, :] += coefficients**lag * series[..., :-lag, :]
        lag *= 2
    return series


def innovations_of(centred: Floats, coefficients: Floats) -> Floats:
    """Centred innovations, free of any clear step, ready to be permuted and recoloured."""
    residuals = without_clear_step(centred)
    noise_free = pooled_variance(residuals) <= 1e-20 * pooled_variance(centred)
    return centre(prewhiten(np.where(noise_free, centred, residuals), coefficients))
