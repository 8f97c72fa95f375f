"""Scanning a stretch of white noise for a step or a pulse of any length, at a cost linear in its size.

Each window's mean is compared with the mean of the rest of the stretch, as in circular binary
segmentation (Olshen and others, 2004). A window that starts at the first row is a step.
"""

from functools import lru_cache
from math import ceil

import numpy as np

from hdcp.core._running_sums import accumulate
from hdcp.core.types import Floats, Ints
from hdcp.detection.parts import Parts
from hdcp.detection.tails import with_normal_tails

# These four were chosen by timing.
_CACHED_VALUES = 2**16
_LARGEST_BLOCK = 40
_FEWEST_BLOCKS = 250
_VALUES_SCANNED = 25_000
# With this, the T independent steps of a random walk get about Bonferroni's threshold.
_ROWS_PER_INFORMATION = 12


def sum_rows(rows: Floats, size: int) -> Floats:
    """Sums of ``size`` consecutive rows over √size. The last may have fewer rows."""
    whole = len(rows) // size * size
    blocks = rows[:whole].reshape(-1, size, rows.shape[1])
    sums = np.ones(size, rows.dtype) @ blocks
    if whole < len(rows):
        sums = np.vstack([sums, rows[whole:].sum(axis=0)])
    sums *= size**-0.5
    return np.asarray(sums)


def default_block(T: int, d: int) -> int:
    """The rows that a scan moves at a time."""
    n_blocks = max(_FEWEST_BLOCKS, _VALUES_SCANNED // d)
    return min(_LARGEST_BLOCK, ceil(T / n_blocks))


def search_penalty(rows: Floats | float, T: float, information: Floats | None = None) -> Floats:
    """What a contrast of ``rows`` = k(n − k)/n pays for being one of many.

    A panel holds about T/rows of its length. The iterated logarithm shares the level between the lengths,
    and is 0 for a step in the middle. Under dependence a step rests on fewer rows, as told by the
    ``information`` in each column (last axis).
    """
    count = np.asarray(T / rows)
    if information is not None:
        under_dependence = T / _ROWS_PER_INFORMATION / information
        count = np.maximum(count[..., None], under_dependence).mean(axis=-1)
    iterated = np.log((1 + np.log(count)) / (1 + np.log(4)))
    return np.asarray(np.log(count) + 2 * iterated)


@lru_cache(maxsize=256)
def windows(n: int, shortest: int) -> tuple[Ints, Ints]:
    """Starts and stops of every step, and of pulses that grow by √2 and slide by a third of their length."""
    steps = np.arange(shortest, n - shortest + 1)
    starts = [np.zeros_like(steps)]
    stops = [steps]
    growth = 2 ** np.arange(0, np.log2(n / shortest), 0.5)
    for length in np.unique(np.round(shortest * growth).astype(int)):
        first_rows = np.arange(shortest, n - shortest - length + 1, max(1, length // 3))
        starts.append(first_rows)
        stops.append(first_rows + length)
    return np.concatenate(starts), np.concatenate(stops)


def scan(
    blocks: Floats,
    shortest: int,
    parts: Parts,
    n_blocks: float,
    bound: int | None = None,
    kurtosis: Floats | None = None,
) -> Floats:
    """The evidence for each of the `windows` of ``blocks``, ``(..., n, columns)``, which have unit noise.

    They are part of a panel of ``n_blocks``. ``bound`` is as in `Parts.statistics`. The columns with a
    ``kurtosis`` get normal tails.
    """
    *batch, n, n_columns = blocks.shape
    sums = np.zeros((*batch, n + 1, n_columns), blocks.dtype)
    np.subtract(blocks, blocks.mean(axis=-2, keepdims=True), out=sums[..., 1:, :])
    accumulate(sums)

    starts, stops = windows(n, shortest)
    lengths = stops - starts
    information = (lengths * (1 - lengths / n)).astype(sums.dtype)
    at_once = max(1, _CACHED_VALUES * n // blocks.size)
    heavy = np.flatnonzero([] if kurtosis is None else kurtosis)
    statistics = []
    for first in range(0, len(starts), at_once):
        some = slice(first, first + at_once)
        squares = sums.take(stops[some], axis=-2)
        squares -= sums.take(starts[some], axis=-2)
        squares *= squares
        squares *= 1 / information[some, None]
        if kurtosis is not None and len(heavy):
            squares[..., heavy] = with_normal_tails(
                squares[..., heavy], information[some, None], kurtosis[heavy]
            )
        statistics.append(parts.statistics(squares, bound))
    evidence = parts.evidence(np.concatenate(statistics, axis=-2))
    return np.asarray(evidence - search_penalty(information, n_blocks))
