"""The CUSUM process Z of Section 2.3."""

import numpy as np

from hdcp.core.types import Floats

_MANY_SERIES, _WIDE_ROW = 16, 400
_LONG, _RUN = 128, 16


def centre(X: Floats) -> Floats:
    """Subtract each series' mean. Going through the first row makes a constant series exactly 0."""
    centred = np.subtract(X, X[..., :1, :], order="C")
    centred -= centred.mean(axis=-2, keepdims=True)
    return np.asarray(centred)


def accumulate(X: Floats) -> Floats:
    """Replace the rows of ``X`` by their running sums, in place.

    np.cumsum walks down one column at a time. For many series, adding whole rows is several times faster.
    """
    T, d = X.shape[-2:]
    if d >= _MANY_SERIES and T > _LONG:
        # Sum within all the runs at once, then add to each run the total of those before it.
        whole = T - T % _RUN
        runs = X[..., :whole, :].reshape(*X.shape[:-2], -1, _RUN, d)
        _add_rows(runs)
        runs[..., 1:, :, :] += accumulate(runs[..., :-1, -1, :].copy())[..., None, :]
        _add_rows(X[..., whole - 1 :, :])
    elif d >= _MANY_SERIES and X.size >= _WIDE_ROW * T:
        _add_rows(X)
    else:
        np.cumsum(X, axis=-2, out=X)
    return X


def _add_rows(X: Floats) -> None:
    for t in range(1, X.shape[-2]):
        X[..., t, :] += X[..., t - 1, :]


def cusum(X: Floats) -> Floats:
    """Z(k/T) = (X₁ + ... + X_k − k·X̄)/√T for k = 1, ..., T.

    >>> cusum(np.array([[0.0], [0.0], [2.0], [2.0]])).ravel()
    array([-0.5, -1. , -0.5,  0. ])
    """
    return cusum_of_centred(centre(X), overwrite=True)


def cusum_of_centred(centred: Floats, *, overwrite: bool = False) -> Floats:
    """`cusum` for series whose means are already 0, as they stay when rows are permuted."""
    Z = accumulate(np.multiply(centred, centred.shape[-2] ** -0.5, out=centred if overwrite else None))
    Z[..., -1, :] = 0
    return Z


def bridge_variance(T: int) -> Floats:
    """x(1 − x) at x = k/T: the variance of Z(x) for a series of unit variance."""
    k = np.arange(1.0, T + 1)
    return k * (T - k) / T**2


def standardised_cusum(Z: Floats, *, overwrite: bool = False) -> Floats:
    """Z(x)/√(x(1 − x)) for k = 1, ..., T − 1, which has the same variance at every k."""
    spread = np.sqrt(bridge_variance(Z.shape[-2])[:-1, None])
    inner = Z[..., :-1, :]
    return np.asarray(np.divide(inner, spread.astype(Z.dtype), out=inner if overwrite else None))


def segment_means(X: Floats, locations: list[int]) -> Floats:
    """One row of means for each stretch of a single panel between the given changes."""
    return np.array([piece.mean(axis=0) for piece in np.split(X, locations)])


def segment_residuals(X: Floats, locations: list[int]) -> Floats:
    """A single panel less its `segment_means`."""
    residuals = np.empty_like(X)
    for piece, out in zip(np.split(X, locations), np.split(residuals, locations), strict=True):
        np.subtract(piece, piece.mean(axis=0), out=out)
    return residuals
