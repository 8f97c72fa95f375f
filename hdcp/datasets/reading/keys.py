"""The columns that tell rows apart: they name the series of a long table, or of one with time across."""

from functools import reduce
from typing import Any

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from hdcp.datasets.reading.cells import Column, Integers, text_cells, tidy_name
from hdcp.datasets.reading.numbers import ColumnReader
from hdcp.datasets.reading.vocabulary import KEY_NAMES, is_named

_ROWS_PER_TIME = 1.2  # a few repeated dates are a fault, not a long table
_MOST_EXAMINED = 5  # keys stand on the left


def _subdivide(groups: Integers, column: Column) -> Integers:
    """Number the rows from 0, alike where they share a group and their cell in the column."""
    codes = pc.index_in(column.cells, pc.unique(column.cells)).to_numpy().astype(np.int64)
    return np.asarray(pd.factorize(groups * len(codes) + codes)[0], dtype=np.int64)


def repeats(*columns: Column) -> bool:
    """Whether two rows agree in all these columns."""
    groups = reduce(_subdivide, columns, np.zeros(1, dtype=np.int64))
    return bool(groups.max() + 1 < len(groups))


def tell_apart(candidates: list[Column], groups: Integers, gain: float = 1) -> list[Column]:
    """A few columns that tell apart the rows of each group. Each multiplies the groups by over `gain`."""
    counts = {column: _subdivide(groups, column).max() + 1 for column in candidates}
    if not (useful := [column for column in candidates if counts[column] > gain * (groups.max() + 1)]):
        return []
    best = max(useful, key=lambda column: ("" not in column.sample, counts[column]))
    return sorted(
        [best, *tell_apart(useful, _subdivide(groups, best), gain)], key=lambda column: column.position
    )


def long_table_keys(columns: list[Column], times: Any, reader: ColumnReader) -> list[Column]:
    """The columns of names that tell apart the rows of one time, if this is a long table."""
    groups = pd.factorize(times)[0]
    if len(groups) <= _ROWS_PER_TIME * (groups.max() + 1):
        return []
    labels = label_columns(columns, reader)
    rows_per_name = 2
    if not labels and len(columns) == 2:  # the first may hold numbers that are names
        labels = columns[:1]
        rows_per_name = 4
    candidates = [column for column in labels if rows_per_name * (_n_distinct(column) - 1) < len(groups)]
    return tell_apart(candidates, groups, _ROWS_PER_TIME) or _numbered_units(columns, groups)


def _n_distinct(column: Column) -> int:
    return len(pc.unique(column.cells))


def _numbered_units(columns: list[Column], groups: Integers) -> list[Column]:
    """A column of a few whole numbers, of which no time has one twice."""
    for column in columns[:-1][:_MOST_EXAMINED]:
        n_units = _n_distinct(column)
        is_few = n_units <= 2 * np.bincount(groups).max() and 4 * n_units <= len(groups)
        if is_few and column.mostly(r"\d+", 1) and _subdivide(groups, column).max() + 1 == len(groups):
            return [column]
    return []


def label_columns(columns: list[Column], reader: ColumnReader) -> list[Column]:
    """Those that could name rows: text, and then numbers with a name such as ``id``."""
    texts = [column for column in columns if not reader.is_numeric(column)]
    return texts + [column for column in columns if column not in texts and is_named(column.name, KEY_NAMES)]


def row_names(keys: list[Column]) -> Any:
    joined = pc.binary_join_element_wise(*(text_cells(key.cells) for key in keys), " ")
    codes, spellings = pd.factorize(joined.to_numpy())
    return np.array([tidy_name(name) for name in spellings], dtype=object)[codes]
