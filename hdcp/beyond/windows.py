"""Scanning a stretch for a step or a pulse of any length, at a cost linear in its size.

Each window's mean is compared with the mean of the rest of the stretch, as in circular binary
segmentation (Olshen and others, 2004). A window that starts at the first row is a step.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from hdcp.beyond.parts import Parts
from hdcp.core._running_sums import accumulate
from hdcp.core.types import Floats, Ints

STEPS, LONG_PULSES, SHORT_PULSES = range(3)
GROUP_SHARES = np.array([0.5, 0.3, 0.2])
_LONG_FRACTION = 1 / 16
_CELLS_PER_BLOCK = 8
_CACHED_VALUES = 2**16


def sum_rows(rows: Floats, size: int) -> Floats:
    """Sums of ``size`` consecutive rows; any left over at the end are omitted."""
    if size == 1:
        return rows
    n, m = rows.shape[-2] // size, rows.shape[-1]
    return np.asarray(
        np.ones(size, rows.dtype) @ rows[..., : n * size, :].reshape(*rows.shape[:-2], n, size, m)
    )


@dataclass(frozen=True)
class Resolution:
    """Permutations move cells of a few rows; windows start and end on blocks of a few cells."""

    cell: int
    cells_per_block: int

    @classmethod
    def of(cls, rows_per_block: int) -> "Resolution":
        cell = -(-rows_per_block // _CELLS_PER_BLOCK)
        return cls(cell, rows_per_block // cell)

    @property
    def block(self) -> int:
        return self.cell * self.cells_per_block

    def edges(self, n: int) -> Ints:
        """The block boundaries of a stretch of n rows. The last block takes the remainder."""
        return np.append(np.arange(max(n // self.block, 1)) * self.block, n)

    def sums_at_edges(self, cells: Floats) -> Floats:
        """Partial sums of centred cells at `edges`; the first and the last are 0."""
        blocks = sum_rows(cells, self.cells_per_block)
        sums = np.zeros((*blocks.shape[:-2], blocks.shape[-2] + 1, blocks.shape[-1]), cells.dtype)
        sums[..., 1:-1, :] = blocks[..., :-1, :]
        accumulate(sums[..., :-1, :])
        return sums


@dataclass(frozen=True)
class Windows:
    """Windows from ``edges[first]`` to ``edges[last]``, sorted by group."""

    edges: Ints
    first: Ints
    last: Ints
    groups: Ints

    @classmethod
    def on(cls, edges: Ints, min_size: int, T: int) -> "Windows":
        """Every step, and pulses whose lengths grow by √2 and which slide by a third of their length."""
        n_blocks, n = len(edges) - 1, edges[-1]
        shortest = int(np.searchsorted(edges, min_size))
        lengths = np.unique(np.round(shortest * 2 ** np.arange(0, np.log2(n_blocks), 0.5)).astype(int))[::-1]
        starts = [np.arange(1, n_blocks - length, max(1, length // 3)) for length in lengths]
        first = np.concatenate([np.zeros(n_blocks - 1, int), *starts])
        last = np.concatenate(
            [np.arange(1, n_blocks), *(s + length for s, length in zip(starts, lengths, strict=True))]
        )
        size = edges[last] - edges[first]
        fits = (
            (size >= min_size) & (n - edges[last] >= min_size) & ((first == 0) | (edges[first] >= min_size))
        )
        groups = np.where(first == 0, STEPS, np.where(size >= _LONG_FRACTION * T, LONG_PULSES, SHORT_PULSES))
        return cls(edges, first[fits], last[fits], groups[fits])

    def statistics(self, sums: Floats, parts: Parts) -> Floats:
        """From centred partial sums at the edges, ``(..., edges, columns)``, to ``(..., parts, windows)``."""
        return np.concatenate(
            [parts(squares) for squares in self._squares(sums, 0, len(self.first))], axis=-1
        )

    def maxima(self, sums: Floats, parts: Parts) -> Floats:
        """The largest statistic in each group, ``(..., groups, parts)``; 0 for an empty group."""
        largest = np.zeros((*sums.shape[:-2], len(GROUP_SHARES), len(parts.names)))
        ends = np.searchsorted(self.groups, range(len(GROUP_SHARES) + 1))
        for group, (start, stop) in enumerate(pairwise(ends)):
            for squares in self._squares(sums, start, stop):
                largest[..., group, :] = np.maximum(largest[..., group, :], parts.largest(squares))
        return largest

    @cached_property
    def _precisions(self) -> Floats:
        size = self.edges[self.last] - self.edges[self.first]
        return np.asarray(1 / (size * (1 - size / self.edges[-1])))[:, None]

    def _squares(self, sums: Floats, start: int, stop: int) -> Iterator[Floats]:
        """The squared standardised contrasts of windows ``start:stop``, in pieces that fit the cache."""
        step = max(1, _CACHED_VALUES * sums.shape[-2] // sums.size)
        for begin in range(start, stop, step):
            some = slice(begin, min(begin + step, stop))
            squares = sums.take(self.last[some], axis=-2)
            squares -= sums.take(self.first[some], axis=-2)
            np.square(squares, out=squares)
            squares *= self._precisions[some].astype(sums.dtype)
            yield squares
