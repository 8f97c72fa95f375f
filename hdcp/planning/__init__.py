"""Power, the smallest detectable change and the length needed, for a named test at finite T (ours).

The plans are for the unweighted max statistic, one abrupt change and independent Gaussian rows. The
``size`` of a change is in standard deviations: ℰ₁ = |⟨Δ, p⟩|/τ(p) for a projection on p, and
‖Σ^(−1/2) Δ‖ for the panel and multivariate tests. Nothing is simulated.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from hdcp._checks import check_probability
from hdcp.core.types import Floats, Method
from hdcp.planning.crossing import as_sizes
from hdcp.planning.design import Design, TestName, VarianceName

__all__ = ["detectable_change", "power", "required_length"]

_LARGEST_SIZE = 1e4
_MOST_ROWS = 10**9


def power(
    size: ArrayLike,
    T: int,
    *,
    test: TestName = "projection",
    d: int | None = None,
    theta: float = 0.5,
    alpha: float = 0.05,
    variance: VarianceName = "pooled",
    method: Method = "auto",
    n_changed: int | None = None,
) -> Floats:
    """The chance that a test rejects, given T rows and a change of this size.

    The defaults are those of the tests themselves.

    Parameters
    ----------
    size : float or array
        `hdcp.theory.projection_efficiency` for a projection, else `hdcp.theory.oracle_efficiency`.
    T : int
        At least 20, and at least 4d for the multivariate test with an estimated covariance.
    test : {"projection", "panel", "multivariate"}
        The panel test is planned for independent series.
    d : int
        The number of series, for the panel and multivariate tests.
    theta : float
        The share of the rows before the change, from 0.01 to 0.99. θT is rounded to a whole row.
    alpha : float
        The level, from 1e-6 to 0.5.
    variance : {"pooled", "known"}
        For the multivariate test, ``"pooled"`` is ``covariance="full"`` and ``"known"`` the true matrix.
    method : {"auto", "asymptotic", "permutation"}
        Permutations are taken to be many, at least 20/α.
    n_changed : int, optional
        For the panel test, how many series share the change equally; all by default. A change inflates
        its series' variance estimates, which costs more when it is confined to a few.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> print(power([0.4, 0.8], 100).round(2))
    [0.37 0.94]
    >>> print(power(0.8, 100, test="panel", d=200).round(2))
    0.16
    """
    curve = Design(test, d, theta, alpha, variance, method, n_changed).power_curve(T)
    sizes = np.minimum(as_sizes("size", size), _LARGEST_SIZE)
    return np.asarray(np.vectorize(curve, otypes=[float])(sizes))[()]


def detectable_change(
    T: int,
    *,
    power: float = 0.8,
    test: TestName = "projection",
    d: int | None = None,
    theta: float = 0.5,
    alpha: float = 0.05,
    variance: VarianceName = "pooled",
    method: Method = "auto",
    n_changed: int | None = None,
) -> float:
    """The smallest size of change that T rows detect with the given power.

    The result is infinite if no change is large enough. That happens in short samples, because a change
    inflates the estimated variances along with the CUSUM.

    Parameters
    ----------
    T : int
        The number of rows.
    power : float
        The power wanted, above ``alpha``.
    test, d, theta, alpha, variance, method, n_changed
        As in `power`.

    Returns
    -------
    float
        In the units of ``size`` in `power`.

    Examples
    --------
    >>> round(detectable_change(100), 2)
    0.66
    >>> detectable_change(20, theta=0.1)
    inf
    """
    curve = Design(test, d, theta, alpha, variance, method, n_changed).power_curve(T)
    _check_target(power, alpha)
    if curve(0.0) >= power:
        return 0.0
    low, high = 0.0, 4 / T**0.5
    while curve(high) < power:
        if high > _LARGEST_SIZE:
            return np.inf
        low, high = high, 2 * high
    return float(brentq(lambda size: curve(size) - power, low, high, rtol=1e-7))


def required_length(
    size: float,
    *,
    power: float = 0.8,
    test: TestName = "projection",
    d: int | None = None,
    theta: float = 0.5,
    alpha: float = 0.05,
    variance: VarianceName = "pooled",
    method: Method = "auto",
    n_changed: int | None = None,
) -> int:
    """The number of rows at which the power against this size reaches the target.

    The result is never below the least T that `power` accepts.

    Parameters
    ----------
    size : float
        The change, as in `power`.
    power : float
        The power wanted, above ``alpha``.
    test, d, theta, alpha, variance, method, n_changed
        As in `power`.

    Returns
    -------
    int

    Raises
    ------
    ValueError
        If more than a billion rows are needed.

    Examples
    --------
    >>> required_length(0.2)
    975
    """
    design = Design(test, d, theta, alpha, variance, method, n_changed)
    _check_target(power, alpha)
    size = float(as_sizes("size", size))

    def enough(T: int) -> bool:
        return design.power_curve(T)(size) >= power

    low, high = design.fewest_rows - 1, design.fewest_rows
    while not enough(high):
        if high > _MOST_ROWS:
            raise ValueError(f"size={size!r} needs over {_MOST_ROWS:,} rows; plan for a larger change.")
        low, high = high, 4 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if enough(middle) else (middle, high)
    return high


def _check_target(power: float, alpha: float) -> None:
    check_probability("power", power)
    if power <= alpha:
        raise ValueError(f"power must exceed alpha = {alpha}, which no change at all reaches; got {power!r}.")
