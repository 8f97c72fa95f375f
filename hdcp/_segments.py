"""Means and contrasts of the stretches of a panel."""

import numpy as np

from hdcp.core.cusum import bridge_variance
from hdcp.core.types import Floats, Ints


def standardised_cusum(Z: Floats, *, overwrite: bool = False) -> Floats:
    """Z(x)/√(x(1 − x)) for k = 1, ..., T − 1, which has the same variance at every k."""
    spread = np.sqrt(bridge_variance(Z.shape[-2])[:-1, None])
    inner = Z[..., :-1, :]
    return np.asarray(np.divide(inner, spread.astype(Z.dtype), out=inner if overwrite else None))


def observed_mean(X: Floats, axis: int = 0) -> Floats:
    """The mean of the values that are not NaN, or 0 if there are none."""
    mean = X.mean(axis=axis)
    if np.isnan(mean).any():
        mean = np.nansum(X, axis=axis) / np.maximum((~np.isnan(X)).sum(axis=axis), 1).astype(X.dtype)
    return np.asarray(mean)


def segment_lengths(locations: list[int], T: int) -> Ints:
    return np.diff([0, *locations, T])


def segment_means(X: Floats, locations: list[int]) -> Floats:
    """One row of means for each stretch of a single panel between the given changes."""
    return np.array([observed_mean(piece) for piece in np.split(X, locations)])


def segment_residuals(X: Floats, locations: list[int]) -> Floats:
    """A single panel less its `segment_means`."""
    residuals = np.empty_like(X)
    for piece, out in zip(np.split(X, locations), np.split(residuals, locations), strict=True):
        np.subtract(piece, observed_mean(piece), out=out)
    return residuals
