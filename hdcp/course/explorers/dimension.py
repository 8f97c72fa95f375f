"""The number of series, and the two gaps of d^¼ between oracle, panel test and random projection."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from scipy.special import betaincinv

from hdcp import theory
from hdcp._checks import check_probability
from hdcp.core.types import Floats
from hdcp.course.explorers.widget import Explorer, curve_style, slider
from hdcp.plotting.style import BLACK

_DIMENSIONS = (2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000)
_EXPONENTS = {"oracle": 0.0, "panel-known": 0.25, "random": 0.5}
_QUANTILES = (np.arange(200) + 0.5) / 200


def explore_dimension(*, alpha: float = 0.05) -> Explorer:
    """Compare the oracle, the panel test and a random projection, as the number of series grows.

    The left plot has their efficiencies over the oracle's: 1, d^(−¼) and d^(−½). These are rates, which
    leave out constants. The right plot has their powers, as limits for large T, against one
    change half-way in independent series.

    Parameters
    ----------
    alpha : float
        The level of the tests.

    Returns
    -------
    Explorer
        With the sliders ``d`` and ``signal`` (the oracle's, √T·‖Δ‖).

    References
    ----------
    Aston and Kirch, Figure 2.3 and Theorems 2.7 and 3.2.

    Examples
    --------
    >>> explore_dimension()
    <Sliders: the dimension and the gaps>
    """
    check_probability("alpha", alpha)
    return Explorer(
        "the dimension and the gaps",
        partial(_draw, alpha=alpha),
        d=slider("Number of series d", _DIMENSIONS, 200),
        signal=slider("Oracle's signal √T·‖Δ‖", (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 100, 200, 500), 7),
    )


def _limiting_powers(signals: Floats, d: int, alpha: float) -> dict[str, Floats]:
    # The squared cosine between the change and a random direction is Beta(½, (d − 1)/2).
    cosines = np.sqrt(betaincinv(0.5, (d - 1) / 2, _QUANTILES))
    knots = np.linspace(0, 16, 161)
    at_knots = theory.limiting_power(knots, alpha=alpha)
    random = np.interp(np.outer(signals, cosines), knots, at_knots).mean(axis=1)
    panel = theory.limiting_panel_power(signals / d**0.25, alpha=alpha, d=d)
    return {"oracle": theory.limiting_power(signals, alpha=alpha), "panel-known": panel, "random": random}


def _draw(left: Axes, right: Axes, *, d: int, signal: int, alpha: float) -> None:
    signals = np.union1d(np.geomspace(1, 1000, 60), [signal])
    powers = _limiting_powers(signals, d, alpha)
    for test, exponent in _EXPONENTS.items():
        style = curve_style(test)
        left.plot(_DIMENSIONS, np.power(_DIMENSIONS, -exponent), **{**style, "label": None})
        right.plot(signals, powers[test], **style)

    left.axvline(d, color=BLACK, linewidth=1)
    left.set(xscale="log", yscale="log", xlabel="Number of series d", ylabel="Efficiency over the oracle's")
    left.set_title(f"At d = {d} each gap is a factor of {d**0.25:.1f}")
    left.set_xticks([10, 100, 1000, 10_000], ["10", "100", "1000", "10000"])
    left.set_yticks([0.01, 0.1, 1], ["0.01", "0.1", "1"])

    oracle, panel, random = (curve[np.searchsorted(signals, signal)] for curve in powers.values())
    right.axvline(signal, color=BLACK, linewidth=1)
    right.set(xscale="log", ylim=(0, 1.03), xlabel="Oracle's signal √T·‖Δ‖", ylabel="Limiting power")
    right.set_title(f"Oracle {oracle:.2f}, panel {panel:.2f}, random {random:.2f}")
    right.set_xticks([1, 10, 100, 1000], ["1", "10", "100", "1000"])
    for ax in (left, right):
        ax.minorticks_off()  # laying them out would take longer than all the rest
