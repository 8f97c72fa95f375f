"""Taking the cycle out of series that may also have a trend."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from hdcp._cycles import phase_means, without_cycle
from hdcp._segments import segment_residuals
from hdcp.core.types import Floats, Ints

_PASSES = 4  # each leaves about one part in the number of cycles of the sawtooth


def seasonally_adjusted(X: Floats, locations: list[int], phases: Ints | None) -> Floats:
    """`without_cycle`, but a trend stays whole. Least squares alone takes part of it for a sawtooth."""
    if phases is None:
        return X
    adjusted = without_cycle(X, locations, phases)
    rows_in_cycle = len(np.unique(phases))
    sawtooth = np.zeros_like(adjusted)
    for _ in range(_PASSES):
        residuals = segment_residuals(adjusted + sawtooth, locations)
        trend = uniform_filter1d(np.nan_to_num(residuals), rows_in_cycle, axis=0)
        sawtooth = phase_means(trend, phases)
    return adjusted + sawtooth
