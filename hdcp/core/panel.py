"""The panel statistic of Horváth and Hušková (Section 3.1)."""

import numpy as np

from hdcp.core.cusum import bridge_variance, cusum_of_centred
from hdcp.core.types import Floats, Variance
from hdcp.core.variance import estimate_variance


def panel_process(centred: Floats, variance: Variance) -> Floats:
    """V, with each series' variance σ_i² known or estimated."""
    d = centred.shape[-1]
    Z = cusum_of_centred(centred)
    sigma_squared = estimate_variance(variance, centred, Z)
    Z **= 2
    sum_of_squares = np.vecdot(Z, 1 / sigma_squared[..., None, :])  # Σ_i Z_i²/σ_i²
    return standardise_squares(sum_of_squares, d)


def standardise_squares(sum_of_squares: Floats, d: int) -> Floats:
    """Centre and scale a sum of d squared CUSUMs, as for the central limit theorem."""
    T = sum_of_squares.shape[-1]
    # (3.2)  V(x) = Σ_i (Z_i²(x)/σ_i² − x(1 − x)) / √d
    return np.asarray((sum_of_squares - d * bridge_variance(T)) / np.sqrt(d))
