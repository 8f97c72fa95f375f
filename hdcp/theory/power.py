"""The limiting power of the unweighted max statistics against one abrupt change, and the cone."""

from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from hdcp._checks import check_count, check_probability
from hdcp.core.types import Floats
from hdcp.limits import sup_bridge
from hdcp.planning.crossing import MaxTest, as_sizes, check_setting
from hdcp.planning.squares import KnownVariance

_LIMIT_D = 10**12  # power nears its limit like d^(−1/2)


def limiting_power(signal: ArrayLike, *, theta: float = 0.5, alpha: float = 0.05) -> Floats:
    """The power of the projection test as T → ∞ with √T·ℰ₁ held at ``signal``.

    The CUSUM tends to a Brownian bridge plus a tent of height signal·θ(1−θ). Given its value at θ, each
    side is a plain bridge between two straight boundaries, so the power is one integral.

    Parameters
    ----------
    signal : float or array
        √T·ℰ₁.
    theta : float
        The share of the sample before the change.
    alpha : float
        The level.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> print(limiting_power([0, 2, 50**0.5, 10]).round(3))
    [0.05  0.143 0.9   0.996]
    """
    check_probability("theta", theta)
    check_probability("alpha", alpha)
    bound, variance = np.sqrt(sup_bridge().isf(alpha)), theta * (1 - theta)
    height, sd = as_sizes("signal", signal)[..., None] * variance, np.sqrt(variance)
    height = np.minimum(height, bound + 9 * sd)
    low, high = (np.clip(height + side * 9 * sd, -bound, bound) for side in (-1, 1))
    nodes, weights = _quadrature()
    y = low + (high - low) * (nodes + 1) / 2
    density = np.exp(-(((y - height) / sd) ** 2) / 2) / (sd * np.sqrt(2 * np.pi))
    accepted = density * _stays_within(bound, y, theta) * _stays_within(bound, y, 1 - theta)
    return np.asarray(1 - (accepted * (high - low) / 2) @ weights)[()]


def _stays_within(bound: Floats, end: Floats, duration: float) -> Floats:
    """The chance that a Brownian bridge from 0 to ``end`` stays within ±bound, by reflection."""
    reach = int(5 / bound) + 2
    terms = ((-1) ** k * np.exp(-2 * k * bound * (k * bound - end) / duration) for k in range(-reach, reach))
    return np.asarray(sum(terms))


def limiting_panel_power(
    signal: ArrayLike, *, theta: float = 0.5, alpha: float = 0.05, d: int | None = None
) -> Floats:
    """The power of the panel test on independent series as T → ∞ with √T·ℰ₂ held at ``signal``.

    It is computed by a recursion over time, to about 0.001 for a central change and 0.005 for any.

    Parameters
    ----------
    signal : float or array
        √T·ℰ₂, which is √T·‖Σ^(−1/2) Δ‖ / d^¼.
    theta, alpha
        As in `limiting_power`, with θ from 0.01 to 0.99 and α from 1e-6 to 0.5.
    d : int, optional
        The number of series, with the critical value that gives level α for that d. By default d → ∞,
        where V tends to the limit of Theorem 3.1 plus the squared tent.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> print(limiting_panel_power([0, 2, 4], d=200).round(2))
    [0.05 0.14 0.72]
    """
    check_setting(theta, alpha)
    if d is not None:
        check_count("d", d)
    series = _LIMIT_D if d is None else min(int(d), _LIMIT_D)
    rate = _panel_rate(series, float(theta), float(alpha))
    return np.asarray(np.vectorize(rate, otypes=[float])(as_sizes("signal", signal) * series**0.25))[()]


@lru_cache(maxsize=128)
def _panel_rate(d: int, theta: float, alpha: float) -> Callable[[float], float]:
    test = MaxTest("panel", KnownVariance(d), np.inf)
    return test.power(test.exact_critical_value(alpha, theta), theta)


def cone_half_angle(d: int, *, signal: float | None = None, theta: float = 0.5, alpha: float = 0.05) -> float:
    """The angle, in radians, at which a projection and the panel test on d independent series are equal.

    The angle is between the change and the search direction, after both are standardised.

    Parameters
    ----------
    d : int
    signal : float, optional
        By default the efficiencies ℰ₁ and ℰ₂ are equated, so the cosine is d^(−¼). That ignores constants.
        Given the oracle's signal √T·‖Σ^(−1/2) Δ‖, the limiting powers are equated instead: this is
        where the curves of Figure 2.2 cross. The result is 0 if the panel test beats the oracle.
    theta, alpha
        As in `limiting_panel_power`. They matter only with ``signal``.

    Returns
    -------
    float

    Raises
    ------
    ValueError
        If at this signal the panel test's power is too near the level, or 1, to compare.

    Examples
    --------
    >>> print(np.degrees([cone_half_angle(200), cone_half_angle(200, signal=50**0.5)]).round())
    [75. 75.]
    """
    check_count("d", d)
    check_setting(theta, alpha)
    if signal is None:
        return float(np.arccos(d**-0.25))
    panel = float(limiting_panel_power(as_sizes("signal", signal) / d**0.25, theta=theta, alpha=alpha, d=d))
    if not 1.001 * alpha < panel < 1 - 1e-6:
        raise ValueError(
            f"At signal={signal!r} the panel test's power is {panel:.4g}, too near alpha or 1 to compare "
            "powers. Choose a signal between the two, or leave it out to compare efficiencies."
        )

    def advantage(angle: float) -> float:
        return float(limiting_power(signal * np.cos(angle), theta=theta, alpha=alpha)) - panel

    return float(brentq(advantage, 0, np.pi / 2)) if advantage(0) > 0 else 0.0


@cache
def _quadrature() -> tuple[Floats, Floats]:
    nodes, weights = np.polynomial.legendre.leggauss(128)
    return np.asarray(nodes, dtype=float), np.asarray(weights, dtype=float)
