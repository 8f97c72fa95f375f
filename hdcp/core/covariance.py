"""Full covariance matrices. Only the options that ask for one come here."""

import numpy as np

from hdcp.core.errors import DegenerateDataError
from hdcp.core.types import Floats

_SINGULAR = 1e-11


def sample_covariance(centred: Floats) -> Floats:
    return np.asarray(centred.swapaxes(-1, -2) @ centred / centred.shape[-2])


def inverse_root(matrix: Floats, floor: float = 0.0) -> Floats:
    """The symmetric M^(−1/2), with eigenvalues raised to ``floor``."""
    values, vectors = np.linalg.eigh(matrix)
    return np.asarray(vectors / np.sqrt(np.maximum(values, floor))[..., None, :] @ vectors.swapaxes(-1, -2))


def whitener(covariance: Floats) -> Floats:
    """A matrix W with WW′ = covariance⁻¹, so that ``X @ W`` has uncorrelated unit series.

    It goes through the correlations, so series in very different units do not look singular.
    """
    variances = np.diagonal(covariance)
    if (variances <= 0).any():
        raise DegenerateDataError("its diagonal is not positive")
    scale = np.sqrt(variances)
    values, vectors = np.linalg.eigh(covariance / scale / scale[:, None])
    if values[0] <= _SINGULAR * values[-1]:
        raise DependentSeriesError(np.flatnonzero(np.abs(vectors[:, 0]) > 1e-4).tolist())
    return np.asarray(vectors / np.sqrt(values) / scale[:, None])


class DependentSeriesError(DegenerateDataError):
    """Some combination of the series at ``positions`` has no variance."""

    def __init__(self, positions: list[int]) -> None:
        super().__init__("it is singular or not positive definite")
        self.positions = positions
