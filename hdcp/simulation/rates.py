"""Rejection rates and their standard errors."""

import numpy as np

from hdcp.core.types import Floats


def rejection_rate(statistics: Floats, critical_value: float) -> tuple[float, float]:
    rate = float(np.mean(statistics > critical_value))
    return rate, float(np.sqrt(rate * (1 - rate) / len(statistics)))


def size_corrected_rate(null: Floats, changed: Floats, alpha: float) -> tuple[float, float]:
    """Power at the null sample's upper ``alpha`` quantile; the two samples are paired by repetition.

    To first order the error is the mean of 1{changed > c} − slope·1{null > c}, where the slope is that
    of power against level. It is estimated between two levels either side of ``alpha``.
    """
    n = len(null)
    reach = min(alpha, 1 - alpha) * min(0.8, 4 / n ** (1 / 3))
    levels = np.array([alpha - reach, alpha, alpha + reach])
    critical = np.sort(null)[n - 1 - np.floor(levels * n + 1e-9).astype(int)]
    false, true = null[:, None] > critical, changed[:, None] > critical
    sizes, powers = false.mean(axis=0), true.mean(axis=0)
    slope = (powers[2] - powers[0]) / max(sizes[2] - sizes[0], 1 / n)
    return float(powers[1]), float(np.std(true[:, 1] - slope * false[:, 1]) / np.sqrt(n))
