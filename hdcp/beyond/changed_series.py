"""Which series moved at a change."""

import numpy as np

from hdcp.beyond.factors import FactorModel
from hdcp.core.types import Floats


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
