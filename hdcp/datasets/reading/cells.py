"""The two forms a file takes on its way in: a grid of text, then a table of named columns."""

import re
import unicodedata
from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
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
    def from_rows(cls, rows: Iterable[Row], options: Options) -> "Grid":
        lines, widths, width, batch, batches = array("q"), array("q"), 0, [""], []
        for line, cells in rows:
            lines.append(line)
            widths.append(len(cells))
            options.check_cells(len(lines), width := max(width, len(cells)))
            batch += cells
            if len(batch) >= _BATCH_CELLS:  # a large file is never held as Python strings
                batches.append(pa.array(batch, pa.large_string()))
                batch = []
        flat, counts = pa.concat_arrays([*batches, pa.array(batch, pa.large_string())]), np.array(widths)
        starts = 1 + counts.cumsum() - counts  # the empty cell at 0 pads the short rows
        columns = [flat.take(np.where(j < counts, starts + j, 0)).cast(pa.string()) for j in range(width)]
        return cls([pa.chunked_array([column]) for column in columns], np.array(lines), counts)

    def above(self, rest: "Grid", options: Options) -> "Grid":
        """Both grids as one. The rest may be narrower."""
        options.check_cells(len(self.lines) + len(rest.lines), len(self.columns))
        padding = pa.chunked_array([pa.repeat("", len(rest.lines))])
        pairs = zip_longest(self.columns, rest.columns, fillvalue=padding)
        columns = [pa.chunked_array(upper.chunks + lower.chunks) for upper, lower in pairs]
        return Grid(columns, np.append(self.lines, rest.lines), np.append(self.widths, rest.widths))

    def row(self, i: int) -> list[str]:
        return [column[int(i)].as_py() for column in self.columns]


@dataclass(frozen=True, eq=False)
class Column:
    """One column of the body: text, or floats if the file stores types."""

    title: str | None  # None if there is no header; empty if the header leaves it blank
    position: int  # from 1; 0 for the header of a table with time across, whose `lines` are its columns
    cells: Cells
    lines: Integers

    @property
    def name(self) -> str:
        return self.title or str(self.position)

    @property
    def is_text(self) -> bool:
        return bool(pa.types.is_string(self.cells.type))

    @cached_property
    def sample(self) -> list[str]:
        """Thirty cells from all along the column, as text."""
        rows = np.linspace(0, len(self.cells) - 1, min(len(self.cells), 30)).astype(int)
        return list(text_cells(self.cells.take(rows)).to_pylist())

    def mostly(self, pattern: str, share: float = 0.75) -> bool:
        n_fitting = sum(bool(re.fullmatch(rf"(?:{pattern})(?:\.0)?", text)) for text in self.sample)
        return n_fitting >= share * len(self.sample)

    def place(self, i: int) -> str:
        """A cell and its content, for error messages."""
        content = self.cells[int(i)].as_py()
        found = "nothing" if content in ("", None) else quoted(content)
        where = "Row {}, column {}" if self.position else "The header of column {}"
        return f"{where.format(self.lines[i], quoted(self.name))} holds {found}"


def text_cells(cells: Cells) -> Cells:
    if pa.types.is_string(cells.type):
        return cells
    return pa.chunked_array([[repr(value).removesuffix(".0") for value in cells.to_pylist()]], pa.string())


def matches(cells: Cells, pattern: str) -> Any:
    return pc.match_substring_regex(cells, pattern).fill_null(False).to_numpy(zero_copy_only=False)


def tidy_name(text: str) -> str:
    """One spelling for names that look the same: composed accents, single spaces, no control characters."""
    visible = "".join(" " if unicodedata.category(c) in ("Cc", "Cf") and c != _JOINER else c for c in text)
    return " ".join(unicodedata.normalize("NFC", visible).split())
