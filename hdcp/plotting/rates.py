"""Curves of simulated size and power."""

import matplotlib.pyplot as plt
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hdcp.plotting.style import line_style, plain_text


def plot_rates(
    table: pd.DataFrame, *, ax: Axes | None = None, x: str = "x", by: str = "test", level: float | None = 0.05
) -> Axes:
    """One curve of ``rate`` for each value of ``by``, with a band of two standard errors.

    Add the legend with `shared_legend`.

    Parameters
    ----------
    table : DataFrame
        With the columns ``rate`` and ``se``, and those that ``x`` and ``by`` name.
    ax : matplotlib.axes.Axes, optional
        Where to draw; a new figure by default.
    x, by : str
        The column for the horizontal axis, and the one that tells the curves apart.
    level : float or None
        The nominal level, drawn as a thin line.

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax = plt.subplots()[1] if ax is None else ax
    for position, (name, curve) in enumerate(table.groupby(by, sort=False)):
        style = line_style(plain_text(name), position)
        ax.plot(curve[x], curve["rate"], **style)
        low, high = curve["rate"] - 2 * curve["se"], curve["rate"] + 2 * curve["se"]
        ax.fill_between(curve[x], low.clip(0, 1), high.clip(0, 1), color=style["color"], alpha=0.13, lw=0)
    if level is not None:
        ax.axhline(level, color="0.25", linewidth=0.9, zorder=1, label=f"Nominal level {100 * level:.3g}%")
    ax.set(ylim=(-0.02, 1.03), ylabel="Rejection rate")
    return ax


def shared_legend(figure: Figure, *, columns: int = 3) -> None:
    """One legend below all the axes, where it covers no data.

    Parameters
    ----------
    figure : matplotlib.figure.Figure
        With a constrained layout, as after `use_style`. A label in several axes appears once.
    columns : int
        The entries in a row of the legend.
    """
    entries: dict[str, Artist] = {}
    for ax in figure.axes:
        handles, labels = ax.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    figure.legend(list(entries.values()), list(entries), loc="outside lower center", ncols=columns)
