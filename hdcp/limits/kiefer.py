"""Kiefer's (1959) law: the supremum of a sum of d squared Brownian bridges. Throughout, ν = d/2 − 1."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtri, gammainc, gammaln, ive, jv, jvp, kve

from hdcp.core.types import Floats
from hdcp.limits.law import Law

Complexes = NDArray[np.complex128]
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(96)


@dataclass(frozen=True)
class SupBridge(Law):
    """Kiefer's Bessel series in the body, and a contour integral where 1 − cdf would lose digits."""

    d: int

    def _tails(self, x: Floats) -> tuple[Floats, Floats]:
        far = x > self._tail_start
        direct = np.empty_like(x)
        direct[~far] = self._series(x[~far])
        if far.any():
            # The sf has underflowed long before the cap.
            direct[far] = _far_tail(self.d / 2 - 1, np.minimum(x[far], self.d + 500))
        return np.where(far, 1 - direct, direct), np.where(far, direct, 1 - direct)

    @cached_property
    def _tail_start(self) -> float:
        """A point where the sf is near 0.001. At t = ½ the process is a quarter of a chi-square."""
        return float(chdtri(self.d, 1e-4)) / 4

    @cached_property
    def _zeros_and_log_weights(self) -> tuple[Floats, Floats]:
        nu = self.d / 2 - 1
        negligible_from = chdtri(self.d, 1e-20)  # the terms follow a chi-square density in j²/x
        zeros = _bessel_zeros(nu, np.sqrt(self._tail_start * negligible_from))
        return zeros, np.log(2 / jv(nu + 1, zeros) ** 2) - gammaln(nu + 1)

    def _series(self, x: Floats) -> Floats:
        zeros, log_weights = self._zeros_and_log_weights
        u = zeros**2 / (2 * x[:, None])
        return np.asarray(np.exp(log_weights + (self.d / 2 - 1) * np.log(u) - u).sum(axis=1) / x)


def _bessel_zeros(nu: float, stop: float) -> Floats:
    """The positive zeros of J_ν up to `stop`. They exceed ν and lie more than 3 apart."""
    grid = np.arange(max(nu, 1.0), stop + 1)
    zeros = grid[:-1][np.diff(jv(nu, grid) > 0)] + 0.5
    for _ in range(6):
        zeros -= jv(nu, zeros) / jvp(nu, zeros)
    return zeros


def _far_tail(nu: float, x: Floats) -> Floats:
    """The sf, as the inverse Laplace transform at time 1 of 2 λ^ν K_ν(z) / (Γ(ν+1) I_ν(z)), z² = 2λx.

    Kiefer's series is the sum of this transform's residues. In s = √(z² + ν²) the integrand has a
    saddle at 2x − ν and is a bell curve on the vertical line through it, so nothing cancels.
    """
    nodes, weights = 4 * (_NODES + 1), 4 * _WEIGHTS  # from 0 to 8 standard deviations
    column = x[:, None]
    saddle = 2 * column - nu
    width = column * np.sqrt(2 / saddle)
    s = saddle + 1j * width * nodes
    exponent = (s**2 - nu**2) / (2 * column) + _log_bessel_ratio(nu, s) - nu * np.log(2 * column)
    integrand = np.exp(exponent - gammaln(nu + 1) + np.log(2 * s * width / (np.pi * column)))
    # For x < ν the saddle lies on the branch cut, and the stretch of cut before it adds a gamma integral.
    return np.asarray(integrand.real @ weights + gammainc(nu + 1, 2 * np.maximum(nu - x, 0)))


def _log_bessel_ratio(nu: float, s: Complexes) -> Complexes:
    """log(z^2ν K_ν(z) / I_ν(z)). Where the Bessel functions overflow, Debye's expansion is accurate."""
    z = np.sqrt(s**2 - nu**2)
    with np.errstate(all="ignore"):
        exact = 2 * nu * np.log(z) + np.log(kve(nu, z)) - np.log(ive(nu, z)) - z - z.real
    debye = np.log(np.pi) + 2 * nu * np.log(nu + s) - 2 * s - (3 - 5 * (nu / s) ** 2) / (12 * s)
    return np.asarray(np.where(np.isfinite(exact), exact, debye))
