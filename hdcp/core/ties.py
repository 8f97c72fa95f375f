"""The rule for ties. There is no statistics here; a first reading can skip it.

Two values that agree to ten digits count as equal, so that rounding never decides between them.
"""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hdcp.core.types import Floats, Ints

TIE_TOLERANCE = 1e-10


def first_maximiser(values: Floats) -> Ints:
    """The first k, counting from 1, at which the last axis is largest."""
    top = values.max(axis=-1, keepdims=True)
    return np.asarray((values >= top - TIE_TOLERANCE * np.abs(top)).argmax(axis=-1) + 1)


def exceeds(values: ArrayLike, bound: ArrayLike) -> NDArray[np.bool_]:
    """Which values are larger than the bound, and not tied with it."""
    return np.asarray(np.greater(values, bound) & ~np.isclose(values, bound, rtol=TIE_TOLERANCE, atol=0))


def ranks(values: Floats) -> Ints:
    """0 for the smallest value, 1 for the next, and so on. Tied values share a rank."""
    order = np.argsort(values)
    ordered = values[order]
    # A value near 0 is usually a difference, with the rounding error of a typical value.
    finite = np.abs(ordered[np.isfinite(ordered)])
    typical = np.median(finite) if len(finite) else 0.0
    is_tied = np.isclose(ordered[1:], ordered[:-1], rtol=TIE_TOLERANCE, atol=TIE_TOLERANCE * typical)
    found = np.zeros(len(values), dtype=np.intp)
    found[order[1:]] = np.cumsum(~is_tied)
    return found


def largest_first(values: Floats) -> Ints:
    """The positions of the values from the largest down. Tied values keep their order."""
    return np.argsort(-ranks(values), kind="stable")
