"""Warnings that a test of the mean would mislead, from the data alone.

Each begins with its topic and a colon, so that two on the same topic can be told from two on different ones.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from hdcp._cycles import phase_means, without_cycle
from hdcp._input.clock import clock_of, phases_of
from hdcp._input.dependence import smoothing_window, some_series, warn_of_dependence
from hdcp._input.labelled import Labelled
from hdcp._input.repeats import is_held, warn_of_repeats
from hdcp._input.shapes import cycle_of, evidence_of_drift
from hdcp._input.time_labels import warn_of_order
from hdcp.core.types import Floats, Ints

# These bound the memory that a result keeps, and the time of the first look at its warnings.
_MOST_SERIES = 50
_MOST_CELLS = 500_000
_FEWEST_ROWS = 12
_DRIFT_MARGIN = 3  # chosen with the penalties of `shapes`


class _Shape(NamedTuple):
    """Of one series: the rows in its cycle or in its moving average, or 0; and its evidence of drift."""

    period: int = 0
    window: int = 0
    drift: float = 0.0


def deferred_warnings(
    panel: Labelled, known: Sequence[str], season: int | None, assumes_independence: bool
) -> Callable[[], list[str]]:
    """Copy an excerpt now and examine it when asked, so that a loop of tests pays only for the copy."""
    rows, columns = panel.coordinates or (panel.index, panel.columns)
    chosen = some_series(len(columns), min(_MOST_SERIES, 1 + _MOST_CELLS // len(rows)))
    excerpt = panel.values[:, chosen]
    return partial(_warnings, excerpt, rows, columns, chosen, season, assumes_independence, list(known))


def _warnings(
    values: Floats,
    rows: pd.Index,
    columns: pd.Index,
    chosen: Ints,
    season: int | None,
    assumes_independence: bool,
    known: list[str],
) -> list[str]:
    if misplaced := warn_of_order(rows, columns):  # then the shapes of the series mean nothing
        return misplaced + known
    data = pd.DataFrame(values, rows, columns[chosen])
    shapes = warn_of_shapes(data, season)
    if assumes_independence and not shapes:  # a trend or a cycle is dependence too, and has better advice
        shapes = warn_of_dependence(without_cycle(values, [], phases_of(rows, season)))
    return warn_of_repeats(data) + shapes + known


def warn_of_shapes(data: pd.DataFrame, season: int | None = None, *, cycles: bool = True) -> list[str]:
    """Trends, levels, smoothing and cycles. Steps are what the tests are for, so they must set off none."""
    data = data.iloc[:, some_series(data.shape[1], min(4 * _MOST_SERIES, 1 + 4 * _MOST_CELLS // len(data)))]
    ticks = clock_of(data.index, season).ticks
    if ticks[-1] > 2 * len(ticks):  # most of the series would be interpolated
        ticks = np.arange(len(ticks))
    shapes = [_shape_of(values, ticks, season, data.shape[1]) for values in data.to_numpy(dtype=float).T]
    warnings = _warn_of_drift(data.columns, np.array([shape.drift for shape in shapes]))
    warnings += _warn_of_smoothing([shape.window for shape in shapes])
    if cycles:
        warnings += _warn_of_cycle([shape.period for shape in shapes])
    return warnings


def _shape_of(values: Floats, ticks: Ints, season: int | None, d: int) -> _Shape:
    is_seen = ~np.isnan(values)
    seen = values[is_seen]
    if len(seen) < _FEWEST_ROWS or np.ptp(seen) <= 1e-12 * np.abs(seen).max():
        return _Shape()
    if not is_held(seen) and (window := smoothing_window(seen)):
        return _Shape(window=window)

    times = ticks[is_seen] - ticks[is_seen][0]
    scaled = seen / np.abs(seen).max()
    if season is not None:
        scaled -= phase_means(scaled, times % season)
    period, rest = cycle_of(np.interp(np.arange(times[-1] + 1), times, scaled), d)
    # Taking the phases' means out of a trend leaves a sawtooth of the season's own length.
    if period and season is not None and season % period == 0:
        period = 0
    return _Shape(period=period, drift=evidence_of_drift(rest[times]))


def _warn_of_drift(names: pd.Index, evidence: Floats) -> list[str]:
    d = len(names)
    # A few series among many must show more than a majority need.
    margin = _DRIFT_MARGIN * (1 if np.median(evidence) > _DRIFT_MARGIN else 1 + 1.5 * np.log(d))
    drifting = [repr(name) for name in names[evidence > margin]]
    if len(drifting) <= d / 50:  # among many short series a few drift by chance
        return []
    listed = ", ".join(drifting[:4]) + (", ..." if len(drifting) > 4 else "")
    return [
        f"The data look like levels or a trend: {len(drifting)} of {d} series examined drift ({listed}), "
        "and a test of the mean may take that for changes. Test their differences, or remove the trend; "
        "for prices use --transform returns (hdcp.log_returns), or fuller for their volatility."
    ]


def _warn_of_smoothing(windows: list[int]) -> list[str]:
    rows, count = _commonest(windows)
    if count < len(windows) / 10:
        return []
    return [
        f"The data look smoothed: {count} of {len(windows)} series examined behave like a moving average "
        f"over {rows} rows. That turns a step into a ramp, which may be missed or reported as several "
        "changes. Use the values before smoothing, if you have them."
    ]


def _warn_of_cycle(periods: list[int]) -> list[str]:
    rows, count = _commonest(periods)
    if not count:
        return []
    return [
        f"The data have a cycle: it repeats about every {rows} rows in {count} of {len(periods)} "
        "series examined, and may hide changes or pass for them. The adaptive test and detect remove it "
        f"with --season {rows} (season={rows})."
    ]


def _commonest(numbers: list[int]) -> tuple[int, int]:
    """The commonest that is not 0, and how often it occurs."""
    return next(iter(Counter(filter(None, numbers)).most_common()), (0, 0))
