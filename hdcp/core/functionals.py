"""From a process over k = 1, ..., T to one number (Section 2.3 and Corollary 2.3)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hdcp.core.location import locate, locate_epidemic
from hdcp.core.types import Change, Floats, Functional, Ints, Weight


@dataclass(frozen=True)
class Form:
    """Which statistic is formed from a process: U²/τ² or V for a single change, U/τ for an epidemic."""

    change: Change = "single"
    functional: Functional = "max"
    weight: Weight = 0.0

    def weighted(self, process: Floats) -> Floats:
        """The process times w²(k/T). At k = T the CUSUM is 0 and w may be infinite, so we take 0."""
        if self.weight == 0:
            return process
        T = process.shape[-1]
        w = np.append(weight_at(self.weight, np.arange(1, T) / T), 0.0)
        return np.asarray(process * w**2)

    def statistic(self, process: Floats) -> Floats:
        if self.change == "epidemic":
            return epidemic_statistic(process, self.functional)
        return single_change_statistic(self.weighted(process), self.functional)

    def locate(self, process: Floats) -> tuple[Ints, Ints | None]:
        """The estimated change, and its end if it is an epidemic."""
        if self.change == "epidemic":
            return locate_epidemic(process)
        return locate(self.weighted(process)), None


def single_change_statistic(weighted: Floats, functional: Functional) -> Floats:
    """The statistics for at most one change, from w²U²/τ²."""
    if functional == "max":  # Corollary 2.3:  max_k w²U²/τ²
        return np.asarray(weighted.max(axis=-1))
    if functional == "sum":  # Corollary 2.3:  Σ_k w²U²/τ² / T
        return np.asarray(weighted.mean(axis=-1))
    return np.asarray(np.sqrt(weighted).mean(axis=-1))  # Section 2.3:  Σ_k w|U|/τ / T


def epidemic_statistic(U: Floats, functional: Functional) -> Floats:
    """The statistics of Section 2.3 over all pairs k₁ < k₂, without forming the pairs."""
    if functional == "max":  # max (U(k₂) − U(k₁))² is the squared range
        return np.asarray(np.ptp(U, axis=-1) ** 2)
    if functional == "sum":  # Σ (U(k₂) − U(k₁))² / T² is the variance of the path
        return np.asarray(U.var(axis=-1))
    # Σ |U(k₂) − U(k₁)| / T²: the i-th smallest value is added i − 1 times and subtracted T − i times
    T = U.shape[-1]
    return np.asarray(np.vecdot(np.sort(U, axis=-1), 2.0 * np.arange(1, T + 1) - T - 1) / T**2)


def weight_at(weight: Weight, t: Floats) -> Floats:
    """w(t) for 0 < t < 1, from a function or from an exponent β."""
    # (2.10)  w may grow at the ends like t^−β, with β < ½. The usual choice is w(t) = (t(1 − t))^−β.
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
