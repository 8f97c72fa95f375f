import numpy as np
from scipy.ndimage import uniform_filter1d

from hdcp._segments import observed_mean, segment_residuals
from hdcp.core.types import Floats

# Each pass of the joint fit of cycle and steps cuts the error by a factor of the number of cycles or so.
_BACKFITTING_STEPS = 5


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
