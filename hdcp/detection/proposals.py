"""Places that may hold a change. They are many, and the search keeps few of them."""

from itertools import pairwise
from math import ceil

import numpy as np

from hdcp._segments import observed_mean, standardised_cusum
from hdcp.beyond.autoregression import LARGEST_COEFFICIENT, long_run_ratio, prewhiten
from hdcp.core._running_sums import accumulate
from hdcp.core.cusum import cusum_of_centred
from hdcp.core.ties import first_maximiser
from hdcp.core.types import Floats
from hdcp.core.variance import pooled_variance
from hdcp.detection.columns import separate_factors
from hdcp.detection.cycles import seasonally_adjusted
from hdcp.detection.location import step_squares
from hdcp.detection.noise_model import NoiseModel
from hdcp.detection.parts import Parts
from hdcp.detection.preparation import Prepared
from hdcp.detection.spectra import SMALLEST_VARIANCE
from hdcp.detection.tails import awkward_columns, cautious_squares
from hdcp.detection.windows import scan, search_penalty, sum_rows, windows

# About the median of the largest evidence in a panel of white noise.
_WORTH_PROPOSING = 1.5
FEWEST_ROWS_PER_PROPOSAL = 2  # or too little would be left to fit the noise to
_PLAIN_LEVEL = 0.5
_ROWS_FOR_A_QUANTILE = 1000  # enough to know it within 4%


def first_proposals(data: Prepared, block: int) -> list[int]:
    """Split again and again, as if the noise were white and as small as the moves from row to row.

    No number of steps inflates those moves, so none can hide as dependence in time.
    """
    factors, columns = separate_factors(data, [])
    columns /= _noise_scale(columns)
    parts = Parts(data.d, len(factors.strengths), len(data.directions))
    found: list[int] = []
    pending = [(0, data.T)]
    while pending:
        # Until a change is fitted together with the cycle, it has an echo in every other cycle.
        columns = seasonally_adjusted(columns, found, data.phases)
        splits = [_split(columns, start, stop, parts, block, data) for start, stop in pending]
        more = [cut for cuts in splits for cut in cuts[1:-1]]
        if found and len(found) + len(more) > data.T / FEWEST_ROWS_PER_PROPOSAL:
            break
        found = sorted(found + more)
        pending = [stretch for cuts in splits if len(cuts) > 2 for stretch in pairwise(cuts)]
    return found


def _split(columns: Floats, start: int, stop: int, parts: Parts, block: int, data: Prepared) -> list[int]:
    """The ends of a stretch, and between them those of its best window, if it has one."""
    rows = data.working(columns[start:stop] - observed_mean(columns[start:stop]))
    if data.has_gaps:
        rows = np.nan_to_num(rows)
    return [start, *(start + k for k in _best_window(rows, parts, block, data)), stop]


def _noise_scale(columns: Floats) -> Floats:
    """Each column's standard deviation, or the one that its moves imply if that is clearly smaller."""
    spread = np.sqrt(observed_mean((columns - observed_mean(columns)) ** 2))
    stride = ceil(len(columns) / _ROWS_FOR_A_QUANTILE)
    moves = np.abs(columns[1::stride] - columns[:-1:stride])
    upper_quartile = np.sort(np.nan_to_num(moves), axis=0)[3 * len(moves) // 4]
    limit = np.where(upper_quartile > 0, 3 * upper_quartile, np.inf)  # 3.5 standard deviations
    from_moves = np.sqrt(observed_mean(np.minimum(moves, limit) ** 2) / 2)
    is_clearly_smaller = from_moves < spread * (1 - 2 / np.sqrt(len(moves)))
    return np.asarray(np.maximum(np.where(is_clearly_smaller, from_moves, spread), SMALLEST_VARIANCE**0.5))


def further_proposals(model: NoiseModel, locations: list[int], parts: Parts, block: int) -> list[int]:
    """In each segment, a plain step in one series, or else the best window and the best step in them all."""
    found = []
    for start, stop in pairwise([0, *locations, model.data.T]):
        if stop - start < 2 * model.data.min_size:
            continue
        plain = _plain_step(model, start, stop)
        cuts = _under_the_fit(model, start, stop, parts, block) if plain is None else [plain]
        found += [start + cut for cut in cuts]
    return found


def _plain_step(model: NoiseModel, start: int, stop: int) -> int | None:
    """The step that stands out most in any one column, if it exceeds Bonferroni's threshold.

    Until it is fitted it passes for dependence in its series, and wilder series draw the windows away.
    """
    n = stop - start
    min_size = model.data.min_size
    rows = np.nan_to_num(model.columns.centred(model.columns.values(slice(start, stop))))
    variances = np.maximum(pooled_variance(rows), SMALLEST_VARIANCE)
    squares = standardised_cusum(cusum_of_centred(rows), overwrite=True)
    squares **= 2
    squares /= variances
    awkward = awkward_columns(model)
    squares[:, awkward] = cautious_squares(model, start, stop, squares, awkward)
    squares = squares[min_size - 1 : n - min_size]

    # What is left of a series without its step may still depend on the past, and then the step says less.
    largest = squares.max(axis=0)
    unexplained = np.maximum(1 - largest / n, 1e-6)
    moves = np.mean(np.diff(rows, axis=0) ** 2, axis=0)
    correlation = np.clip(1 - moves / (2 * variances * unexplained), 0, LARGEST_COEFFICIENT)
    strengths = -n * np.log(unexplained) / long_run_ratio(correlation)
    best = first_maximiser(strengths) - 1
    if strengths[best] < 2 * np.log(model.data.T * len(strengths) / _PLAIN_LEVEL):
        return None
    return min_size - 1 + int(first_maximiser(squares[:, best]))


def _under_the_fit(model: NoiseModel, start: int, stop: int, parts: Parts, block: int) -> list[int]:
    """The best window of the AR(1) innovations, and the best step under the spectra."""
    columns = model.columns
    rows = prewhiten(columns.centred(columns.robust[start:stop]), columns.correlation)
    rows /= model.volatility[start:stop]
    cuts = _best_window(rows, parts, block, model.data)
    step = _best_step(model, start, stop, parts)
    if step is None:
        return cuts
    return [step, *(cut for cut in cuts if abs(cut - step) >= model.data.min_size)]


def _best_step(model: NoiseModel, start: int, stop: int, parts: Parts) -> int | None:
    """Under the fitted spectra, if it is worth proposing. In white noise the windows have found it."""
    n = stop - start
    min_size = model.data.min_size
    if model.fit.is_white.all():
        return None
    k = np.arange(min_size, n - min_size + 1)
    squares, information = step_squares(model, start, stop, model.columns.robust[start:stop])
    awkward = awkward_columns(model)
    squares[:, awkward] = cautious_squares(model, start, stop, squares, awkward, information)
    penalty = search_penalty(k * (n - k) / n, model.data.T, information[k - 1])
    evidence = parts.evidence(parts.statistics(squares[k - 1])) - penalty
    return int(k[first_maximiser(evidence) - 1]) if evidence.max() > _WORTH_PROPOSING else None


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

    best = first_maximiser(evidence) - 1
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
    squares = sums**2 / (k * (1 - k / n)).astype(sums.dtype)[:, None]
    evidence = parts.evidence(parts.statistics(squares))
    return int(k[first_maximiser(evidence) - 1])
