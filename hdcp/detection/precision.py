"""The precision in which a panel is worked on."""

from typing import cast

import numpy as np
from numpy.typing import ArrayLike

from hdcp.core.types import Floats


def single(X: ArrayLike) -> Floats:
    """In single precision, which halves the time and is ample for centred values."""
    return cast(Floats, np.asarray(X, np.float32))
