"""Limiting the pull of outliers. Every row is treated alike, so exchangeable rows stay exchangeable."""

import numpy as np

from hdcp.core.cusum import centre
from hdcp.core.types import Floats
from hdcp.core.variance import pooled_variance

CLIP = 2.8
_FEWEST_SERIES_FOR_ROW_SIZES = 8


def without_stray_values(centred: Floats, variances: Floats, min_size: int) -> Floats:
    """Pull in values that lie far beyond a series' ``min_size`` highest or lowest, such as a bad tick.

    They are too few to make a segment, yet would inflate every estimate of the noise.
    """
    T = len(centred)
    rank = min(min_size, T // 4)
    extent = np.maximum(centred.max(axis=0), -centred.min(axis=0))
    suspect = np.flatnonzero(extent > (np.sqrt(2 * np.log(T)) + 1) * np.sqrt(variances))
    if not len(suspect):
        return centred
    low, high = np.partition(centred[:, suspect], [rank - 1, T - rank], axis=0)[[rank - 1, T - rank]]
    # A series that is constant but for those few values has no other scale, and is left alone.
    slack = np.where(high > low, (high - low) / 4, np.inf)
    cleaned = centred.copy()
    cleaned[:, suspect] = centre(np.clip(centred[:, suspect], low - slack, high + slack))
    return cleaned


def tame(columns: Floats, d: int) -> Floats:
    """Centred unit columns, the first d of them series, that no value or row dominates. Works in place.

    Giving the rows one size also stops a spell of high volatility from passing for a change in the mean.
    """
    if d >= _FEWEST_SERIES_FOR_ROW_SIZES:
        sizes = np.abs(columns[:, :d]) @ np.full(d, np.sqrt(np.pi / 2) / d)
        columns /= np.maximum(sizes, 1e-3)[:, None]
    np.clip(columns, -CLIP, CLIP, out=columns)
    columns -= columns.mean(axis=0)
    columns /= np.sqrt(np.maximum(pooled_variance(columns), 1e-2))
    return columns
