"""Series of rare events, whose residuals say little about their noise. See `Prepared.flags`."""

import numpy as np

from hdcp._segments import observed_mean, segment_lengths
from hdcp.core.types import Floats
from hdcp.detection.preparation import Prepared

_SHORTEST_WITH_TRACE = 5  # rows; rare events seldom fill a segment of the default `min_size`


def allow_for_flags(
    data: Prepared, columns: Floats, kurtosis: Floats, locations: list[int]
) -> tuple[Floats, Floats]:
    """A least variance for each column, and its ``kurtosis``. For flags both come from the whole series."""
    values = columns[:, data.flags]
    squares = (values - observed_mean(values)) ** 2
    variance = observed_mean(squares)
    overall_kurtosis = np.maximum(observed_mean(squares**2) / np.maximum(variance**2, 1e-30) - 3, 0)

    least_variance = np.zeros(columns.shape[1], data.dtype)
    kurtosis = kurtosis.copy()
    if segment_lengths(locations, data.T).min() < _SHORTEST_WITH_TRACE:
        # An event that has a segment of its own leaves no trace in the residuals.
        least_variance[data.flags] = variance
        kurtosis[data.flags] = overall_kurtosis
    else:
        # A lone event before the rate rose looks wild beside the local variance, but not beside the series.
        kurtosis[data.flags] = np.minimum(kurtosis[data.flags], overall_kurtosis)
    return least_variance, kurtosis
