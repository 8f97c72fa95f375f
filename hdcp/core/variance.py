"""The variance estimators of Lemma 2.2, one value for each series. Both satisfy (2.7)."""

import numpy as np

from hdcp.core.location import locate_epidemic
from hdcp.core.ties import first_maximiser
from hdcp.core.types import Change, Floats, Ints, Variance

# A noise-free step leaves no variance. This share of the pooled one keeps its statistic finite.
SMALLEST_SHARE = 1e-12


def pooled_variance(centred: Floats) -> Floats:
    """τ̂₁²: the variance about the overall mean."""
    T = centred.shape[-2]
    # (2.8)  τ̂₁² = Σ_t (Y_t − Ȳ)² / T
    return np.asarray(np.einsum("...td,...td->...d", centred, centred) / T)


def split_variance(pooled: Floats, Z: Floats) -> Floats:
    """τ̂₂²: the variance about separate means before and after each series' own estimated change."""
    # (2.9)  τ̂₂² = (Σ_{t ≤ k̂} (Y_t − Ȳ_before)² + Σ_{t > k̂} (Y_t − Ȳ_after)²) / T,  k̂ = argmax |Z|
    k_hat = own_locations(Z)
    return _within_groups(pooled, value_at(Z, k_hat), k_hat, Z.shape[-2])


def epidemic_split_variance(pooled: Floats, Z: Floats) -> Floats:
    """The same for an epidemic: separate means inside and outside it."""
    start, end = locate_epidemic(Z.swapaxes(-1, -2))
    return _within_groups(pooled, value_at(Z, end) - value_at(Z, start), end - start, Z.shape[-2])


def _within_groups(pooled: Floats, rise: Floats, n: Ints, T: int) -> Floats:
    """The analysis of variance: within groups = total − between groups.

    If Z rises by ``rise`` over a group of n rows, the part between the groups is T·rise²/(n(T − n)).
    """
    between = rise**2 * T / np.maximum(n * (T - n), 1)
    return np.asarray(np.maximum(pooled - between, SMALLEST_SHARE * pooled))


def estimate_variance(variance: Variance, centred: Floats, Z: Floats, change: Change = "single") -> Floats:
    """Each series' variance: as given, by the caller's own estimator, or by the named one of Lemma 2.2."""
    if not isinstance(variance, str):
        return variance(centred) if callable(variance) else variance
    pooled = pooled_variance(centred)
    if variance == "pooled":
        return pooled
    return split_variance(pooled, Z) if change == "single" else epidemic_split_variance(pooled, Z)


def own_locations(Z: Floats) -> Ints:
    """Where each series' |Z| peaks."""
    return first_maximiser(np.abs(Z[..., :-1, :]).swapaxes(-1, -2))


def value_at(Z: Floats, k: Ints) -> Floats:
    """Z(k/T), each series at its own k."""
    return np.take_along_axis(Z, k[..., None, :] - 1, axis=-2)[..., 0, :]
