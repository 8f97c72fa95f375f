"""What real series need before their dependence is modelled: stray values, cycles, gaps and volatility."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from hdcp._segments import observed_mean, segment_residuals
from hdcp.beyond.spectra import SMALLEST_VARIANCE
from hdcp.core.types import Floats

# In standard deviations. Clipping there costs normal noise 0.1% of its efficiency.
CLIP = 2.8
# A month of trading days. Shorter windows are too noisy, and longer ones miss the bursts of GARCH noise.
VOLATILITY_ROWS = 21
# About 1.5 standard errors of the variance of that moving average, in 300 rows of even noise.
_MARGIN = 0.5
# Each pass of the joint fit of cycle and steps cuts the error by a factor of the number of cycles or so.
_BACKFITTING_STEPS = 5


def without_stray_values(standardised: Floats, min_size: int) -> Floats:
    """Pull in values that lie far beyond a series' ``min_size`` highest or lowest, such as a bad tick.

    They are too few to make a segment, yet would inflate every estimate of the noise. Works in place.
    """
    T = len(standardised)
    rank = min(min_size, T // 4)
    extent = np.maximum(np.nanmax(standardised, axis=0), -np.nanmin(standardised, axis=0))
    suspect = np.flatnonzero(extent > np.sqrt(2 * np.log(T)) + 1)  # beyond the largest of T normal values
    series = standardised[:, suspect]
    filled = np.where(np.isnan(series), np.nanmedian(series, axis=0), series)
    low, high = np.partition(filled, [rank - 1, T - rank], axis=0)[[rank - 1, T - rank]]
    # A series that is constant but for those few values has no other scale, and is left alone.
    slack = np.where(high > low, (high - low) / 4, np.inf)
    standardised[:, suspect] = np.clip(series, low - slack, high + slack)
    return standardised


def seasonally_adjusted(X: Floats, locations: list[int], season: int | None) -> Floats:
    """``X`` less a pattern that repeats every ``season`` rows, fitted jointly with steps at ``locations``."""
    if season is None:
        return X
    adjusted = X
    for _ in range(_BACKFITTING_STEPS):
        residuals = segment_residuals(adjusted, locations)
        # Left in, a trend would pass for a sawtooth.
        residuals -= uniform_filter1d(np.nan_to_num(residuals), season, axis=0)
        padded = np.pad(residuals, ((0, -len(X) % season), (0, 0)), constant_values=np.nan)
        pattern = observed_mean(padded.reshape(-1, season, X.shape[1]))
        adjusted = adjusted - pattern[np.arange(len(X)) % season]
    return adjusted


def bridge_gaps(centred: Floats, correlation: Floats) -> Floats:
    """Each NaN replaced by its expectation, for AR(1) series, given the nearest value on either side."""
    gaps = np.isnan(centred)
    if not gaps.any():
        return centred
    n, (rows, columns) = len(centred), np.nonzero(gaps)
    time, filled = np.arange(n)[:, None], np.nan_to_num(centred)
    last = np.maximum.accumulate(np.where(gaps, -1, time))[rows, columns]
    following = np.minimum.accumulate(np.where(gaps, n, time)[::-1])[::-1][rows, columns]
    a = (last >= 0) * correlation[columns] ** (rows - last)
    b = (following < n) * correlation[columns] ** (following - rows)
    left, right = filled[last, columns], filled[following % n, columns]
    filled[rows, columns] = (a * (1 - b**2) * left + b * (1 - a**2) * right) / (1 - (a * b) ** 2)
    return filled


def volatility(residuals: Floats, *, over_time: bool = True) -> Floats:
    """A standard deviation for each value: its series' scale × its row's size × a moving average.

    Absolute values keep outliers from ruling it. Without ``over_time`` every row is treated alike, so
    exchangeable rows stay exchangeable.
    """
    sizes = np.abs(residuals, dtype=np.float32)
    scale = np.maximum(observed_mean(sizes), np.sqrt(SMALLEST_VARIANCE, dtype=np.float32))
    sizes /= scale
    n_series = np.maximum((~np.isnan(sizes)).sum(axis=1), 1)
    rows = 1 + observed_mean(sizes - 1, axis=1)[:, None]
    within_rows = np.nansum((sizes - rows) ** 2) / max((n_series - 1).sum(), 1)
    local = _shrunk(rows, within_rows * np.mean(1 / n_series)) if sizes.shape[1] > 1 else np.ones_like(rows)
    if over_time:
        sizes = np.nan_to_num(sizes / local, nan=1.0, copy=False)
        moving = uniform_filter1d(sizes, VOLATILITY_ROWS, axis=0)
        local = local * _shrunk(moving, sizes.var(axis=0) / VOLATILITY_ROWS)
    return np.asarray(local * (scale * np.float32(np.sqrt(np.pi / 2))))


def _shrunk(ratios: Floats, chance_variance: Floats | float) -> Floats:
    """Ratios pulled towards 1, as by James and Stein, and all the way unless they vary well beyond chance."""
    excess = ratios.var(axis=0) / np.maximum(chance_variance, 1e-12) + 1e-12
    # A column may show it alone, or the typical column may, which needs a smaller margin.
    kept = 1 - np.minimum((1 + _MARGIN) / excess, (1 + _MARGIN / np.sqrt(len(excess))) / np.median(excess))
    return np.asarray(1 + np.clip(kept, 0, 0.95).astype(ratios.dtype) * (ratios - 1))
