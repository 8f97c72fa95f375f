"""Places that may hold a change. They are many, and the search keeps few of them."""

from itertools import pairwise
from math import ceil

import numpy as np

from hdcp._segments import observed_mean
from hdcp.beyond.autoregression import prewhiten
from hdcp.core._running_sums import accumulate
from hdcp.core.types import Floats
from hdcp.detection.columns import separate_factors
from hdcp.detection.location import step_squares
from hdcp.detection.noise_model import NoiseModel
from hdcp.detection.parts import Parts
from hdcp.detection.precision import single
from hdcp.detection.preparation import Prepared
from hdcp.detection.spectra import SMALLEST_VARIANCE
from hdcp.detection.windows import scan, search_penalty, sum_rows, windows

# About the median of the largest evidence in a panel of white noise.
_WORTH_PROPOSING = 1.5
_ROWS_FOR_A_QUANTILE = 1000  # enough to know it within 4%


def first_proposals(data: Prepared, block: int) -> list[int]:
    """Split again and again, as if the noise were white and as small as the moves from row to row.

    No number of steps inflates those moves, so none can hide as dependence in time.
    """
    factors, columns = separate_factors(data, [])
    columns /= _noise_scale(columns)
    parts = Parts(data.d, len(factors.strengths), len(data.directions))
    found = []
    pending = [(0, data.T)]
    while pending:
        start, stop = pending.pop()
        rows = single(columns[start:stop] - observed_mean(columns[start:stop]))
        if data.has_gaps:
            rows = np.nan_to_num(rows)
        cuts = [start + k for k in _best_window(rows, parts, block, data)]
        if cuts:
            found += cuts
            pending += pairwise([start, *cuts, stop])
    return sorted(found)


def _noise_scale(columns: Floats) -> Floats:
    """Each column's standard deviation, or the one that its moves imply if that is clearly smaller."""
    spread = np.sqrt(observed_mean((columns - observed_mean(columns)) ** 2))
    stride = ceil(len(columns) / _ROWS_FOR_A_QUANTILE)
    moves = np.abs(columns[1::stride] - columns[:-1:stride], dtype=np.float32)
    upper_quartile = np.sort(np.nan_to_num(moves), axis=0)[3 * len(moves) // 4]
    limit = np.where(upper_quartile > 0, 3 * upper_quartile, np.inf)  # 3.5 standard deviations
    from_moves = np.sqrt(observed_mean(np.minimum(moves, limit) ** 2) / 2)
    is_clearly_smaller = from_moves < spread * (1 - 2 / np.sqrt(len(moves)))
    return np.asarray(np.maximum(np.where(is_clearly_smaller, from_moves, spread), SMALLEST_VARIANCE**0.5))


def further_proposals(model: NoiseModel, locations: list[int], parts: Parts, block: int) -> list[int]:
    """In each segment, the best window of the AR(1) innovations and the best step under the spectra."""
    columns = model.columns
    found = []
    for start, stop in pairwise([0, *locations, model.data.T]):
        rows = prewhiten(columns.centred(columns.robust[start:stop]), columns.correlation)
        rows /= model.volatility[start:stop]
        cuts = _best_window(rows, parts, block, model.data)
        step = _best_step(model, start, stop, parts)
        if step is not None:
            cuts = [step, *(cut for cut in cuts if abs(cut - step) >= model.data.min_size)]
        found += [start + cut for cut in cuts]
    return found


def _best_step(model: NoiseModel, start: int, stop: int, parts: Parts) -> int | None:
    """Under the fitted spectra, if it is worth proposing. In white noise the windows have found it."""
    n = stop - start
    min_size = model.data.min_size
    if n < 2 * min_size or model.fit.is_white.all():
        return None
    k = np.arange(min_size, n - min_size + 1)
    squares, information = step_squares(model, start, stop, model.columns.robust[start:stop])
    penalty = search_penalty(k * (n - k) / n, model.data.T, information[k - 1])
    evidence = parts.evidence(parts.statistics(squares[k - 1])) - penalty
    return int(k[evidence.argmax()]) if evidence.max() > _WORTH_PROPOSING else None


def _best_window(rows: Floats, parts: Parts, block: int, data: Prepared) -> list[int]:
    """The ends of the step or pulse with most evidence in unit white noise, if it is worth proposing."""
    n = len(rows)
    min_size = data.min_size
    if n < 4 * block:
        block = 1
    blocks = sum_rows(rows, block)
    shortest = ceil(min_size / block)
    if n < 2 * min_size or len(blocks) < 2 * shortest:
        return []
    evidence = scan(blocks, shortest, parts, data.T / block)
    if evidence.max() < _WORTH_PROPOSING:
        return []

    best = evidence.argmax()
    starts, stops = windows(len(blocks), shortest)
    first = min(block * int(starts[best]), n - min_size)
    last = min(block * int(stops[best]), n - min_size)
    if not 0 < first <= last - min_size:  # a step
        return [_best_row_near(rows, last, block, parts, min_size)]
    reach = block + (last - first) // 2
    first = _best_row_near(rows[:last], first, reach, parts, min_size)
    return [first, first + _best_row_near(rows[first:], last - first, reach, parts, min_size)]


def _best_row_near(rows: Floats, guess: int, reach: int, parts: Parts, min_size: int) -> int:
    """The windows are coarse, so each end moves to the best place for a step within its reach."""
    n = len(rows)
    k = np.arange(max(min_size, guess - reach), min(n - min_size, guess + reach) + 1)
    sums = accumulate(rows[: k[-1]] - rows.mean(axis=0))[k - 1]
    squares = sums**2 / single(k * (1 - k / n))[:, None]
    return int(k[parts.evidence(parts.statistics(squares)).argmax()])
