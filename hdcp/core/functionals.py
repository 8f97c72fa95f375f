"""From a path over k = 1, ..., T to a statistic and a location (Section 2.3, Corollary 2.3)."""

from collections.abc import Callable
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from hdcp.core.errors import check_choice
from hdcp.core.types import Change, Floats, Functional, Ints, Weight

# Values this close, relatively, count as tied, so that rounding never picks the winner.
TIE_TOLERANCE = 1e-10


def check_functional(change: Change, functional: Functional, weight: Weight) -> None:
    """Refuse unknown options, and the weighted epidemic statistics, which the paper leaves undefined."""
    check_choice("change", change, ("single", "epidemic"))
    check_choice("functional", functional, ("max", "sum", "sum-abs"))
    if not (callable(weight) or (isinstance(weight, Real) and 0 <= weight < 0.5)):
        raise ValueError(f"weight must be a number in [0, 0.5) or a function of t; got {weight!r}.")
    if change == "epidemic" and (callable(weight) or weight > 0):
        raise ValueError("change='epidemic' has no weighted form; leave weight at 0.")


def weights(weight: Weight, T: int) -> Floats:
    """w(k/T) for k = 1, ..., T. The last is set to 0: there the CUSUM is 0 and w may be infinite."""
    return np.append(weight_at(weight, np.arange(1, T) / T), 0.0)


def weight_at(weight: Weight, t: Floats) -> Floats:
    """w(t) for 0 < t < 1."""
    w = evaluate_on(weight, t) if callable(weight) else (t * (1 - t)) ** -weight
    if not (np.isfinite(w).all() and (w >= 0).all() and w.any()):
        raise ValueError("weight must be finite, non-negative and not all zero on 0 < t < 1.")
    return w


def evaluate_on(function: Callable[[Floats], ArrayLike], t: Floats) -> Floats:
    """A user's function at every t, whether or not it takes arrays."""
    try:
        return np.broadcast_to(np.asarray(function(t), dtype=float), t.shape)
    except (TypeError, ValueError):  # written for one t at a time
        return np.array([function(one) for one in t], dtype=float)


def summarise(process: Floats, functional: Functional) -> Floats:
    """The max, the mean, or the mean of the root, of an already weighted and squared process."""
    if functional == "max":
        return np.asarray(process.max(axis=-1))
    return np.asarray((process if functional == "sum" else np.sqrt(process)).mean(axis=-1))


def epidemic_statistic(path: Floats, functional: Functional) -> Floats:
    """Functionals of U(k₂) − U(k₁) over all k₁ < k₂, without forming the pairs."""
    if functional == "max":
        return np.asarray(np.ptp(path, axis=-1) ** 2)
    if functional == "sum":
        return np.asarray(path.var(axis=-1))
    # The i-th smallest value is added i − 1 times and subtracted T − i times.
    T = path.shape[-1]
    return np.asarray(np.vecdot(np.sort(path, axis=-1), 2.0 * np.arange(1, T + 1) - T - 1) / T**2)


def first_maximiser(values: Floats) -> Ints:
    """The first k, counting from 1, at which the last axis is largest."""
    top = values.max(axis=-1, keepdims=True)
    return np.asarray((values >= top - TIE_TOLERANCE * np.abs(top)).argmax(axis=-1) + 1)


def locate(process: Floats) -> Ints:
    """The location estimate of Corollary 2.5: the first maximiser among k = 1, ..., T − 1."""
    return first_maximiser(process[..., :-1])


def locate_epidemic(path: Floats) -> tuple[Ints, Ints]:
    """The k₁ < k₂ ≤ T that maximise |U(k₂) − U(k₁)|."""
    high, low = first_maximiser(path), first_maximiser(-path)
    return np.minimum(high, low), np.maximum(high, low)
