"""Where the change is (Corollary 2.5). A location k is the number of rows before the change."""

import numpy as np

from hdcp.core.ties import first_maximiser
from hdcp.core.types import Floats, Ints


def locate(process: Floats) -> Ints:
    """Corollary 2.5: k̂ = argmax w²(k/T)·U²(k/T) over k < T. Then k̂/T estimates θ."""
    return first_maximiser(process[..., :-1])


def locate_epidemic(U: Floats) -> tuple[Ints, Ints]:
    """The k₁ < k₂ ≤ T that maximise |U(k₂/T) − U(k₁/T)|: the highest point and the lowest."""
    high, low = first_maximiser(U), first_maximiser(-U)
    return np.minimum(high, low), np.maximum(high, low) + (high == low)  # a flat U gives the first pair
