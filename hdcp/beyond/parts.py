"""The kinds of change that `adaptive_test` and `detect` look for, and a statistic for each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtrc

from hdcp.beyond.noise_model import NoiseModel
from hdcp.core.types import Floats

# Shares of the level. The sparse parts overlap, so each needs less.
_SHARES = {"dense": 1.0, "sparse": 0.35, "one series": 0.45, "factors": 1.4, "direction": 0.8}


@dataclass(frozen=True)
class Parts:
    """Statistics of the squared, standardised contrasts in a `NoiseModel`'s columns."""

    d: int
    n_factors: int
    n_directions: int

    @classmethod
    def of(cls, model: NoiseModel) -> "Parts":
        return cls(model.d, model.n_factors, len(model.projections))

    @cached_property
    def names(self) -> list[str]:
        used = (True, self.d >= 8, self.d >= 2, self.n_factors > 0, self.n_directions > 0)
        return [name for name, is_used in zip(_SHARES, used, strict=True) if is_used]

    @property
    def shares(self) -> Floats:
        return np.array([_SHARES[name] for name in self.names])

    @cached_property
    def _soft_threshold(self) -> tuple[float, float]:
        """The threshold λ = log d, and the mean of Σ_j (χ² − λ)₊."""
        threshold = float(np.log(self.d))
        return threshold, self.d * float(chdtrc(3, threshold) - threshold * chdtrc(1, threshold))

    def __call__(self, squares: Floats) -> Floats:
        """From ``(..., n, columns)`` to ``(..., parts, n)``."""
        return np.stack(self._values(squares, max_axes=(-1,)), axis=-2)

    def largest(self, squares: Floats) -> Floats:
        """Each part's maximum over the n contrasts, ``(..., parts)``, which is cheaper than all n."""
        return np.stack([value.max(axis=-1) for value in self._values(squares, max_axes=(-2, -1))], axis=-1)

    def _values(self, squares: Floats, max_axes: tuple[int, ...]) -> list[Floats]:
        d, m = self.d, self.d + self.n_factors
        series, ones = squares[..., :d], np.ones(m, squares.dtype)
        values = [squares[..., :m] @ ones - (m - 1)]
        if "sparse" in self.names:
            threshold, mean = self._soft_threshold
            values.append(np.maximum(series, threshold) @ ones[:d] - (d * threshold + mean))
        if "one series" in self.names:
            values.append(series.max(axis=max_axes, keepdims=True)[..., 0])
        if self.n_factors:
            values.append(squares[..., d:m] @ ones[d:])
        if self.n_directions:
            values.append(squares[..., m:].max(axis=-1))
        return values
