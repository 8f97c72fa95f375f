"""The multivariate statistic (Section 3)."""

import numpy as np

from hdcp.core.cusum import cusum_of_centred
from hdcp.core.types import Floats


def sample_covariance(centred: Floats) -> Floats:
    """The usual estimate of Σ. It has an inverse only if d < T."""
    T = centred.shape[-2]
    return np.asarray(centred.swapaxes(-1, -2) @ centred / T)


def multivariate_process(white: Floats, *, overwrite: bool = False) -> Floats:
    """Z′AZ, from the centred panel times a matrix W with WW′ = A. The usual A is Σ⁻¹."""
    # (3.1)  V^M(x) = Z(x)′ A Z(x) = ‖W′Z(x)‖², and W′Z is the CUSUM of the whitened panel XW
    Z = cusum_of_centred(white, overwrite=overwrite)
    return np.asarray(np.vecdot(Z, Z))
