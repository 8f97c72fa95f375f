"""Which series moved at a change."""

import numpy as np
from scipy.special import stdtr

from hdcp.core.factors import FactorModel
from hdcp.core.types import Floats, Ints

FALSE_DISCOVERY_RATE = 0.05


def discoveries(scores: Floats, degrees_of_freedom: int) -> Ints:
    """The positions that Benjamini and Hochberg's rule picks from two-sided t scores, largest first."""
    order = np.argsort(-np.abs(scores), kind="stable")
    pvalues = 2 * stdtr(max(degrees_of_freedom, 1), -np.abs(scores[order]))
    passing = np.flatnonzero(pvalues <= FALSE_DISCOVERY_RATE * np.arange(1, len(scores) + 1) / len(scores))
    return order[: passing[-1] + 1 if len(passing) else 0]


def scores_net_of_factors(shift: Floats, factors: FactorModel) -> Floats | None:
    """Each series' part of ``shift`` once the factors' chance movement is taken out.

    ``shift`` is scaled to have the covariance of one row. Returns None if the factors themselves moved
    more than chance allows: then the series that load on them moved too.
    """
    scaled, directions = shift / factors.scale, factors.directions
    weights = np.ones(len(shift))
    # Reweighted least squares, so that a few large movers do not pass for a factor.
    for _ in range(20):
        root = np.sqrt(weights)
        along = np.linalg.lstsq(directions * root[:, None], scaled * root)[0]
        own = scaled - directions @ along
        weights = 1 / (1 + (own / 2.4) ** 2)
    if (np.abs(along) > 2.5 * np.sqrt(factors.strengths)).any():
        return None
    return np.asarray(own)
