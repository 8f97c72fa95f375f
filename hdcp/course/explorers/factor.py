"""A common factor, and the size of the panel test that ignores it."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from hdcp._checks import check_probability
from hdcp.core.panel import standardise_squares
from hdcp.core.types import Floats
from hdcp.course.explorers.widget import Explorer, curve_style, slider
from hdcp.limits import sup_bridge, sup_panel
from hdcp.plotting.style import BLACK, VERMILION

_T = 100
_REPETITIONS = 2000
_PATHS_SHOWN = 40
_LOADINGS = tuple(step / 20 for step in range(21))


def explore_factor(*, alpha: float = 0.05) -> Explorer:
    """Show how a common factor inflates the panel test's size, and leaves a projection's alone.

    The left plot has 40 paths of the panel process, with the false alarms in colour. The right plot has
    the sizes, from 2000 Gaussian panels of 100 rows without a change. Every series has own
    noise of variance one and the loading φ, and the variances are known.

    Parameters
    ----------
    alpha : float
        The level of the tests.

    Returns
    -------
    Explorer
        With the sliders ``phi`` and ``d``.

    References
    ----------
    Aston and Kirch, Figure 2.1 a and Lemma 3.3.

    Examples
    --------
    >>> explore_factor()
    <Sliders: the common factor and size>
    """
    check_probability("alpha", alpha)
    return Explorer(
        "the common factor and size",
        partial(_draw, alpha=alpha),
        phi=slider("Loading φ", _LOADINGS, 0.3),
        d=slider("Number of series d", (10, 20, 50, 100, 200, 500, 1000, 2000, 5000, 10_000), 200),
    )


def _squared_cusums(d: int, generator: np.random.Generator) -> Floats:
    """‖Z(k/T)‖² of d independent series, for k = 1, ..., T.

    Each step is a non-central χ² given the last, so the cost does not grow with d.
    """
    paths = np.zeros((_REPETITIONS, _T + 1))
    for k in range(1, _T):
        shrink = (_T - k) / (_T - k + 1)
        variance = shrink / _T
        paths[:, k] = variance * generator.noncentral_chisquare(d, shrink**2 * paths[:, k - 1] / variance)
    return paths[:, 1:]


def _draw(left: Axes, right: Axes, *, phi: float, d: int, alpha: float) -> None:
    # Turn the series so that the first lies along Φ: it has variance 1 + dφ², and the others are plain noise.
    generator = np.random.default_rng(0)
    along, across = _squared_cusums(1, generator), _squared_cusums(d - 1, generator)

    def paths(loading: float) -> Floats:
        return standardise_squares(((1 + d * loading**2) * along + across) / (1 + loading**2), d)

    critical = float(sup_panel().isf(alpha))
    shown = paths(phi)[:_PATHS_SHOWN]
    rejects, x = shown.max(axis=1) > critical, np.arange(1, _T + 1) / _T
    left.plot(x, shown[~rejects].T, color="0.65", linewidth=0.7)
    left.plot(x, shown[rejects].T, color=VERMILION, linewidth=0.9)
    left.axhline(critical, color=BLACK, linestyle="--", label="Critical value")
    left.set(xlim=(0, 1), xlabel="Fraction x of the sample", ylabel="Panel process V(x)")
    left.set_title(f"No change: {rejects.sum()} of {_PATHS_SHOWN} panels reject")

    sizes = [np.mean(paths(loading).max(axis=1) > critical) for loading in _LOADINGS]
    projection = np.mean(along.max(axis=1) > sup_bridge().isf(alpha))  # dividing by τ removes φ
    size = sizes[_LOADINGS.index(phi)]
    right.plot(_LOADINGS, sizes, **curve_style("panel-known"))
    right.plot(_LOADINGS, [projection] * len(sizes), **{**curve_style("oracle"), "label": "Any projection"})
    right.plot(phi, size, "o", color=VERMILION, markersize=11)
    right.set(ylim=(0, 1.03), xlabel="Loading φ", ylabel=f"Size at level {100 * alpha:g}%")
    right.set_title(f"At φ = {phi:g}: panel {size:.2f}, projection {projection:.2f}")
