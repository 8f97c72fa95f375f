"""The integral of a sum of d squared Brownian bridges; for d = 1, the Cramér-von Mises law."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import expit

from hdcp.core.types import Floats
from hdcp.limits.law import Law

_FIRST_POLE = -(np.pi**2) / 2

# The upper half of a hyperbola that opens to the left, where exp(λx) decays, with trapezoid weights.
_STEP = 0.05
_U = np.arange(0, 5.6, _STEP)
_CONTOUR = 1j * np.sinh(_U) - (np.cosh(_U) - 1) / 2
_WEIGHTS = (1j * np.cosh(_U) - np.sinh(_U) / 2) * np.where(_U == 0, _STEP / 2, _STEP)


@dataclass(frozen=True)
class IntegratedBridge(Law):
    """Inverts the Laplace transform L(λ) along a contour through the saddle of exp(λx) L(λ) / λ.

    A contour to the right of the pole at 0 gives the cdf, and one to its left gives minus the sf.
    So the smaller of the two is always computed directly.
    """

    d: int

    def _tails(self, x: Floats) -> tuple[Floats, Floats]:
        upper = x > self.d / 6  # the mean
        left, right = ([np.interp(x, table[0], row) for row in table[1:]] for table in self._saddles)
        saddle, width = np.where(upper, left, right)
        points = saddle[:, None] + width[:, None] * _CONTOUR
        integrand = np.exp(points * x[:, None] + self._log_transform(points)) / points
        direct = np.abs((integrand @ _WEIGHTS).imag) * width / np.pi
        return np.where(upper, 1 - direct, direct), np.where(upper, direct, 1 - direct)

    def _log_transform(self, points: ArrayLike) -> NDArray[np.complex128]:
        """log L(λ) = (d/2) log(z / sinh z) with z² = 2λ, in a form that stays on one branch."""
        z = np.sqrt(2 * np.asarray(points, dtype=complex))
        return np.asarray(self.d / 2 * (np.log(2 * z) - z - np.log(-np.expm1(-2 * z))))

    @cached_property
    def _saddles(self) -> tuple[Floats, Floats]:
        """Tables for each side of 0. Any nearby contour gives the same integral, so they may be rough."""
        left = _FIRST_POLE * expit(np.linspace(-8, 12, 2000))
        right = np.geomspace(1e8, 1e-3, 2000)
        return self._saddle_table(left), self._saddle_table(right)

    def _saddle_table(self, saddles: Floats) -> Floats:
        """Rows: the x that has each saddle, the saddle, and the width of the bell curve there."""
        z = np.sqrt(2 * saddles.astype(complex))
        x = 1 / saddles + self.d / 2 * (1 / (z * np.tanh(z)) - 1 / z**2).real
        return np.array([x, saddles, (-np.gradient(x, saddles)) ** -0.5])
