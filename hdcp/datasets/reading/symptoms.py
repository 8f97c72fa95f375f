"""Signs that a test of the mean would mislead: levels, trends, stale prices and dependence in time."""

import numpy as np
import pandas as pd

from hdcp.beyond.noise_model import fit_noise
from hdcp.core.cusum import centre
from hdcp.core.types import Floats
from hdcp.datasets.reading.options import counted, listed, option, quoted, row_text

_FEWEST_ROWS = 12
_SHORTEST_RUN = 4


def depends_on_past(data: pd.DataFrame) -> bool:
    """Whether the series, or their average, are evidently autocorrelated, as ``serial="auto"`` judges."""
    centred = centre(data.to_numpy(dtype=float))
    centred = centred[:, np.ptp(centred, axis=0) > 0]
    if len(centred) < 20 or not centred.size:
        return False
    centred /= np.abs(centred).max(axis=0)
    average = (centred / centred.std(axis=0)).mean(axis=1, keepdims=True)
    panels = [centred, average] if average.std() > 1e-8 else [centred]
    return any(fit_noise(panel, np.empty((0, panel.shape[1])), "auto")[0].is_serial for panel in panels)


def warn_of_levels(data: pd.DataFrame) -> list[str]:
    """Steps in the mean are what the tests are for, so these must not set it off."""
    if len(data) < _FEWEST_ROWS:
        return []
    names = [name for name, series in data.items() if _drifts(series.to_numpy(dtype=float))]
    # Among thousands of short series a few drift by chance.
    if len(names) <= data.shape[1] / 50:
        return []
    return [
        f"{len(names)} of {data.shape[1]} series look like price levels or a trend ({listed(names, 4)}). A "
        "test for a change in the mean nearly always rejects on such data. For prices use "
        f"{option('transform', 'returns')}, or 'fuller' for their volatility; otherwise remove the trend "
        "first."
    ]


def _drifts(series: Floats) -> bool:
    T = len(series)
    series = series / max(np.abs(series).max(), 1e-300)
    near = np.median(np.abs(np.diff(series)))
    # In `lag` rows a random walk moves √lag times as far as in one; noise around a few steps does not.
    lag = int(np.clip(T // 10, 5, 36))
    if (
        near > 0
        and T >= 20
        and np.median(np.abs(series[lag:] - series[:-lag])) > (1.0 + 0.3 * lag**0.5) * near
    ):
        return not _steps_fit_better(series)
    return bool(_line_error(series) < min(0.7 * series.var(), _step_error(series)) * (1 - 10 / T))


def _line_error(series: Floats) -> float:
    time = np.arange(len(series)) - (len(series) - 1) / 2
    return float(series.var() - (series @ time) ** 2 / (time @ time) / len(series))


def _step_error(series: Floats) -> float:
    T, k = len(series), np.arange(1, len(series))
    return float(series.var() - (np.cumsum(series - series.mean())[:-1] ** 2 / (k * (T - k))).max())


def _steps_fit_better(series: Floats) -> bool:
    """Around steps, successive differences pull against each other; in a random walk they do not."""
    signs = np.sign(np.diff(series))
    return bool(np.mean(signs[1:] * signs[:-1]) < -0.25 and _line_error(series) > _step_error(series) / 2)


def warn_of_repeats(panel: pd.DataFrame, *, prices: bool) -> list[str]:
    """A run of one value in a series that otherwise seldom repeats is usually a filled-in gap."""
    runs = []
    for name, series in panel.items():
        values = series.to_numpy(dtype=float)
        (rows,) = np.nonzero(~np.isnan(values))
        edges = np.flatnonzero(np.diff(values[rows], prepend=np.nan, append=np.nan) != 0)
        lengths = np.diff(edges)
        if len(lengths) < 2 or (longest := int(lengths.max())) < _SHORTEST_RUN:
            continue
        start = rows[edges[lengths.argmax()]]
        elsewhere = max(len(rows) - len(lengths) + 1, (values == values[start]).sum()) - longest
        chance = elsewhere / (len(rows) - longest)  # of repeating once more, as counts often do
        if prices or panel.size * chance ** (longest - 1) < 0.01:
            runs.append((longest, str(name), row_text(panel.index, start)))
    if not runs:
        return []
    length, name, since = max(runs)
    return [
        f"Runs of a repeated value in {counted(len(runs), 'series')}: the longest is {length} rows of "
        f"{quoted(name)} from {since}. Stale or filled-in closes give zero returns, which look like a "
        f"change. Check the source, or avoid them with {option('start')}, {option('end')} or "
        f"{option('columns')}."
    ]
