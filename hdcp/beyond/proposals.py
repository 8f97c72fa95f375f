"""Places that may hold a change. They are many, and the search keeps few of them."""

from itertools import pairwise

import numpy as np

from hdcp._segments import observed_mean
from hdcp.beyond.autoregression import prewhiten
from hdcp.beyond.location import step_squares
from hdcp.beyond.noise_model import NoiseModel, separate_factors
from hdcp.beyond.parts import Parts
from hdcp.beyond.preparation import Prepared
from hdcp.beyond.spectra import SMALLEST_VARIANCE, single
from hdcp.beyond.windows import scan, search_penalty, sum_rows, windows
from hdcp.core._running_sums import accumulate
from hdcp.core.types import Floats

# About the median of the largest evidence in a panel of white noise.
_WORTH_PROPOSING = 1.5
_ROWS_FOR_A_QUANTILE = 1000  # enough to know it within 4%


def first_proposals(data: Prepared, block: int) -> list[int]:
    """Split again and again, as if the noise were white and as small as the moves from row to row.

    No number of steps inflates those moves, so none can hide as dependence in time.
    """
    factors, columns = separate_factors(data, [])
    T, scale = len(columns), np.sqrt(observed_mean((columns - observed_mean(columns)) ** 2))
    stride = -(-T // _ROWS_FOR_A_QUANTILE)
    moves = np.abs(columns[1::stride] - columns[:-1:stride], dtype=np.float32)
    limit = 3 * np.sort(np.nan_to_num(moves), axis=0)[3 * len(moves) // 4]  # 3.5 standard deviations
    small = np.sqrt(observed_mean(np.minimum(moves, np.where(limit > 0, limit, np.inf)) ** 2) / 2)
    scale = np.where(small < scale * (1 - 2 / np.sqrt(len(moves))), small, scale)  # if clearly smaller
    columns /= np.maximum(scale, np.sqrt(SMALLEST_VARIANCE))
    parts = Parts(data.values.shape[1], len(factors.strengths), len(data.directions))
    found, pending = [], [(0, T)]
    while pending:
        start, stop = pending.pop()
        rows = single(columns[start:stop] - observed_mean(columns[start:stop]))
        rows = np.nan_to_num(rows) if data.has_gaps else rows
        if cuts := [start + k for k in _best_window(rows, parts, block, data.min_size, T)]:
            found += cuts
            pending += pairwise([start, *cuts, stop])
    return sorted(found)


def further_proposals(model: NoiseModel, locations: list[int], parts: Parts, block: int) -> list[int]:
    """In each segment, the best window of the AR(1) innovations and the best step under the spectra."""
    size, found = model.data.min_size, []
    for start, stop in pairwise([0, *locations, model.T]):
        rows = prewhiten(model.centred(model.robust[start:stop]), model.correlation)
        rows /= model.volatility[start:stop]
        cuts, n = _best_window(rows, parts, block, size, model.T), stop - start
        if n >= 2 * size and not model.fit.is_white.all():
            k = np.arange(size, n - size + 1)
            squares, information = step_squares(model, start, stop, model.robust[start:stop])
            penalty = search_penalty(k * (n - k) / n, model.T, information[k - 1])
            evidence = parts.evidence(parts.statistics(squares[k - 1])) - penalty
            if evidence.max() > _WORTH_PROPOSING:
                best = int(k[evidence.argmax()])
                cuts = [best, *(cut for cut in cuts if abs(cut - best) >= size)]
        found += [start + cut for cut in cuts]
    return found


def _best_window(rows: Floats, parts: Parts, block: int, min_size: int, T: int) -> list[int]:
    """The ends of the step or pulse with most evidence in unit white noise, if it is worth proposing."""
    n, block = len(rows), block if len(rows) >= 4 * block else 1
    blocks, shortest = sum_rows(rows, block), -(-min_size // block)
    if n < 2 * min_size or len(blocks) < 2 * shortest:
        return []
    evidence = scan(blocks, shortest, parts, T / block)
    if evidence.max() < _WORTH_PROPOSING:
        return []
    first, last = (
        min(block * int(ends[evidence.argmax()]), n - min_size) for ends in windows(len(blocks), shortest)
    )
    is_pulse = 0 < first <= last - min_size
    cuts, reach = ([0, first, last, n], block + (last - first) // 2) if is_pulse else ([0, last, n], block)
    for i in range(1, len(cuts) - 1):  # the windows are coarse, so move each end to the best row near it
        stretch, guess = rows[cuts[i - 1] : cuts[i + 1]], cuts[i] - cuts[i - 1]
        k = np.arange(max(min_size, guess - reach), min(len(stretch) - min_size, guess + reach) + 1)
        sums = accumulate(stretch[: k[-1]] - stretch.mean(axis=0))[k - 1]
        squares = sums**2 / single(k * (1 - k / len(stretch)))[:, None]
        cuts[i] = cuts[i - 1] + int(k[parts.evidence(parts.statistics(squares)).argmax()])
    return cuts[1:-1]
