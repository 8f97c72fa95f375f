"""A rare event that is given a segment of its own leaves no trace in the residuals of its series."""

import numpy as np

from hdcp._segments import observed_mean, segment_lengths
from hdcp.core.types import Floats
from hdcp.detection.preparation import Prepared

_SHORTEST_WITH_TRACE = 5  # rows; rare events seldom fill a segment of the default `min_size`


def moments_of_flags(columns: Floats, data: Prepared, locations: list[int]) -> tuple[Floats, Floats]:
    """The variance and excess kurtosis, changes included, of the series that mostly have one value.

    Both are 0 for the other columns, and for all of them if no segment is that short.
    """
    variance = np.zeros(columns.shape[1])
    kurtosis = np.zeros(columns.shape[1])
    if segment_lengths(locations, data.T).min() < _SHORTEST_WITH_TRACE:
        is_usual = data.values == np.nanmedian(data.values, axis=0)
        flags = np.flatnonzero(is_usual.sum(axis=0) > np.isfinite(data.values).sum(axis=0) / 2)
        squares = (columns[:, flags] - observed_mean(columns[:, flags])) ** 2
        variance[flags] = observed_mean(squares)
        kurtosis[flags] = observed_mean(squares**2) / np.maximum(variance[flags] ** 2, 1e-30) - 3
    return variance, kurtosis
