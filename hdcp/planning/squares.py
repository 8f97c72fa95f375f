"""How Q(t) = Σ_j Z_j²(t) / (σ_j² t(1−t)) moves from one t to the next, for Gaussian rows.

Each class is one way to scale the series. A step is described by ``kept``, the squared correlation between
the CUSUMs at its two ends. At the change Q has noncentrality T θ(1−θ) ‖Σ^(−1/2) Δ‖².

A sample variance fixes a series' sum of squares, so whatever a change explains is missing from the noise.
That excess is split in two at each step: the part that ``shows`` in Q, and the ``hidden`` rest.
"""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from scipy.special import chdtri, chndtr, ncfdtr, ndtr

from hdcp.core.types import Floats

Values: TypeAlias = Floats | float
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(40)


def normal_root(mean: Values, variance: Values) -> tuple[Floats, Floats]:
    """The mean and sd of the normal variable whose square has this mean and variance."""
    mean, variance = np.maximum(mean, 1e-12), np.maximum(variance, 1e-12)
    centre_squared = np.sqrt(np.maximum(mean**2 - variance / 2, 0))
    return np.sqrt(centre_squared), np.sqrt(variance / (2 * (mean + centre_squared)))


@dataclass(frozen=True)
class KnownVariance:
    """The covariance is known, so Q is a Markov process with chi-square margins."""

    d: int
    largest = np.inf

    @property
    def mean(self) -> float:
        return self.d

    def step(self, q: Values, kept: float, shows: float = 0, hidden: float = 0) -> tuple[Values, Values]:
        """The mean and variance of the next Q."""
        fresh = 1 - kept
        return kept * q + fresh * self.d, 4 * kept * fresh * q + 2 * fresh**2 * self.d

    def cdf(self, q: Floats, noncentrality: float) -> Floats:
        """The law of Q at the change."""
        if self.d + noncentrality > 1e4:  # the root is then normal to four digits, and chndtr is slow
            return _cdf_from_moments(q, self.d + noncentrality, 2 * self.d + 4 * noncentrality)
        return np.asarray(chndtr(q, self.d, noncentrality))


@dataclass(frozen=True)
class _Estimated:
    """The scale of the d series is estimated from the T rows."""

    d: int
    T: int

    @property
    def mean(self) -> float:
        return self.d * self.T / (self.T - 1)


class PooledCovariance(_Estimated):
    """Scaled by the sample covariance: Q/T is the share of a step function that the d series explain."""

    @property
    def largest(self) -> float:
        return self.T

    def step(self, q: Values, kept: float, shows: float = 0, hidden: float = 0) -> tuple[Values, Values]:
        """The mean and variance of the next Q, whose new part points anywhere in T − 2 dimensions."""
        d, T, n, fresh = self.d, self.T, self.T - 2, 1 - kept
        left = np.maximum(T - q - hidden, 0)
        cross = np.maximum(q * (T - q) - hidden * (shows + (q - shows) / d), 0)
        spread = (d - 1) * T**2 + left**2 - ((d - 1) * T + left) ** 2 / n
        mean = kept * q + fresh * ((d - 1) * T + left) / n
        return mean, 4 * kept * fresh * cross / n + 2 * fresh**2 * spread / (n * T)

    def cdf(self, q: Floats, noncentrality: float) -> Floats:
        """The law of Q at the change, where it is a function of Hotelling's statistic."""
        residual = self.T - 1 - self.d
        f = residual / self.d * q / np.maximum(self.T - q, 1e-12)
        # Far into its lower tail ncfdtr may give NaN for 0.
        return np.asarray(np.nan_to_num(ncfdtr(self.d, residual, noncentrality, f)))


@dataclass(frozen=True)
class PooledVariances(_Estimated):
    """Independent series, each scaled by its sample variance; ``n_changed`` share the change equally."""

    n_changed: int

    @property
    def largest(self) -> float:
        return self.d * self.T

    def permuted_spread(self, noncentrality: float, most: float) -> float:
        """How much a change widens the permutation law: shuffled, it is a factor common to its series.

        Only panels near the boundary matter, so the excess counts up to ``most``.
        """
        excess = min(self._moments(noncentrality)[0] - self.mean, most)
        return float(np.sqrt(1 + (1 - 1 / self.n_changed) * excess**2 / (self.d * self.T**2)))

    def step(self, q: Values, kept: float, shows: float = 0, hidden: float = 0) -> tuple[Values, Values]:
        """The sum of d steps of `PooledCovariance` for one series."""
        d, m, T, n, fresh = self.d, self.n_changed, self.T, self.T - 2, 1 - kept
        squares = 3 * q**2 / (d + 2) + shows**2 * (1 / m - 3 / (d + 2))  # of the d terms of Q
        cross = np.maximum(q * T - squares - hidden * (shows / m + (q - shows) / d), 0)
        left = np.maximum(d * T - q - hidden, 0)
        spread = (left**2 / d + (shows + hidden) ** 2 * (1 / m - 1 / d)) * (1 - 1 / n)
        return kept * q + fresh * left / n, 4 * kept * fresh * cross / n + 2 * fresh**2 * spread / (n * T)

    def cdf(self, q: Floats, noncentrality: float) -> Floats:
        """The law of Q at the change: the convolution of its terms, or for many, a fit to two moments."""
        d, m, cells = self.d, self.n_changed, 512
        if d > 16:
            return _cdf_from_moments(q, *self._moments(noncentrality))
        edges, width = np.linspace(0, 1.1 * q.max(), cells + 1, retstep=True)
        changed, quiet = (
            np.fft.rfft(np.diff(PooledCovariance(1, self.T).cdf(edges, each)), d * cells)
            for each in (noncentrality / m, 0.0)
        )
        below = np.fft.irfft(changed**m * quiet ** (d - m))[:cells].cumsum()
        return np.asarray(np.interp(q, edges[1:] + (d - 1) * width / 2, below))  # each term sits mid-cell

    def _moments(self, noncentrality: float) -> Floats:
        changed = self.n_changed * _term_moments(self.T, noncentrality / self.n_changed)
        return changed + (self.d - self.n_changed) * _term_moments(self.T, 0.0)


Squares: TypeAlias = KnownVariance | PooledCovariance | PooledVariances


def _cdf_from_moments(q: Floats, mean: float, variance: float) -> Floats:
    centre, sd = normal_root(mean, variance)
    return np.asarray(ndtr((np.sqrt(q) - centre) / sd) - ndtr((-np.sqrt(q) - centre) / sd))


def _term_moments(T: int, noncentrality: float) -> Floats:
    """The mean and variance of Q for one series: T·A/(A + B), with A and B independent chi-squares."""
    z, weights = _NODES, np.outer(_WEIGHTS, _WEIGHTS) / (2 * np.pi)  # for two independent normal variables
    between = (z[:, None] + np.sqrt(noncentrality)) ** 2
    term = T * between / (between + chdtri(T - 2, ndtr(-np.clip(z, -8, 8))))
    mean = np.sum(weights * term)
    return np.array([mean, np.sum(weights * (term - mean) ** 2)])
