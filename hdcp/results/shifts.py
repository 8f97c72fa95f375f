"""Which series moved at a change, and by how much."""

import numpy as np
import pandas as pd
from scipy.special import stdtr

from hdcp._cycles import without_cycle
from hdcp._input.clock import phases_of
from hdcp.core.ties import largest_first
from hdcp.core.types import Floats, Ints

FALSE_DISCOVERY_RATE = 0.05


def segment_levels(data: pd.DataFrame, locations: list[int], season: int | None) -> pd.DataFrame:
    """Each series' mean in each segment, by least squares with any cycle. NaN where it has no value."""
    values = without_cycle(data.to_numpy(dtype=float), locations, phases_of(data.index, season))
    segments = np.searchsorted(locations, np.arange(len(data)), "right")
    return pd.DataFrame(values, columns=data.columns).groupby(segments).mean()


def discoveries(scores: Floats, degrees_of_freedom: int) -> Ints:
    """The positions that Benjamini and Hochberg's rule picks from two-sided t scores, largest first."""
    sizes = np.abs(scores)
    pvalues = 2 * stdtr(max(degrees_of_freedom, 1), -np.sort(sizes)[::-1])
    passing = np.flatnonzero(pvalues <= FALSE_DISCOVERY_RATE * np.arange(1, len(scores) + 1) / len(scores))
    if not len(passing):
        return passing
    return largest_first(sizes)[: passing[-1] + 1]
