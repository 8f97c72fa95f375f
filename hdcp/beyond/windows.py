"""Scanning a stretch of white noise for a step or a pulse of any length, at a cost linear in its size.

Each window's mean is compared with the mean of the rest of the stretch, as in circular binary
segmentation (Olshen and others, 2004). A window that starts at the first row is a step.
"""

from functools import lru_cache

import numpy as np

from hdcp.beyond.parts import Parts
from hdcp.core._running_sums import accumulate
from hdcp.core.types import Floats, Ints

# Chosen by timing.
_CACHED_VALUES, _LARGEST_BLOCK, _FEWEST_BLOCKS, _VALUES_SCANNED = 2**16, 40, 250, 25_000
# With this, the T independent steps of a random walk get about Bonferroni's threshold.
_ROWS_PER_INFORMATION = 12


def sum_rows(rows: Floats, size: int) -> Floats:
    """Sums of ``size`` consecutive rows over √size. The last may have fewer rows."""
    whole = len(rows) // size * size
    sums = np.ones(size, rows.dtype) @ rows[:whole].reshape(-1, size, rows.shape[1]) * size**-0.5
    rest = rows[whole:].sum(axis=0) * size**-0.5
    return np.vstack([sums, rest]) if whole < len(rows) else np.asarray(sums)


def default_block(T: int, d: int) -> int:
    """The rows that a scan moves at a time."""
    return min(_LARGEST_BLOCK, -(-T // max(_FEWEST_BLOCKS, _VALUES_SCANNED // d)))


def search_penalty(rows: Floats, T: float, information: Floats | None = None) -> Floats:
    """What a contrast of ``rows`` = k(n − k)/n pays for being one of many.

    A panel holds about T/rows of its length. The iterated logarithm shares the level between the lengths,
    and is 0 for a step in the middle. Under dependence a step rests on fewer rows, as told by the
    ``information`` in each column (last axis).
    """
    count = T / rows
    if information is not None:
        count = np.maximum(np.asarray(count)[..., None], T / _ROWS_PER_INFORMATION / information).mean(
            axis=-1
        )
    return np.asarray(np.log(count) + 2 * np.log((1 + np.log(count)) / (1 + np.log(4))))


@lru_cache(maxsize=256)
def windows(n: int, shortest: int) -> tuple[Ints, Ints]:
    """Starts and stops of every step, and of pulses that grow by √2 and slide by a third of their length."""
    lengths = np.unique(np.round(shortest * 2 ** np.arange(0, np.log2(n / shortest), 0.5)).astype(int))
    steps = np.arange(shortest, n - shortest + 1)
    starts = [np.arange(shortest, n - shortest - length + 1, max(1, length // 3)) for length in lengths]
    stops = [start + length for start, length in zip(starts, lengths, strict=True)]
    return np.concatenate([0 * steps, *starts]), np.concatenate([steps, *stops])


def scan(blocks: Floats, shortest: int, parts: Parts, n_blocks: float) -> Floats:
    """The evidence for each of the `windows` of ``blocks``, ``(..., n, columns)``, which have unit noise.

    They are part of a panel of ``n_blocks``.
    """
    n = blocks.shape[-2]
    first, last = windows(n, shortest)
    sums = np.zeros((*blocks.shape[:-2], n + 1, blocks.shape[-1]), np.float32)
    np.subtract(blocks, blocks.mean(axis=-2, keepdims=True), out=sums[..., 1:, :])
    accumulate(sums)
    information = ((last - first) * (1 - (last - first) / n)).astype(np.float32)
    statistics, step = [], max(1, _CACHED_VALUES * n // blocks.size)
    for some in (slice(i, i + step) for i in range(0, len(first), step)):
        squares = sums.take(last[some], axis=-2)
        squares -= sums.take(first[some], axis=-2)
        squares *= squares
        squares *= 1 / information[some, None]
        statistics.append(parts.statistics(squares))
    return np.asarray(
        parts.evidence(np.concatenate(statistics, axis=-2)) - search_penalty(information, n_blocks)
    )
