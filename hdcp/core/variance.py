"""The variance estimators of Lemma 2.2, one value per series. All divide by T."""

import numpy as np

from hdcp.core.functionals import first_maximiser, locate_epidemic
from hdcp.core.types import Floats, Ints

# A noise-free step leaves no variance. This share of the pooled one keeps its statistic finite.
SMALLEST_SHARE = 1e-12


def pooled_variance(centred: Floats) -> Floats:
    """τ̂₁²: the variance about the overall mean."""
    return np.asarray(np.einsum("...td,...td->...d", centred, centred) / centred.shape[-2])


def value_at(Z: Floats, k: Ints) -> Floats:
    """Z(k/T), each series at its own k."""
    return np.take_along_axis(Z, k[..., None, :] - 1, axis=-2)[..., 0, :]


def own_locations(Z: Floats) -> Ints:
    """Where each series' |Z| peaks."""
    return first_maximiser(np.abs(Z[..., :-1, :]).swapaxes(-1, -2))


def split_variance(pooled: Floats, Z: Floats) -> Floats:
    """τ̂₂²: the variance about separate means either side of each series' own estimated change."""
    k = own_locations(Z)
    return _within_groups(pooled, value_at(Z, k), k, Z.shape[-2])


def epidemic_split_variance(pooled: Floats, Z: Floats) -> Floats:
    """The variance about separate means inside and outside each series' estimated epidemic."""
    start, end = locate_epidemic(Z.swapaxes(-1, -2))
    return _within_groups(pooled, value_at(Z, end) - value_at(Z, start), end - start, Z.shape[-2])


def _within_groups(pooled: Floats, rise: Floats, size: Ints, T: int) -> Floats:
    # Analysis of variance: the between-groups part is the CUSUM's rise over one group, squared.
    between = rise**2 * T / np.maximum(size * (T - size), 1)
    return np.asarray(np.maximum(pooled - between, SMALLEST_SHARE * pooled))
