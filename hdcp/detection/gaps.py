"""The expected value in a gap, given its neighbours in time."""

import numpy as np

from hdcp._segments import observed_mean
from hdcp.core.types import Floats


def lag_one_correlation(residuals: Floats, serial: bool) -> Floats:
    """Each series' own, from the neighbours that are both observed. It is never below 0."""
    if not serial:
        return np.zeros(residuals.shape[1], residuals.dtype)
    products = observed_mean(residuals[1:] * residuals[:-1])
    squares = np.maximum(observed_mean(residuals**2), 1e-30)
    return np.asarray(np.clip(products / squares, 0, 0.99))


def bridge_gaps(centred: Floats, correlation: Floats) -> Floats:
    """Each NaN replaced by its expectation, for AR(1) series, given the nearest value on either side."""
    gaps = np.isnan(centred)
    if not gaps.any():
        return centred
    n = len(centred)
    rows, columns = np.nonzero(gaps)
    time = np.arange(n)[:, None]
    previous = np.maximum.accumulate(np.where(gaps, -1, time))[rows, columns]
    following = np.minimum.accumulate(np.where(gaps, n, time)[::-1])[::-1][rows, columns]

    # The gap's correlations with those two values; 0 where there is none.
    a = np.where(previous >= 0, correlation[columns] ** (rows - previous), 0)
    b = np.where(following < n, correlation[columns] ** (following - rows), 0)
    filled = np.nan_to_num(centred)
    left = a * (1 - b**2) * filled[previous, columns]
    right = b * (1 - a**2) * filled[following % n, columns]
    filled[rows, columns] = (left + right) / (1 - (a * b) ** 2)
    return filled
