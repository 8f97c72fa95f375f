"""The statistics of four competing tests. Each maps scaled, centred panels to a path over k < T."""

import numpy as np

from hdcp.core.cusum import cusum_of_centred, standardised_cusum
from hdcp.core.types import Floats

_MAD_TO_SIGMA = 1.4826


def _median(values: Floats) -> Floats:
    """Along the last axis. Sorting is several times faster than np.median on many short rows."""
    ordered, n = np.sort(values, axis=-1), values.shape[-1]
    return np.asarray((ordered[..., (n - 1) // 2] + ordered[..., n // 2]) / 2)


def mad_sigma(X: Floats) -> Floats:
    """Each series' standard deviation from the median absolute deviation of its differences."""
    differences = np.ascontiguousarray(np.diff(X, axis=-2).swapaxes(-1, -2))
    return np.asarray(
        _MAD_TO_SIGMA * _median(np.abs(differences - _median(differences)[..., None])) / np.sqrt(2)
    )


def _contrasts(scaled: Floats) -> Floats:
    return standardised_cusum(cusum_of_centred(scaled))


def jirak_path(scaled: Floats) -> Floats:
    return np.asarray(np.abs(cusum_of_centred(scaled)[..., :-1, :]).max(axis=-1))


def sparsified_path(scaled: Floats, threshold: float) -> Floats:
    sizes = np.abs(_contrasts(scaled))
    return np.asarray((sizes * (sizes > threshold)).sum(axis=-1))


def double_cusum_path(scaled: Floats, phi: float, trim: int) -> Floats:
    """Zero at the ``trim`` values of k at each end."""
    d = scaled.shape[-1]
    m = np.arange(1.0, d + 1)
    largest = np.cumsum(np.sort(np.abs(_contrasts(scaled)), axis=-1)[..., ::-1], axis=-1)
    gaps = largest / m - (largest[..., -1:] - largest) / (2 * d - m)
    path = np.asarray(((m * (2 * d - m) / (2 * d)) ** phi * gaps).max(axis=-1))
    path[..., :trim] = path[..., path.shape[-1] - trim :] = 0
    return path


def inspect_path(scaled: Floats, threshold: float) -> Floats:
    contrasts = _contrasts(scaled)
    sizes = np.abs(contrasts)
    level = np.minimum(threshold, sizes.max(axis=(-2, -1), keepdims=True) * (1 - 1e-10))
    direction = _leading_direction(np.copysign(np.maximum(sizes - level, 0), contrasts))
    return np.asarray(np.abs(contrasts @ direction)[..., 0])


def _leading_direction(matrices: Floats) -> Floats:
    """The first right singular vector, as a column, from the smaller of the two Gram matrices."""
    transposed = matrices.swapaxes(-1, -2)
    if matrices.shape[-1] <= matrices.shape[-2]:
        return _top_eigenvector(transposed @ matrices)
    direction = transposed @ _top_eigenvector(matrices @ transposed)
    return np.asarray(direction / np.maximum(np.linalg.norm(direction, axis=-2, keepdims=True), 1e-300))


def _top_eigenvector(grams: Floats) -> Floats:
    from scipy.linalg import eigh

    n = grams.shape[-1]
    vectors = [
        eigh(gram, subset_by_index=(n - 1, n - 1), check_finite=False)[1] for gram in grams.reshape(-1, n, n)
    ]
    return np.reshape(vectors, (*grams.shape[:-1], 1))
