"""Files that store types: Excel workbooks, Parquet and npy. None of them is ever unpickled."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, time
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hdcp.datasets.reading.cells import Column, Grid, Row, tidy_name
from hdcp.datasets.reading.options import Options, listed, option, quoted
from hdcp.datasets.reading.source import FORMATS
from hdcp.datasets.reading.vocabulary import Kind, kind_of


@contextmanager
def _decoding(kind: str) -> Iterator[None]:
    """On a damaged file the libraries raise errors of many types. Ours name an option, and pass."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, not values
            yield
    except Exception as error:
        if type(error) is ValueError and re.search(r"--[a-z-]+ .*\(\w+=", str(error)):
            raise
        reason = quoted(str(error) or type(error).__name__, 120)
        raise ValueError(f"The file is not a readable {kind} ({reason}). {FORMATS}") from error


def read_workbook(data: bytes, options: Options, notes: list[str]) -> Grid:
    import openpyxl

    with _decoding("xlsx workbook"):
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            options.check_size(sum(part.file_size for part in archive.infolist()), "Unpacked, the workbook")
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        sheet = _choose_sheet({sheet.title: sheet for sheet in book.worksheets}, options, notes)
        return Grid.from_rows((row for row in _rows(sheet, options) if row[0] > options.skip_rows), options)


def _choose_sheet(sheets: dict[str, Any], options: Options, notes: list[str]) -> Any:
    if options.sheet is not None:
        if options.sheet not in sheets:
            raise ValueError(f"{option('sheet', options.sheet)} is not among the sheets {listed(sheets)}.")
        return sheets[options.sheet]
    names = list(sheets)
    if len(names) > 1:
        names = [name for name in sheets if _holds_table(sheets[name], options)] or names
        if len(names) > 1:
            raise ValueError(f"Any of the sheets {listed(names)} could be meant. Use {option('sheet')}.")
        others = listed(name for name in sheets if name != names[0])
        notes.append(f"Read the sheet {quoted(names[0])}, and left out {others}.")
    return sheets[names[0]]


def _holds_table(sheet: Any, options: Options) -> bool:
    rows = islice(_rows(sheet, options), 200)
    return sheet.sheet_state == "visible" and sum(Kind.NUMBER in map(kind_of, c) for _, c in rows) >= 3


def _rows(sheet: Any, options: Options) -> Iterator[Row]:
    sheet.reset_dimensions()  # the stored ones may be wrong, or huge
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        if values:
            yield line, [_cell_text(value) for value in values]
        else:
            options.check_cells(line, 100)  # skipping an empty row costs about as much as that many cells


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text  # 1.2340 cannot mean 1234
    if isinstance(value, date | time):
        return value.isoformat()
    return "" if value is None else str(value)


def read_parquet(data: bytes, options: Options, notes: list[str]) -> list[Column]:
    import pyarrow.parquet as pq

    with _decoding("Parquet file"):
        about = pq.read_metadata(pa.BufferReader(data))
        groups = [about.row_group(i) for i in range(about.num_row_groups)]
        options.check_cells(about.num_rows, about.num_columns)
        options.check_size(sum(group.total_byte_size for group in groups), "Unpacked, the file")
        schema = about.schema.to_arrow_schema()
        names = _readable_columns(schema, options, notes)
        table = pq.ParquetFile(pa.BufferReader(data), read_dictionary=names).read(names, use_threads=False)
        options.check_size(sum(map(_text_bytes, table.columns)), "Unpacked, the file")
        return _columns_of(table.to_pandas(use_threads=False), named=True)


def _readable_columns(schema: Any, options: Options, notes: list[str]) -> list[str]:
    """Bytes, lists and records are left out, unless they are asked for."""
    tests = (pa.types.is_nested, pa.types.is_binary, pa.types.is_large_binary, pa.types.is_fixed_size_binary)
    types = {field.name: getattr(field.type, "storage_type", field.type) for field in schema}
    opaque = [name for name, kind in types.items() if any(test(kind) for test in tests)]
    asked_for = {*(options.columns or ()), options.value, options.time}
    if refused := [name for name in opaque if name in asked_for or len(opaque) == len(types)]:
        raise TypeError(f"columns {listed(refused)} hold bytes, lists or records")
    if opaque:
        notes.append(f"Left out as bytes, lists or records: {listed(opaque)}.")
    return [name for name in types if name not in opaque]


def _text_bytes(column: Any) -> int:
    """Parquet stores a repeated text once."""
    chunks = column.chunks if pa.types.is_dictionary(column.type) else []
    return sum(pc.sum(pc.binary_length(c.dictionary).take(c.indices)).as_py() or 0 for c in chunks)


def read_npy(data: bytes, options: Options) -> list[Column]:
    with _decoding("npy file of numbers"):
        array = np.load(io.BytesIO(data), allow_pickle=False)
    if array.ndim not in (1, 2) or array.size == 0:
        raise ValueError(f"The array must have shape (T, d), with time down the rows; got {array.shape}.")
    if array.dtype.kind not in "biuf" and not (array.dtype.names and array.ndim == 1):
        raise ValueError(f"The array must hold real numbers; it holds {array.dtype}.")
    options.check_cells(array.size, 1)
    with _decoding("npy file of numbers"):
        frame = pd.DataFrame(array.astype(array.dtype.newbyteorder("="), copy=False), copy=False)
        return _columns_of(frame, named=bool(array.dtype.names))


def _columns_of(frame: pd.DataFrame, named: bool) -> list[Column]:
    parts: list[tuple[Any, Any]] = list(frame.items())
    if frame.index.name is not None or not isinstance(frame.index, pd.RangeIndex):
        levels = map(frame.index.get_level_values, range(frame.index.nlevels))
        parts = [("" if level.name is None else level.name, level) for level in levels] + parts
    lines = np.arange(1, len(frame) + 1)
    return [
        Column(_title(label) if named else None, position, _cells(values), lines)
        for position, (label, values) in enumerate(parts, 1)
    ]


def _title(label: object) -> str:
    return tidy_name(" ".join(map(str, label)) if isinstance(label, tuple) else str(label))


def _cells(values: Any) -> Any:
    if values.dtype.kind in "biuf":
        return pa.chunked_array([values.to_numpy(dtype=float, na_value=np.nan)])
    texts = pa.array(values.astype("str").fillna("").tolist(), pa.string())
    return pa.chunked_array([pc.utf8_trim_whitespace(texts)])
