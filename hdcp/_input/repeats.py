"""Warnings about values that repeat from row to row: stuck for a while, or held all along."""

import numpy as np
import pandas as pd

from hdcp._input.labelled import row_text
from hdcp.core.types import Floats, Ints

_SHORTEST_RUN = 4
_FEWEST_HELD_RUNS = 8
_FEWEST_LEVELS = 4  # a series with fewer is a flag or a rare count, and has long runs by its nature


def warn_of_repeats(data: pd.DataFrame, *, prices: bool = False) -> list[str]:
    held, stuck = [], []
    for name, values in zip(data.columns, data.to_numpy(dtype=float).T, strict=True):
        (rows,) = np.nonzero(~np.isnan(values))
        seen = values[rows]
        edges = _edges_of_runs(seen)
        lengths = np.diff(edges)
        if is_held(seen):
            held.append((repr(name), round(np.median(lengths))))
        elif len(lengths) > 1 and lengths.max() >= _SHORTEST_RUN and (prices or _is_stuck(seen, data.size)):
            stuck.append(
                (int(lengths.max()), repr(name), row_text(data.index, rows[edges[lengths.argmax()]]))
            )

    warnings = []
    if held:
        name, length = held[0]
        warnings.append(
            f"Values are held over several rows: in {len(held)} series, such as {name} for {length} rows "
            "at a time. If they were filled in, as weekly data are to days, each new value may pass for a "
            "change. Keep one row for each value that was measured."
        )
    if stuck:
        length, name, start = max(stuck, key=lambda run: run[0])
        cause = (
            "Stale or filled-in closes give zero returns, which" if prices else "Filled-in or stuck values"
        )
        warnings.append(
            f"Runs of a repeated value: in {len(stuck)} series, the longest is {length} rows of {name} from "
            f"{start}. {cause} look like a change. Check the source, or leave out those rows or series."
        )
    return warnings


def is_held(values: Floats) -> bool:
    """Whether the series comes in many runs: hardly any of a single row, or each of a value of its own."""
    lengths = np.diff(_edges_of_runs(values))
    if len(lengths) < _FEWEST_HELD_RUNS or np.mean(lengths > 1) < 1 / 3:
        return False
    return bool(np.mean(lengths == 1) < 0.2 or len(np.unique(values)) > 0.9 * len(lengths))


def _is_stuck(values: Floats, n_cells: int) -> bool:
    """A run of one value in a series that otherwise seldom repeats is usually a filled-in gap."""
    edges = _edges_of_runs(values)
    lengths = np.diff(edges)
    longest = int(lengths.max())
    n_repeats = len(values) - len(lengths) + 1
    n_equal = int(np.sum(values == values[edges[lengths.argmax()]]))
    chance = (max(n_repeats, n_equal) - longest) / (len(values) - longest)  # of repeating once more
    if chance > 0.5 or len(np.unique(values)) < _FEWEST_LEVELS:
        return False
    return n_cells * chance ** (longest - 1) < 0.01


def _edges_of_runs(values: Floats) -> Ints:
    return np.flatnonzero(np.diff(values, prepend=np.nan, append=np.nan) != 0)
