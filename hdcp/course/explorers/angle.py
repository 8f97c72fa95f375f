"""The angle between search direction and change, and how far the projection leads the panel test."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from hdcp import theory
from hdcp._checks import check_probability
from hdcp.core.types import Floats
from hdcp.course.explorers.widget import Explorer, curve_style, slider
from hdcp.plotting.style import BLACK, GREEN, VERMILION

_DEGREES = np.arange(91)


def explore_angle(*, alpha: float = 0.05) -> Explorer:
    r"""Compare a search direction with the panel test, as the angle to the change grows.

    The left plot is a fan of the directions that the change may take, coloured by which test has more
    power and by how much. The right plot has the two powers. Dashed lines mark equal efficiencies,
    :math:`\cos\gamma = d^{-1/4}`. That gives the rate at which the projection's cone widens with d, but
    where the powers meet also depends on the signal.

    The powers are limits for large T, against one change half-way in independent series.

    Parameters
    ----------
    alpha : float
        The level of the tests.

    Returns
    -------
    Explorer
        With the sliders ``angle`` (degrees), ``d`` and ``signal`` (the oracle's, √T·‖Δ‖).

    References
    ----------
    Aston and Kirch, Figure 2.2, and the remarks on the cone after Theorems 2.7 and 3.2.

    Examples
    --------
    >>> explore_angle()
    <Sliders: the angle and the cone>
    """
    check_probability("alpha", alpha)
    return Explorer(
        "the angle and the cone",
        partial(_draw, alpha=alpha),
        angle=slider("Angle γ in degrees", range(91), 45),
        d=slider("Number of series d", (2, 5, 10, 20, 50, 100, 200, 500, 1000), 200),
        signal=slider("Oracle's signal √T·‖Δ‖", range(3, 22), 7),
    )


def _draw(left: Axes, right: Axes, *, angle: int, d: int, signal: int, alpha: float) -> None:
    search = theory.limiting_power(signal * np.cos(np.radians(_DEGREES)), alpha=alpha)
    panel = float(theory.limiting_panel_power(signal / d**0.25, alpha=alpha, d=d))
    rule = theory.cone_half_angle(d)  # equal efficiencies
    _draw_fan(left, np.radians(angle), search - panel, rule)

    right.plot(_DEGREES, search, **curve_style("search"))
    right.plot(_DEGREES, np.full(len(_DEGREES), panel), **curve_style("panel-known"))
    right.axvline(np.degrees(rule), color=BLACK, linestyle="--", label="Equal efficiencies")
    right.plot(angle, search[angle], "o", color=BLACK, markersize=11, clip_on=False)
    right.set(xlim=(0, 90), ylim=(0, 1.03), xticks=range(0, 91, 15))
    right.set(xlabel="Angle γ in degrees", ylabel="Limiting power")
    right.set_title(f"At {angle}°: projection {search[angle]:.2f}, panel {panel:.2f}")


def _draw_fan(ax: Axes, angle: float, lead: Floats, rule: float) -> None:
    # One sector for each degree from −90 to 90, given by the complex coordinates of its corners.
    corners = np.outer([0, 1], np.exp(1j * np.radians(np.arange(-90.5, 91))))
    colours = LinearSegmentedColormap.from_list("lead", [VERMILION, "white", GREEN])
    ax.pcolormesh(corners.real, corners.imag, [np.r_[lead[:0:-1], lead]], cmap=colours, vmin=-1, vmax=1)
    ax.plot(np.cos(rule) * np.array([1, 0, 1]), np.sin(rule) * np.array([1, 0, -1]), "--", color=BLACK)
    for tip in ((1, 0), (np.cos(angle), np.sin(angle))):
        ax.arrow(0, 0, *tip, color=BLACK, width=0.012, head_width=0.06, length_includes_head=True)
    ax.text(np.cos(angle) + 0.03, np.sin(angle) + 0.05, "Change Δ")
    ax.text(1.03, -0.14, "Search\ndirection p", verticalalignment="center")
    ax.set(xlim=(-0.4, 1.7), ylim=(-1.05, 1.2), aspect="equal", title="Green where the projection leads")
    ax.set_axis_off()
