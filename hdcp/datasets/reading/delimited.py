"""CSV and its relatives: find the separator, then cut the text into cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from statistics import median_low
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from hdcp.datasets.reading.cells import Grid, Row
from hdcp.datasets.reading.options import Options, option, quoted
from hdcp.datasets.reading.vocabulary import Kind, kind_of

_ONE_COLUMN = "\x1f"  # a separator that text does not contain
_SEPARATORS = ("\t", ";", "|", ",", " ")
_HEAD_ROWS = 100


def split(data: bytes, options: Options) -> tuple[Grid, str]:
    """The cells of UTF-8 text, and the separator between them."""
    stream = io.BytesIO(data)
    skipped = sum(1 for _ in islice(stream, options.skip_rows))
    start = stream.tell()
    line = stream.readline(1000).decode(errors="ignore")
    if declared := re.fullmatch(r'(?i)"?sep=(.)"?[,;\t]*\s*', line):
        skipped, start = skipped + 1, stream.tell()
    sep = options.sep or (declared[1] if declared else _find_separator(data[start : start + (1 << 20)]))
    options.check_cells(data.count(b"\n"), 1)
    stream.seek(start)
    rows = _rows((line.decode() for line in stream), sep, skipped)
    head = list(islice(rows, _HEAD_ROWS))
    if len(head) == _HEAD_ROWS and (rest := _regular_rest(data, stream.tell(), sep, head[-1], options)):
        return Grid.from_rows(head, options).above(rest, options), sep
    return Grid.from_rows(chain(head, rows), options), sep


def _reader(lines: Iterable[str], sep: str) -> Any:
    if sep == " ":
        lines = (line.replace("\t", " ").strip(" \n") + "\n" for line in lines)
    return csv.reader(lines, delimiter=sep, skipinitialspace=True)


def _rows(lines: Iterable[str], sep: str, skipped: int) -> Iterator[Row]:
    reader, line = _reader(lines, sep), skipped + 1
    try:
        for cells in reader:
            following = skipped + reader.line_num + 1
            if following > line + 1 and any(_holds_rows(cell, sep, len(cells)) for cell in cells):
                raise csv.Error
            if cells:
                yield line, cells
            line = following
    except csv.Error:
        raise ValueError(f"Row {line} has a quotation mark that is not closed, or a huge cell.") from None


def _holds_rows(cell: str, sep: str, width: int) -> bool:
    """Whether a quoted cell has swallowed the rows below it."""
    pieces = [line.split(sep) for line in cell.split("\n")[1:]]
    return any(len(row) >= width and Kind.NUMBER in map(kind_of, row) for row in pieces)


def _regular_rest(data: bytes, start: int, sep: str, last: Row, options: Options) -> Grid | None:
    """The fast path: Arrow cuts the rest of the text, if each line is one row as wide as the last."""
    stop, width = len(data), len(last[1])
    while stop > start and data[stop - 1] == ord("\n"):
        stop -= 1
    n_rows, names = data.count(b"\n", start, stop) + 1, [str(j) for j in range(width)]
    if not sep.isascii() or stop <= start or data.find(b' "', start) >= 0:
        return None
    options.check_cells(n_rows, width)
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(data)[start:stop]),
            pyarrow.csv.ReadOptions(column_names=names, block_size=1 << 23, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=sep, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != n_rows:
        return None
    lines = data.count(b"\n", 0, start) + 1 + np.arange(n_rows)
    return Grid(table.columns, lines, np.full(n_rows, width))


def _find_separator(start: bytes) -> str:
    """The separator that leaves a typical row the fewest digits outside numbers and dates."""
    lines = [line[:2000] for line in start.decode(errors="ignore").split("\n", 2000)[:2000] if line.strip()]
    with_digits = [line for line in lines if re.search(r"\d", line)]
    sample = with_digits[:: len(with_digits) // 40 + 1]
    cuts = {sep: [_cut(line, sep) for line in sample] for sep in (*_SEPARATORS, _ONE_COLUMN)}
    usable = [sep for sep in _SEPARATORS if 2 * sum(len(row) > 1 for row in cuts[sep]) > len(sample)]
    if not usable:
        return _ONE_COLUMN if sample else ","
    stray = {sep: median_low(map(_stray_digits, cuts[sep])) for sep in (*usable, _ONE_COLUMN)}
    best = [sep for sep in stray if stray[sep] == min(stray.values())]
    if _ONE_COLUMN not in best or best[0] not in ", ":
        return best[0]
    return _separator_or_number_mark(lines, best[0])


def _cut(line: str, sep: str) -> list[str]:
    return list(next(_reader([line], sep), []))


def _stray_digits(row: list[str]) -> int:
    return sum(sum(map(str.isdigit, cell)) for cell in row if kind_of(cell) is Kind.TEXT)


def _separator_or_number_mark(lines: list[str], sep: str) -> str:
    """``1,5`` is one number or two. Rows of unequal length, or the header, tell which."""
    kinds = [kind_of(_cut(line, _ONE_COLUMN)[0]) for line in lines]
    values = [line for line, kind in zip(lines, kinds, strict=True) if kind in (Kind.NUMBER, Kind.DATE)]
    if not values:
        return sep
    widths = Counter(len(_cut(line, sep)) for line in values)
    if Kind.NUMBER not in kinds:  # dates alone, unless 2020-01-13 12.50 was taken for a time
        return sep if re.search(r" \d+\.\d\d\s*$", values[0]) else _ONE_COLUMN
    if len(widths) > 1:
        return _ONE_COLUMN
    if first := lines.index(values[0]):
        return sep if len(_cut(lines[first - 1], sep)) in widths else _ONE_COLUMN
    raise ValueError(
        f"{quoted(values[0])} could be one number or several, and there is no header to tell. Use "
        f"{option('sep', sep)} for several columns or {option('sep', ';')} for one."
    )
