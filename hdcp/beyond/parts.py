"""The kinds of change that `adaptive_test` and `detect` look for, and a statistic for each."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtrc

from hdcp.core.types import Floats

# Shares of the level, chosen by simulation for an even power over the cases in docs/calibration.md.
# The sparse parts overlap, so each needs less.
_SHARES = {"dense": 1.0, "sparse": 0.35, "one series": 0.45, "factors": 1.4, "direction": 0.8}


@dataclass(frozen=True)
class Parts:
    """Statistics of the squared scores z² of a `NoiseModel`'s columns.

    ``inflation`` is the factor by which correlation between the columns raises the variance of Σz².
    """

    d: int
    n_factors: int
    n_directions: int
    inflation: float = 1.0

    @cached_property
    def names(self) -> list[str]:
        used = (True, self.d >= 8, self.d >= 2, self.n_factors > 0, self.n_directions > 0)
        return [name for name, is_used in zip(_SHARES, used, strict=True) if is_used]

    @property
    def shares(self) -> Floats:
        return np.array([_SHARES[name] for name in self.names])

    @cached_property
    def _ones(self) -> Floats:
        """A product with these is the fastest sum along the last axis."""
        return np.ones(self.d + self.n_factors, np.float32)

    def statistics(self, squares: Floats) -> Floats:
        """From ``(..., columns)`` to ``(..., parts)``."""
        d, m = self.d, self.d + self.n_factors
        series, ones = squares[..., :d], self._ones
        threshold = float(np.log(d))
        statistic: dict[str, Callable[[], Floats]] = {
            "dense": lambda: squares[..., :m] @ ones,
            "sparse": lambda: np.maximum(series, threshold) @ ones[:d] - d * threshold,
            "one series": lambda: series.max(axis=-1),
            "factors": lambda: squares[..., d:m] @ ones[d:],
            "direction": lambda: squares[..., m:].max(axis=-1),
        }
        # Stacked along the first axis in memory, where reducing over so few is fast.
        return np.moveaxis(np.stack([statistic[name]() for name in self.names]), 0, -1)

    @cached_property
    def moments(self) -> Floats:
        """For each part, a sum's mean and variance without a change, and of how many it is the largest."""
        d, m, threshold = self.d, self.d + self.n_factors, np.log(self.d)
        tail1, tail3, tail5 = chdtrc([1, 3, 5], threshold)
        mean = tail3 - threshold * tail1  # of (χ² − threshold)₊
        variance = 3 * tail5 - 2 * threshold * tail3 + threshold**2 * tail1 - mean**2
        moments = {
            "dense": (m, 2 * m * self.inflation, 1),
            "sparse": (d * mean, d * variance * self.inflation, 1),
            "one series": (1, 2, d),
            "factors": (self.n_factors, 2 * self.n_factors, 1),
            "direction": (1, 2, self.n_directions),
        }
        return np.array([moments[name] for name in self.names]).T

    def evidence(self, statistics: Floats, *, as_likelihood: bool = False) -> Floats:
        """About −log p for the part that gives most, under the gamma law with its `moments`.

        The leading term alone, Chernoff's exponent, is a log likelihood ratio against no change.
        """
        mean, variance, count = self.moments
        shape, excess = mean**2 / variance, np.maximum(statistics / mean - 1, 0)
        each = shape * (excess - np.log1p(excess)) + np.log(self.shares / self.shares.sum() / count)
        if not as_likelihood:
            each += np.log1p(np.sqrt(2 * np.pi * shape) * excess)
        return np.asarray(each.max(axis=-1))
