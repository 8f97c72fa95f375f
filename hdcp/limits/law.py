"""What every limit law shares: edge cases, vectorisation and inversion."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from hdcp.core.types import Floats

_SMALLEST, _LARGEST = 1e-100, 1e100  # arguments are clipped to these, so that squares stay finite
_CHUNK = 2048  # each argument is spread over about a hundred nodes, so this bounds the memory


class Law(ABC):
    """A continuous distribution, with the methods of a frozen ``scipy.stats`` one.

    Every method takes a number or an array of any shape, and passes NaN through.
    """

    @property
    def floor(self) -> float:
        """The smallest p-value that ``sf`` reports: 0 unless the law is simulated."""
        return 0.0

    def cdf(self, x: ArrayLike) -> Floats:
        """The probability of a value at most x.

        Parameters
        ----------
        x : float or array

        Returns
        -------
        float or ndarray
        """
        return _apply(lambda x: self._bounded_tails(x)[0], x)

    def sf(self, x: ArrayLike) -> Floats:
        """The probability of a value above x: the p-value of the statistic x.

        Parameters
        ----------
        x : float or array

        Returns
        -------
        float or ndarray
        """
        return _apply(lambda x: self._bounded_tails(x)[1], x)

    def ppf(self, q: ArrayLike) -> Floats:
        """The inverse of ``cdf``.

        Parameters
        ----------
        q : float or array
            Probabilities.

        Returns
        -------
        float or ndarray
        """
        return _apply(lambda q: self._quantile(q, 1 - q), _probabilities(q))

    def isf(self, q: ArrayLike) -> Floats:
        """The inverse of ``sf``: the critical value at level q, infinite if q is below ``floor``.

        Parameters
        ----------
        q : float or array
            Probabilities.

        Returns
        -------
        float or ndarray
        """
        return _apply(lambda q: self._quantile(1 - q, q), _probabilities(q))

    @abstractmethod
    def _tails(self, x: Floats) -> tuple[Floats, Floats]:
        """The cdf and the sf at a vector of positive x. The smaller keeps its relative accuracy."""

    def _bounded_tails(self, x: Floats) -> tuple[Floats, Floats]:
        below, above = np.clip(self._tails(np.clip(x, _SMALLEST, _LARGEST)), 0, 1)
        return np.where(x > 0, below, 0.0), np.where(x > 0, above, 1.0)

    def _quantile(self, below: Floats, above: Floats) -> Floats:
        """Bisect on a log scale, comparing in whichever tail is the smaller."""
        low, high = np.full_like(below, _SMALLEST), np.full_like(below, _LARGEST)
        for _ in range(56):
            middle = np.sqrt(low * high)
            cdf, sf = self._bounded_tails(middle)
            too_low = np.where(below < above, cdf < below, sf > above)
            low, high = np.where(too_low, middle, low), np.where(too_low, high, middle)
        return np.select([below == 0, above == 0], [0.0, np.inf], high)


@dataclass(frozen=True)
class Scaled(Law):
    """The law of ``factor`` times a variable with a positive ``law``."""

    law: Law
    factor: float

    def _tails(self, x: Floats) -> tuple[Floats, Floats]:
        return self.law._tails(x / self.factor)


@dataclass(frozen=True)
class Normal(Law):
    """A centred normal law, the only one here that takes negative values."""

    sd: float

    def _tails(self, x: Floats) -> tuple[Floats, Floats]:
        return ndtr(x / self.sd), ndtr(-x / self.sd)

    def _bounded_tails(self, x: Floats) -> tuple[Floats, Floats]:
        return self._tails(np.clip(x, -_LARGEST, _LARGEST))

    def _quantile(self, below: Floats, above: Floats) -> Floats:
        return self.sd * np.where(below < above, ndtri(below), -ndtri(above))


def _apply(function: Callable[[Floats], Floats], argument: ArrayLike) -> Floats:
    values = np.asarray(argument, dtype=float)
    flat, result = values.ravel(), np.full(values.size, np.nan)
    known = np.flatnonzero(~np.isnan(flat))
    with np.errstate(under="ignore"):
        for start in range(0, known.size, _CHUNK):
            chunk = known[start : start + _CHUNK]
            result[chunk] = function(flat[chunk])
    return result.reshape(values.shape)[()]


def _probabilities(q: ArrayLike) -> Floats:
    values = np.asarray(q, dtype=float)
    outside = values[(values < 0) | (values > 1)]
    if outside.size:
        raise ValueError(f"q must be a probability between 0 and 1; got {outside[0]}. Write 5% as 0.05.")
    return values
