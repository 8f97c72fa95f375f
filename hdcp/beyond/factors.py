"""A covariance estimate that works for d ≫ T: a few principal components plus a diagonal."""

from dataclasses import dataclass

import numpy as np

from hdcp.core.types import Floats

_MOST_FACTORS = 20
# A series that the factors explain entirely must not get an infinite weight.
_SMALLEST_OWN_SHARE = 1e-4


@dataclass(frozen=True)
class FactorModel:
    """M = D(I + V(Λ − I)V′)D, with D = diag(scale), V = directions and Λ = diag(strengths)."""

    scale: Floats
    directions: Floats
    strengths: Floats

    def solve(self, vectors: Floats) -> Floats:
        """M⁻¹ times each row, by Woodbury's identity."""
        scaled = vectors / self.scale
        along = scaled @ self.directions * (1 - 1 / self.strengths)
        return (scaled - along @ self.directions.T) / self.scale

    def separate(self, X: Floats) -> Floats:
        """The d series with the factors taken out, followed by the factor scores."""
        d = X.shape[-1]
        columns = np.empty((*X.shape[:-1], d + len(self.strengths)))
        own = np.divide(X, self.scale, out=columns[..., :d])
        if len(self.strengths):
            scores = own @ self.directions
            own -= scores @ self.directions.T
            columns[..., d:] = scores / np.sqrt(self.strengths)
        return columns


def fit_factors(centred: Floats, variance: Floats) -> FactorModel:
    """Keep the components that stand clear of the Marchenko-Pastur edge.

    The fit ignores the order of the rows, so a permutation test may compute it once.
    """
    first = _components(centred, np.sqrt(variance), noise_level=1.0)
    d, n_factors = first.directions.shape
    if n_factors == 0:
        return first
    # Weighting the series by their own noise sharpens the loadings and uncovers weaker factors.
    own_share = np.maximum(1 - first.directions**2 @ first.strengths, _SMALLEST_OWN_SHARE)
    return _components(centred, np.sqrt(variance * own_share), noise_level=d / (d - n_factors))


def _components(centred: Floats, scale: Floats, noise_level: float) -> FactorModel:
    T, d = centred.shape
    scaled = centred / scale
    # The smaller of the two Gram matrices has the same non-zero eigenvalues.
    values, vectors = np.linalg.eigh((scaled.T @ scaled if d <= T else scaled @ scaled.T) / T)
    edge = (1 + np.sqrt(d / T)) ** 2
    tracy_widom_scale = np.sqrt(edge / T) * (T**-0.5 + d**-0.5) ** (1 / 3)
    clear = values > noise_level * max(edge + 3 * tracy_widom_scale, 1.2)
    n_factors = min(int(clear.sum()), d // 2, T // 4, _MOST_FACTORS)
    strengths, vectors = values[::-1][:n_factors], vectors[:, ::-1][:, :n_factors]
    directions = vectors if d <= T else scaled.T @ vectors / np.sqrt(T * strengths)
    return FactorModel(scale, np.ascontiguousarray(directions), strengths)
