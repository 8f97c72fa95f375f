"""Long-run variances by the flat-top kernel, with the bandwidth rule of Politis (2003)."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hdcp.beyond.autoregression import without_clear_step
from hdcp.core.multivariate import sample_covariance
from hdcp.core.types import Floats, Ints
from hdcp.core.variance import SMALLEST_SHARE, pooled_variance

_QUIET_LAGS = 5


def flat_top(x: Floats) -> Floats:
    """The trapezoid: 1 up to ½, then straight down to 0 at 1."""
    return np.asarray(np.clip(2 - 2 * np.abs(x), 0, 1))


def autocovariances(centred: Floats, n_lags: int) -> Floats:
    """Lags 0, ..., n_lags of each series, shape ``(..., d, n_lags + 1)``."""
    T = centred.shape[-2]
    length = 32 * -(-(T + n_lags) // 32)  # padding stops the lags wrapping round
    spectrum = np.fft.rfft(np.ascontiguousarray(centred.swapaxes(-1, -2)), length)
    return np.asarray(np.fft.irfft(spectrum.real**2 + spectrum.imag**2, length)[..., : n_lags + 1] / T)


def automatic_bandwidth(covariances: Floats, T: int) -> Ints:
    """Twice the first lag after which five autocorrelations in a row are negligible.

    If that lag's own is negative we take one more, since a sum that stops there is too small.
    """
    quiet = np.abs(covariances[..., 1:]) <= 1.4 * np.sqrt(np.log10(T) / T) * covariances[..., :1]
    settled = np.asarray(sliding_window_view(quiet, _QUIET_LAGS, axis=-1).all(axis=-1))
    settled[..., -1] = True
    lag = settled.argmax(axis=-1)
    return np.asarray(2 * (lag + (np.take_along_axis(covariances, lag[..., None], axis=-1)[..., 0] < 0)))


def _search_lags(T: int) -> int:
    return 2 * int(np.sqrt(T)) + _QUIET_LAGS


def _bandwidths(covariances: Floats, T: int) -> Ints:
    return automatic_bandwidth(covariances[..., : int(np.sqrt(T)) + _QUIET_LAGS + 1], T)


def _smallest_ratio(T: int) -> float:
    """The flat-top estimate can be negative; it is held above this multiple of the variance."""
    return float(1 / np.log(T))


def long_run_variance(centred: Floats, bandwidth: int | None = None) -> Floats:
    """Σ_h K(h/bandwidth)·γ̂(h) for each series, after taking out a clear step."""
    T = centred.shape[-2]
    n_lags = _search_lags(T) if bandwidth is None else min(bandwidth, T)
    gamma = autocovariances(without_clear_step(centred), n_lags)
    width = _bandwidths(gamma, T) if bandwidth is None else np.asarray(bandwidth)
    kernel = flat_top(np.arange(1, n_lags + 1) / np.maximum(width, 1)[..., None])
    estimate = gamma[..., 0] + 2 * np.sum(kernel * gamma[..., 1:], axis=-1)
    floor = np.maximum(_smallest_ratio(T) * gamma[..., 0], SMALLEST_SHARE * pooled_variance(centred))
    return np.asarray(np.maximum(estimate, floor))


def inverse_root(matrix: Floats, floor: float = 0.0) -> Floats:
    """The symmetric M^(−1/2), with eigenvalues raised to ``floor``."""
    values, vectors = np.linalg.eigh(matrix)
    return np.asarray(vectors / np.sqrt(np.maximum(values, floor))[..., None, :] @ vectors.swapaxes(-1, -2))


def whiten_long_run(centred: Floats, bandwidth: int | None = None) -> Floats:
    """The panel in coordinates where its flat-top long-run covariance matrix is the identity."""
    T = centred.shape[-2]
    scale = np.sqrt(pooled_variance(centred))[..., None, :]
    residuals = without_clear_step(centred) / scale
    if bandwidth is None:
        width = np.median(_bandwidths(autocovariances(residuals, _search_lags(T)), T), axis=-1)
    else:
        width = np.asarray(bandwidth)
    root = inverse_root(sample_covariance(residuals), SMALLEST_SHARE)
    white = residuals @ root
    covariance = sample_covariance(white)
    for lag in range(1, min(int(np.ceil(width.max())), T)):
        lagged = white[..., lag:, :].swapaxes(-1, -2) @ white[..., :-lag, :] / T
        kernel = flat_top(np.asarray(lag / np.maximum(width, 1)))
        covariance += kernel[..., None, None] * (lagged + lagged.swapaxes(-1, -2))
    return centred / scale @ root @ inverse_root(covariance, _smallest_ratio(T))
