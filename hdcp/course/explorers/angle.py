"""The angle between search direction and change, and the cone in which the projection wins."""

from functools import cache

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Wedge

from hdcp import theory
from hdcp.course.explorers.widget import Explorer, curve_style, slider
from hdcp.plotting.style import BLACK, GREEN


def explore_angle() -> Explorer:
    """Sliders for the angle, the number of independent series and the oracle's signal.

    The powers are limits for large T, at level 5%, against one change half-way.

    Examples
    --------
    >>> explore_angle()
    <Sliders: the angle and the cone>
    """
    return Explorer(
        "the angle and the cone",
        _draw,
        angle=slider("Angle γ in degrees", range(91), 45),
        d=slider("Number of series d", (2, 5, 10, 20, 50, 100, 200, 500, 1000), 200),
        signal=slider("Oracle's signal √T·‖Δ‖", range(3, 11), 7),
    )


@cache
def _half_angle(d: int, signal: int) -> float:
    return float(np.degrees(theory.cone_half_angle(d, signal=signal)))


def _draw(left: Axes, right: Axes, *, angle: int, d: int, signal: int) -> None:
    half_angle = _half_angle(d, signal)
    _draw_cone(left, angle, half_angle)

    degrees = np.arange(91)
    search = theory.limiting_power(signal * np.cos(np.radians(degrees)))
    panel = float(theory.limiting_panel_power(signal / d**0.25, d=d))
    right.axvspan(0, half_angle, color=GREEN, alpha=0.12, linewidth=0, label="Cone: the projection wins")
    right.plot(degrees, search, **curve_style("search"))
    right.plot(degrees, np.full(len(degrees), panel), **curve_style("panel-known"))
    right.plot(angle, search[angle], "o", color=BLACK, markersize=11, clip_on=False)
    right.set(xlim=(0, 90), ylim=(0, 1.03), xticks=range(0, 91, 15))
    right.set(xlabel="Angle γ in degrees", ylabel="Limiting power")
    right.set_title(f"At {angle}°: projection {search[angle]:.2f}, panel {panel:.2f}")


def _draw_cone(ax: Axes, angle: float, half_angle: float) -> None:
    ax.add_patch(Wedge((0, 0), 1, -half_angle, half_angle, color=GREEN, alpha=0.12, linewidth=0))
    x, y = np.cos(np.radians(angle)), np.sin(np.radians(angle))
    for tip, colour in (((1, 0), GREEN), ((x, y), BLACK)):
        ax.arrow(0, 0, *tip, color=colour, width=0.012, head_width=0.06, length_includes_head=True)
    ax.plot([x, x], [0, y], ":", color=BLACK)
    ax.text(x + 0.03, y + 0.05, "Change Δ")
    ax.text(1.03, -0.14, "Search\ndirection p", color=GREEN, verticalalignment="center")
    ax.set(xlim=(-0.4, 1.7), ylim=(-1.05, 1.2), aspect="equal")
    ax.set_title(f"The cone's half-angle is {half_angle:.0f}°")
    ax.set_axis_off()
