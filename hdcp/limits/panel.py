"""The one-sided supremum of V(t) = √2 (1−t)² W(t²/(1−t)²), the limit in Theorem 3.1.

In the time τ = log(t/(1−t)), V is √2 t(1−t) U(τ), where U is a stationary Ornstein-Uhlenbeck process
with correlation exp(−|τ − τ'|). So V exceeds x when U crosses the boundary √2 x (1 + cosh τ).
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.special import zeta

from hdcp.core.types import Floats
from hdcp.limits.law import Law

_SOLVED = (0.02, 13.0)  # below, the cdf is under 0.002; above, the sf is under 1e-290


@dataclass(frozen=True)
class SupPanel(Law):
    """Interpolates −log(sf)/x², which is nearly constant, between solutions of an integral equation."""

    def _tails(self, x: Floats) -> tuple[Floats, Floats]:
        log_sf = -(x**2) * _decay_rate()(np.log(np.clip(x, *_SOLVED)))
        return -np.expm1(log_sf), np.exp(log_sf)


@cache
def _decay_rate() -> Chebyshev:
    def solve(log_x: Floats) -> Floats:
        return np.array([-np.log(_crossing_probability(x)) / x**2 for x in np.exp(log_x)])

    return Chebyshev.interpolate(solve, 20, domain=np.log(_SOLVED))


def _crossing_probability(x: float, steps: int = 400) -> float:
    """Solve the Volterra equation of Durbin (1985) for the first-passage density, and integrate it."""
    lowest = np.sqrt(8) * x
    reach = np.arccosh(2 * np.hypot(lowest, 7) / lowest - 1)  # beyond, crossings are e^-24 times rarer
    tau, step = np.linspace(-reach, reach, steps, retstep=True)
    boundary, slope = np.sqrt(2) * x * (1 + np.cosh(tau)), np.sqrt(2) * x * np.sinh(tau)

    later, earlier = np.tril_indices(steps, -1)
    correlation = np.exp(tau[earlier] - tau[later])
    kernel = np.zeros((steps, steps))
    kernel[later, earlier] = step * _flux(
        boundary[later], slope[later], correlation * boundary[earlier], 1 - correlation**2
    )
    # The kernel vanishes like a square root on the diagonal; this removes the trapezoid rule's error there.
    kernel[np.arange(1, steps), np.arange(steps - 1)] *= 1 - zeta(-0.5)

    density = _flux(boundary, slope, 0.0, 1.0)
    for i in range(steps):
        density[i] -= kernel[i, :i] @ density[:i]  # take off the paths that had crossed before
    return float(density.sum() * step)


def _flux(boundary: Floats, slope: Floats, mean: Floats | float, variance: Floats | float) -> Floats:
    """The rate at which U crosses the boundary's tangent, when U now has this mean and variance."""
    gap = boundary - mean
    density = np.exp(-(gap**2) / (2 * variance)) / np.sqrt(2 * np.pi * variance)
    return np.asarray((2 * gap / variance - boundary - slope) * density)
