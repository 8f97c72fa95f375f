"""How test results and segmentations draw themselves."""

from typing import Any

import matplotlib.dates as mdates
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator

from hdcp._input.labelled import label_text
from hdcp._segments import segment_means
from hdcp.core.cusum import centre
from hdcp.core.types import Floats
from hdcp.plotting.style import BLACK, BLUE, VERMILION, plain_text

_MOST_LINES = 10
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


def plot_segmentation(data: pd.DataFrame, changes: pd.DataFrame, ax: Axes | None) -> Axes:
    d, locations = data.shape[1], changes["location"].tolist()
    ax = _axes(ax, height=4 if d == 1 else 5.5)
    times = _time_axis(ax, data.index)
    if d == 1:
        _draw_lines(ax, times, data.to_numpy(), locations)
        ax.set_ylabel("Value" if isinstance(data.columns, pd.RangeIndex) else _name(data.columns[0]))
    else:
        centred = centre(data.to_numpy())
        standard = centred / np.maximum(centred.std(axis=0), np.finfo(float).tiny)
        if d <= _MOST_LINES:
            _draw_lines(ax, times, standard / 6 - np.arange(d), locations)
            ax.set_yticks(-np.arange(d), [_name(column) for column in data.columns])
        else:
            _draw_heat_map(ax, times, standard, data.columns)
    colour, width = VERMILION if d <= _MOST_LINES else BLACK, 1.5 if len(locations) <= 20 else 0.6
    between = (times[:-1] + times[1:]) / 2
    for k in locations:
        ax.axvline(between[k - 1], color=colour, linewidth=width)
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


def _draw_lines(ax: Axes, times: Floats, values: Floats, locations: list[int]) -> None:
    fitted = np.repeat(segment_means(values, locations), np.diff([0, *locations, len(values)]), axis=0)
    ax.plot(times, values, color=BLUE, linewidth=0.7, alpha=0.6)
    ax.plot(times, fitted, color=BLACK, linewidth=1.5, drawstyle="steps-mid")


def _draw_heat_map(ax: Axes, times: Floats, standard: Floats, columns: pd.Index) -> None:
    """Neighbouring cells are averaged, so that the picture has fewer cells than the screen has pixels."""
    row_edges, column_edges = (
        np.linspace(0, size, min(size, most) + 1).astype(int)
        for size, most in zip(standard.shape, _HEAT_MAP_CELLS, strict=True)
    )
    sums = np.add.reduceat(np.add.reduceat(standard, row_edges[:-1], axis=0), column_edges[:-1], axis=1)
    cells = sums / np.outer(np.diff(row_edges), np.diff(column_edges))
    limit = max(float(np.quantile(np.abs(cells), 0.99)), 1e-9)
    borders = np.concatenate([times[:1], (times[:-1] + times[1:]) / 2, times[-1:]])
    mesh = ax.pcolormesh(
        borders[row_edges],
        column_edges - 0.5,
        cells.T,
        cmap="RdBu_r",
        vmin=-limit,
        vmax=limit,
        rasterized=True,
    )
    ax.figure.colorbar(mesh, ax=ax, label="Standardised value")
    step = -(-len(columns) // _MOST_NAMED_ROWS)
    ax.set_yticks(
        range(0, len(columns), step), [_name(column) for column in columns[::step]], fontsize="small"
    )
    ax.set(ylabel="Series", ylim=(len(columns) - 0.5, -0.5))
