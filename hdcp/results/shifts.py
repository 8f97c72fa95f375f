"""Which series moved at a change."""

import numpy as np
from scipy.special import stdtr

from hdcp.core.ties import largest_first
from hdcp.core.types import Floats, Ints

FALSE_DISCOVERY_RATE = 0.05


def discoveries(scores: Floats, degrees_of_freedom: int) -> Ints:
    """The positions that Benjamini and Hochberg's rule picks from two-sided t scores, largest first."""
    order = largest_first(np.abs(scores))
    pvalues = 2 * stdtr(max(degrees_of_freedom, 1), -np.abs(scores[order]))
    passing = np.flatnonzero(pvalues <= FALSE_DISCOVERY_RATE * np.arange(1, len(scores) + 1) / len(scores))
    return order[: passing[-1] + 1 if len(passing) else 0]
