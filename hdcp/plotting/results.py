"""How test results and segmentations draw themselves."""

from typing import Any

import matplotlib.dates as mdates
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from hdcp._input.labelled import label_text
from hdcp.core.types import Floats
from hdcp.plotting.style import BLACK, BLUE, VERMILION, plain_text

_MOST_LINES = 10
_MANY_CHANGES = 11  # from here on, the marks vanish among the stripes of a heat map of noise
_MOST_NAMED_ROWS = 25
_HEAT_MAP_CELLS = (400, 200)
_LONGEST_NAME = 28


def plot_process(process: Floats, index: pd.Index, marks: list[int], title: str, ax: Axes | None) -> Axes:
    ax = _axes(ax, height=4)
    times = _time_axis(ax, index)
    ax.plot(times, process, color=BLUE)
    for k in marks:
        ax.axvline(times[k - 1], color=VERMILION, linestyle="--")
    ax.set(title=plain_text(title), ylabel="Test process")
    return ax


def plot_segmentation(
    data: pd.DataFrame, changes: pd.DataFrame, means: Floats, doubtful: list[int], ax: Axes | None
) -> Axes:
    """``means`` has a row for each segment. It and the data may have gaps."""
    (T, d), locations = data.shape, changes["location"].tolist()
    ax = _axes(ax, height=4 if d == 1 else 5.5)
    times, many = _time_axis(ax, data.index), len(locations) >= _MANY_CHANGES
    values, fitted = data.to_numpy(), np.repeat(means, np.diff([0, *locations, T]), axis=0)
    if d == 1:
        ax.set_ylabel("Value" if isinstance(data.columns, pd.RangeIndex) else _name(data.columns[0]))
    else:
        middle, spread = data.mean().to_numpy(), data.std(ddof=0).to_numpy()
        spread = np.where(spread > 1e-14 * np.abs(middle), spread, np.inf)  # rounding is not drawn as data
        values, fitted = (values - middle) / spread, (fitted - middle) / spread
    if 1 < d <= _MOST_LINES:
        values, fitted = values / 6 - np.arange(d), fitted / 6 - np.arange(d)
        ax.set_yticks(-np.arange(d), [_name(column) for column in data.columns])
    if d <= _MOST_LINES:
        ax.plot(times, values, color=BLUE, linewidth=0.7, alpha=0.6)
        ax.plot(times, fitted, color=BLACK, linewidth=1.5, drawstyle="steps-mid")
    else:
        label = "Standardised segment mean" if many else "Standardised value"
        _draw_heat_map(ax, times, fitted if many else values, data.columns, label)
    colour = VERMILION if d <= _MOST_LINES else BLACK
    for k in locations:
        ax.axvline((times[k - 1] + times[k]) / 2, color=colour, linewidth=0.6 if many else 1.5)
    dotted = [
        ax.axvline((times[k - 1] + times[k]) / 2, color=colour, linestyle=":", lw=2.5) for k in doubtful
    ]
    if dotted:
        ax.legend(
            dotted[:1],
            ["Doubtful shift"],
            loc="upper left",
            bbox_to_anchor=(0, 0),
            borderaxespad=2.5,  # below the tick labels, where it covers no data
            frameon=False,
            fontsize="small",
        )
    if "ci_low" in changes:
        # Above the axes, where the intervals hide no data; staggered, so that neighbours stay apart.
        heights = 1.012 + 0.016 * (np.arange(len(locations)) % 2)
        low, high = times[changes["ci_low"] - 1], times[changes["ci_high"]]
        ax.hlines(heights, low, high, colors=colour, lw=3, transform=ax.get_xaxis_transform(), clip_on=False)
    ax.grid(visible=False)
    ax.margins(x=0)
    return ax


def _axes(ax: Axes | None, height: float) -> Axes:
    return plt.subplots(figsize=(9, height), layout="constrained")[1] if ax is None else ax


def _name(label: Any) -> str:
    text = str(label)
    return plain_text(text if len(text) <= _LONGEST_NAME else text[: _LONGEST_NAME - 1] + "…")


def _time_axis(ax: Axes, index: pd.Index) -> Floats:
    """Label the horizontal axis and return each row's place on it."""
    ax.set_xlabel("Row" if index.name is None else _name(index.name))
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if isinstance(index, pd.DatetimeIndex) and index.is_monotonic_increasing:
        locator = mdates.AutoDateLocator(minticks=3, maxticks=9)  # type: ignore[no-untyped-call]
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(mdates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
        ax.set_xlabel("Date" if index.name is None else _name(index.name))
        return np.asarray(mdates.date2num(index.tz_localize(None).to_numpy()))  # type: ignore[no-untyped-call]
    if index.dtype.kind in "iuf" and index.is_monotonic_increasing:
        return index.to_numpy(dtype=float)
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    ax.xaxis.set_major_formatter(
        FuncFormatter(lambda k, _: _name(label_text(index[int(k)])) if 0 <= k < len(index) else "")
    )
    return np.arange(len(index), dtype=float)


def _draw_heat_map(ax: Axes, times: Floats, standard: Floats, columns: pd.Index, label: str) -> None:
    """Neighbouring cells are averaged, so that the picture has fewer cells than the screen has pixels."""
    row_edges, column_edges = (
        np.linspace(0, size, min(size, most) + 1).astype(int)
        for size, most in zip(standard.shape, _HEAT_MAP_CELLS, strict=True)
    )
    sums, counts = (
        np.add.reduceat(np.add.reduceat(x, row_edges[:-1], axis=0, dtype=float), column_edges[:-1], axis=1)
        for x in (np.nan_to_num(standard), ~np.isnan(standard))
    )
    cells = sums / np.where(counts, counts, np.nan)
    limit = max(float(np.nanquantile(np.abs(cells), 0.99)), 1e-9)
    borders = np.concatenate([times[:1], (times[:-1] + times[1:]) / 2, times[-1:]])
    colours = plt.get_cmap("RdBu_r").with_extremes(bad="0.6")  # grey for gaps, since white is the mean
    mesh = ax.pcolormesh(borders[row_edges], column_edges - 0.5, cells.T, cmap=colours, rasterized=True)
    mesh.set_clim(-limit, limit)
    ax.figure.colorbar(mesh, ax=ax, label=label)
    step = -(-len(columns) // _MOST_NAMED_ROWS)
    ax.set_yticks(
        range(0, len(columns), step), [_name(column) for column in columns[::step]], fontsize="small"
    )
    ax.set(ylabel="Series", ylim=(len(columns) - 0.5, -0.5))
