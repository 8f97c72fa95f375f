"""The two forms a file takes on its way in: a grid of text, then a table of named columns."""

import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from hdcp.datasets.reading.options import Options, quoted

Cells: TypeAlias = Any  # a pyarrow.ChunkedArray, which has no type stubs
Integers: TypeAlias = NDArray[np.int64]
Row: TypeAlias = tuple[int, list[str]]  # its number in the file, and its cells

_BATCH_CELLS = 500_000
_JOINER = "\u200d"  # part of the spelling in some scripts and emoji


@dataclass(frozen=True)
class Grid:
    """Every cell as text. ``lines`` has each row's number in the file, ``widths`` its count of cells."""

    columns: list[Cells]
    lines: Integers
    widths: Integers

    @classmethod
    def of_rows(cls, rows: Iterable[Row], options: Options) -> "Grid":
        return cls.stack([cls._of_batch(batch) for batch in _batches(rows, options)], options)

    @classmethod
    def _of_batch(cls, rows: list[Row]) -> "Grid":
        widths = np.array([len(cells) for _, cells in rows], dtype=np.int64)
        width = int(widths.max(initial=0))
        flat = pa.array([c for _, cells in rows for c in cells + [""] * (width - len(cells))], pa.string())
        columns = [pa.chunked_array([flat.take(np.arange(j, len(flat), width))]) for j in range(width)]
        return cls(columns, np.array([line for line, _ in rows], dtype=np.int64), widths)

    @classmethod
    def stack(cls, grids: list["Grid"], options: Options) -> "Grid":
        width = max(len(grid.columns) for grid in grids)
        options.check_cells(sum(len(grid.lines) for grid in grids), width)
        chunks: list[list[Any]] = [[] for _ in range(width)]
        for grid in grids:
            padding = pa.repeat("", len(grid.lines))
            for j in range(width):
                chunks[j] += grid.columns[j].chunks if j < len(grid.columns) else [padding]
        return cls(
            [pa.chunked_array(column, pa.string()) for column in chunks],
            np.concatenate([grid.lines for grid in grids]),
            np.concatenate([grid.widths for grid in grids]),
        )

    def row(self, i: int) -> list[str]:
        return [column[int(i)].as_py() for column in self.columns]


def _batches(rows: Iterable[Row], options: Options) -> Iterator[list[Row]]:
    """A few rows at a time, so that a large file is never held as Python strings."""
    batch: list[Row] = []
    width = 1
    for count, row in enumerate(rows, 1):
        if len(row[1]) > width or not batch:
            width = max(width, len(row[1]))
            options.check_cells(count, width)
        batch.append(row)
        if len(batch) * width >= _BATCH_CELLS:
            yield batch
            batch = []
    yield batch


@dataclass(frozen=True, eq=False)
class Column:
    """One column of the body: text, or floats if the file stores types."""

    title: str | None  # None if there is no header; empty if the header leaves it blank
    position: int  # from 1
    cells: Cells
    lines: Integers

    @property
    def name(self) -> str:
        return self.title or str(self.position)

    @property
    def is_text(self) -> bool:
        return bool(pa.types.is_string(self.cells.type))

    def sample(self, size: int = 100) -> Cells:
        """Cells from all along the column."""
        n = len(self.cells)
        return self.cells if n <= size else self.cells.take(np.linspace(0, n - 1, size).astype(int))

    def place(self, i: int) -> str:
        """A cell and its content, for error messages."""
        content = self.cells[int(i)].as_py()
        found = "nothing" if content in ("", None) else quoted(content)
        return f"Row {self.lines[i]}, column {quoted(self.name)} holds {found}"


def tidy_name(text: str) -> str:
    """One spelling for names that look the same: composed accents, single spaces, no control characters."""
    visible = "".join(" " if unicodedata.category(c) in ("Cc", "Cf") and c != _JOINER else c for c in text)
    return " ".join(unicodedata.normalize("NFC", visible).split())
