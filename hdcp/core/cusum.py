"""The CUSUM process Z (Section 2.3)."""

import numpy as np

from hdcp.core._running_sums import accumulate
from hdcp.core.types import Floats


def centre(X: Floats) -> Floats:
    """Subtract each series' mean. Going through the first row makes a constant series exactly 0."""
    centred = np.subtract(X, X[..., :1, :], order="C")
    centred -= centred.mean(axis=-2, keepdims=True)
    return np.asarray(centred)


def cusum(X: Floats) -> Floats:
    """The CUSUM process of each series.

    Parameters
    ----------
    X : ndarray, shape (..., T, d)

    Returns
    -------
    ndarray, shape (..., T, d)
        Z(k/T) of equation (2.3), for k = 1, ..., T.

    Examples
    --------
    >>> cusum(np.array([[0.0], [0.0], [2.0], [2.0]])).ravel()
    array([-0.5, -1. , -0.5,  0. ])
    """
    return cusum_of_centred(centre(X), overwrite=True)


def cusum_of_centred(centred: Floats, *, overwrite: bool = False) -> Floats:
    """`cusum` for series whose means are already 0. ``overwrite`` reuses their memory."""
    T = centred.shape[-2]
    # (2.3)  Z_i(k/T) = Σ_{t ≤ k} (X_it − X̄_i) / √T
    Z = accumulate(np.multiply(centred, T**-0.5, out=centred if overwrite else None))
    Z[..., -1, :] = 0  # exactly, whatever the rounding
    return Z


def bridge_variance(T: int) -> Floats:
    """x(1 − x) at x = k/T: the variance of Z(x) for a series of unit variance."""
    k = np.arange(1.0, T + 1)
    return k * (T - k) / T**2
