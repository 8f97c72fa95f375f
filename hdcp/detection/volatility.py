"""A local standard deviation for each value."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from hdcp._segments import observed_mean
from hdcp.core.types import Floats
from hdcp.detection.spectra import SMALLEST_VARIANCE

# In standard deviations. Clipping there costs normal noise 0.1% of its efficiency.
CLIP = 2.8
# A month of trading days. Shorter windows are too noisy, and longer ones miss the bursts of GARCH noise.
VOLATILITY_ROWS = 21
# About 1.5 standard errors of the variance of that moving average, in 300 rows of even noise.
_MARGIN = 0.5
_CLEARLY = 2  # standard errors
_SD_PER_MEAN_SIZE = float(np.sqrt(np.pi / 2))  # of normal noise


def volatility(residuals: Floats, *, over_time: bool = True) -> Floats:
    """A standard deviation for each value: its series' scale × its row's size × a moving average.

    Absolute values keep outliers from ruling it. Without ``over_time`` every row is treated alike, so
    exchangeable rows stay exchangeable.
    """
    sizes = np.abs(residuals)
    scale = np.maximum(observed_mean(sizes), SMALLEST_VARIANCE**0.5)
    sizes /= scale
    local = _row_sizes(sizes)
    if over_time:
        sizes /= local
        local = local * _moving_sizes(np.nan_to_num(sizes, nan=1.0, copy=False))
    return np.asarray(local * (scale * _SD_PER_MEAN_SIZE))


def _row_sizes(sizes: Floats) -> Floats:
    """How much louder than usual the series are together, in each row, as far as each series follows."""
    rows = 1 + observed_mean(sizes - 1, axis=1)[:, None]
    if sizes.shape[1] == 1:
        return np.ones_like(rows)
    n_series = np.maximum((~np.isnan(sizes)).sum(axis=1), 1)
    variance_within_rows = np.nansum((sizes - rows) ** 2) / max((n_series - 1).sum(), 1)
    shared = _shrunk(rows, variance_within_rows * np.mean(1 / n_series))
    if (shared == 1).all():
        return shared
    return np.asarray(1 + _following(sizes, rows) * (shared - 1))


def _following(sizes: Floats, rows: Floats) -> Floats:
    """1 for a series that gets louder with the rows; its slope on them if that is clearly less than half."""
    excess = rows - 1
    deviations = np.nan_to_num(sizes - 1)
    spread = np.sum(excess**2)
    slope = (excess.T @ deviations)[0] / spread
    residuals = deviations - slope * excess
    error = np.sqrt((excess.T**2 @ residuals**2)[0]) / spread  # White's, for an uneven variance
    is_apart = slope + _CLEARLY * error < 0.5
    own = np.where(slope > _CLEARLY * error, slope, 0)
    return np.where(is_apart, own, 1).astype(sizes.dtype)


def _moving_sizes(sizes: Floats) -> Floats:
    moving = uniform_filter1d(sizes, VOLATILITY_ROWS, axis=0)
    return _shrunk(moving, sizes.var(axis=0) / VOLATILITY_ROWS)


def _shrunk(ratios: Floats, chance_variance: Floats | float) -> Floats:
    """Ratios pulled towards 1, as by James and Stein, and all the way unless they vary well beyond chance."""
    excess = ratios.var(axis=0) / np.maximum(chance_variance, 1e-12) + 1e-12
    # A column may show it alone, or the typical column may, which needs a smaller margin.
    alone = (1 + _MARGIN) / excess
    together = (1 + _MARGIN / np.sqrt(len(excess))) / np.median(excess)
    kept = np.clip(1 - np.minimum(alone, together), 0, 0.95)
    return np.asarray(1 + kept.astype(ratios.dtype) * (ratios - 1))
