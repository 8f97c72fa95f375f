"""Warnings that a test of the mean would mislead, from the data alone.

Each begins with its topic and a colon, so that two on the same topic can be told from two on different ones.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import pandas as pd

from hdcp._input.labelled import Labelled, row_text
from hdcp._input.shapes import cycle_of, evidence_of_drift, without_cycle
from hdcp._input.time_labels import warn_of_order

# These bound the memory that a result keeps, and the time of the first look at its warnings.
_MOST_SERIES, _MOST_CELLS = 50, 500_000
_FEWEST_ROWS = 12
_SHORTEST_RUN = 4
_DRIFT_MARGIN = 3  # chosen with the penalties of `shapes`


def deferred_warnings(panel: Labelled, known: Sequence[str], season: int | None) -> Callable[[], list[str]]:
    """Copy an excerpt now and examine it when asked, so that a loop of tests pays only for the copy."""
    rows, columns = panel.coordinates or (panel.index, panel.columns)
    step = _spacing(len(rows), len(columns), _MOST_SERIES, _MOST_CELLS)
    return partial(_warnings, panel.values[:, ::step].copy(), rows, columns, step, season, list(known))


def _spacing(T: int, d: int, series: int, cells: int) -> int:
    return -(-d // min(series, 1 + cells // T))


def _warnings(
    values: np.ndarray, rows: pd.Index, columns: pd.Index, step: int, season: int | None, known: list[str]
) -> list[str]:
    if misplaced := warn_of_order(rows, columns):  # then the shapes of the series mean nothing
        return misplaced + known
    data = pd.DataFrame(values, rows, columns[::step])
    return warn_of_repeats(data) + warn_of_shapes(data, season) + known


def warn_of_shapes(data: pd.DataFrame, season: int | None = None, *, cycles: bool = True) -> list[str]:
    """Trends, levels and cycles. Steps are what the tests are for, so they must set off neither."""
    data = data.iloc[:, :: _spacing(*data.shape, _MOST_SERIES * 4, _MOST_CELLS * 4)]
    d, periods, evidence, warnings = data.shape[1], [], np.zeros(data.shape[1]), []
    for j, values in enumerate(data.to_numpy(dtype=float).T):
        (seen,) = np.nonzero(~np.isnan(values))
        if len(seen) >= _FEWEST_ROWS and np.ptp(values[seen]) > 1e-12 * (size := np.abs(values[seen]).max()):
            series = np.interp(np.arange(seen[0], seen[-1] + 1), seen, values[seen] / size)
            period, rest = cycle_of(without_cycle(series, season or 1), d)
            # Taking the phases' means out of a trend leaves a saw-tooth of the season's own length.
            periods += [period] if period and (season or 1) % period else []
            evidence[j] = evidence_of_drift(rest[seen - seen[0]])
    # A few series among many must show more than a majority need.
    margin = _DRIFT_MARGIN * (1 if np.median(evidence) > _DRIFT_MARGIN else 1 + 1.5 * np.log(d))
    drifting = [repr(name) for name in data.columns[evidence > margin]]
    if len(drifting) > d / 50:  # among many short series a few drift by chance
        warnings.append(
            f"The data look like levels or a trend: {len(drifting)} of {d} series examined drift "
            f"({', '.join(drifting[:4])}{', ...' * (len(drifting) > 4)}), and a test of the mean may take "
            "that for changes. Test their differences, or remove the trend; for prices use --transform "
            "returns (hdcp.log_returns), or fuller for their volatility."
        )
    if periods and cycles:
        rows = max(periods, key=periods.count)
        warnings.append(
            f"The data have a cycle: it repeats about every {rows} rows in {periods.count(rows)} of {d} "
            "series examined, and may hide changes or pass for them. The adaptive test and detect remove it "
            f"with --season {rows} (season={rows})."
        )
    return warnings


def warn_of_repeats(data: pd.DataFrame, *, prices: bool = False) -> list[str]:
    """A run of one value in a series that otherwise seldom repeats is usually a filled-in gap."""
    runs = []
    for name, values in zip(data.columns, data.to_numpy(dtype=float).T, strict=True):
        (rows,) = np.nonzero(~np.isnan(values))
        edges = np.flatnonzero(np.diff(values[rows], prepend=np.nan, append=np.nan) != 0)
        lengths = np.diff(edges)
        if len(lengths) < 2 or (longest := int(lengths.max())) < _SHORTEST_RUN:
            continue
        start = rows[edges[lengths.argmax()]]
        elsewhere = max(len(rows) - len(lengths) + 1, (values == values[start]).sum()) - longest
        chance = elsewhere / (len(rows) - longest)  # of repeating once more, as counts often do
        if prices or data.size * chance ** (longest - 1) < 0.01:
            runs.append((longest, repr(name), start))
    if not runs:
        return []
    length, name, start = max(runs, key=lambda run: run[0])
    cause = "Stale or filled-in closes give zero returns, which" if prices else "Filled-in or stuck values"
    return [
        f"Runs of a repeated value: in {len(runs)} series, the longest is {length} rows of {name} from "
        f"{row_text(data.index, start)}. {cause} look like a change. Check "
        "the source, or leave out those rows or series."
    ]
