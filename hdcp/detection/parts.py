"""The kinds of change that `adaptive_test` and `detect` look for, and a statistic for each."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import chdtrc

from hdcp.core.types import Floats

# Shares of the level, chosen by simulation for an even power over the cases in docs/calibration.md.
# The sparse parts overlap, so each needs less.
_SHARES = {"dense": 1.0, "sparse": 0.35, "one series": 0.45, "factors": 1.4, "direction": 0.8}
_LEAST_UNEXPLAINED = 1e-5  # well above the rounding of single precision


@dataclass(frozen=True)
class Parts:
    """Statistics of the squared scores z² of the columns: d series, then factors, then directions.

    ``inflation`` is how many times larger the variance of Σz² is than for independent normal columns.
    """

    d: int
    n_factors: int
    n_directions: int
    inflation: float = 1.0
    inflation_of_factors: float = 1.0

    @cached_property
    def names(self) -> list[str]:
        is_used = {
            "dense": True,
            "sparse": self.d >= 8,
            "one series": self.d >= 2,
            "factors": self.n_factors > 0,
            "direction": self.n_directions > 0,
        }
        return [name for name in _SHARES if is_used[name]]

    @cached_property
    def shares(self) -> Floats:
        return np.array([_SHARES[name] for name in self.names])

    @cached_property
    def _threshold(self) -> float:
        return float(np.log(self.d))

    def statistics(self, squares: Floats, bound: int | None = None) -> Floats:
        """From ``(..., columns)`` to ``(..., parts)``.

        A z² that is scaled by the variance without the step cannot exceed a ``bound``, the rows less one.
        In a short, wide panel chance comes close to that, so the largest is turned into a χ² first.
        """
        # Stacked along the first axis in memory, where reducing over so few is fast.
        stacked = np.stack([self._statistic(name, squares, bound) for name in self.names])
        return np.moveaxis(stacked, 0, -1)

    def _statistic(self, name: str, squares: Floats, bound: int | None) -> Floats:
        d = self.d
        m = d + self.n_factors
        match name:
            case "dense":
                return _total(squares[..., :m])
            case "sparse":
                return _total(np.maximum(squares[..., :d], self._threshold)) - d * self._threshold
            case "one series":
                largest = squares[..., :d].max(axis=-1)
                return np.asarray(largest) if bound is None else _as_chi_squared(largest, bound)
            case "factors":
                return _total(squares[..., d:m])
        return np.asarray(squares[..., m:].max(axis=-1))

    @cached_property
    def moments(self) -> Floats:
        """For each part, a sum's mean and variance without a change, and of how many it is the largest."""
        d = self.d
        m = d + self.n_factors
        threshold = self._threshold
        tail1, tail3, tail5 = chdtrc([1, 3, 5], threshold)
        mean = tail3 - threshold * tail1  # of (χ² − threshold)₊
        variance = 3 * tail5 - 2 * threshold * tail3 + threshold**2 * tail1 - mean**2
        moments = {
            "dense": (m, 2 * m * self.inflation, 1),
            "sparse": (d * mean, d * variance * self.inflation, 1),
            "one series": (1, 2, d),
            "factors": (self.n_factors, 2 * self.n_factors * self.inflation_of_factors, 1),
            "direction": (1, 2, self.n_directions),
        }
        return np.array([moments[name] for name in self.names]).T

    def log_odds(self, statistics: Floats) -> Floats:
        """Against no change, for the part that gives most: Chernoff's exponent under the gamma law."""
        exponent, _ = self._gamma_tail(statistics)
        return np.asarray(exponent.max(axis=-1))

    def evidence(self, statistics: Floats) -> Floats:
        """About −log p for the part that gives most, under the gamma law with its `moments`."""
        exponent, next_term = self._gamma_tail(statistics)
        return np.asarray((exponent + next_term).max(axis=-1))

    def _gamma_tail(self, statistics: Floats) -> tuple[Floats, Floats]:
        mean, variance, count = self.moments
        shape = mean**2 / variance
        excess = np.maximum(statistics / mean - 1, 0)
        log_shares = np.log(self.shares / self.shares.sum() / count)
        exponent = shape * (excess - np.log1p(excess)) + log_shares
        return exponent, np.log1p(np.sqrt(2 * np.pi * shape) * excess)


def _as_chi_squared(squares: Floats, bound: int) -> Floats:
    """For Student's t with ν = bound − 1 this is (ν − ½)·log(1 + t²/ν), which has nearly the same tail."""
    unexplained = np.maximum(1 - squares / bound, _LEAST_UNEXPLAINED)
    return np.asarray(-max(bound - 1.5, 0.5) * np.log(unexplained))


def _total(values: Floats) -> Floats:
    """Along the last axis. BLAS would be faster, but its order of adding depends on the processor."""
    return np.asarray(values.sum(axis=-1))
