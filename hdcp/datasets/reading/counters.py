"""Columns that count or place the rows. They are no series, whereas a measurement that only rises is."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hdcp.core.types import Floats
from hdcp.datasets.reading.cells import Column
from hdcp.datasets.reading.keys import repeats, row_names
from hdcp.datasets.reading.numbers import ColumnReader
from hdcp.datasets.reading.vocabulary import CHROMOSOME, is_named

FEWEST_EVEN_STEPS = 8  # fewer evenly spaced numbers may well be data
_COUNTER_NAMES = r"|t|x|x 1|i|k|n|no|nr|id|idx|index|level 0|row|rownames|obs|step|sample|unnamed \d+"
_RECORD_NAMES = r"(rec|record|scan|seq|sequence|packet|frame|line|entry|row)( ?(no|nr|nbr|num|number|id))?"
_PLACE_NAMES = (
    r"(chrom|bin|loc)? ?(start|end|stop)( ?(pos|position|bp))?|(\w+ )?(pos|position|coordinate)( \w+)?"
    r"|bp|maploc|locus|offset|(depth|chainage|wavelength)( \w+)?"
)


def numbers_rows(column: Column, is_first: bool, reader: ColumnReader) -> bool:
    """Whether it holds row or record numbers. They may skip, or start again."""
    first_cells = column.cells[:FEWEST_EVEN_STEPS].to_pylist()
    if not all(re.fullmatch(r"\d+(\.0)?", str(cell)) for cell in first_cells):
        return False
    values = reader.floats_or_none(column)
    if values is None or (values % 1 != 0).any():
        return False
    if is_first and column.title is not None and is_named(column.title, "|unnamed 0") and not repeats(column):
        return True  # the index of a filtered or sorted data frame

    steps = np.diff(values)
    is_named_counter = column.title is not None and is_named(column.title, _COUNTER_NAMES)
    if len(steps) < FEWEST_EVEN_STEPS:
        return is_named_counter and bool((steps == 1).all() or (steps == -1).all())
    if is_named(column.name, _RECORD_NAMES) and np.mean(steps > 0) > 0.9:
        return True
    if is_named_counter and (steps > 0).all() and not (column.title or "").lower().endswith("index"):
        return True
    is_index = is_named_counter and (steps > 0).all() and np.median(steps) == 1
    return bool(is_index or _counts(values) or _counts(values[::-1]))


def _counts(values: Floats) -> bool:
    """By ones, with a few jumps; or by any one step, again and again from the same start."""
    steps = np.diff(values)
    restarts = (steps < 0) & (values[1:] == values.min())
    rising = steps[~restarts]
    if np.mean(steps == 1) >= 0.9:
        return True
    return bool(
        restarts.any() and len(rising) >= len(steps) / 2 and rising[0] > 0 and (rising == rising[0]).all()
    )


def places_rows(column: Column, columns: list[Column], reader: ColumnReader) -> bool:
    """Whether, in a table without a time, it gives each row's position along something."""
    if is_named(column.name, CHROMOSOME):
        return True
    first_values = reader.floats_or_none(Column(None, 0, column.cells[: FEWEST_EVEN_STEPS + 1], column.lines))
    if first_values is None or np.mean(np.diff(first_values) >= 0) < 0.8:  # spares reading every series twice
        return False
    values = reader.floats_or_none(column)
    if values is None or len(values) <= FEWEST_EVEN_STEPS:
        return False
    steps = np.diff(values)
    if np.mean(steps >= 0) < 0.9 or np.mean(steps > 0) < 0.5:
        return False
    if is_named(column.name, _PLACE_NAMES):
        return True
    # Without such a name, it must fall back where a new block of rows begins, and nowhere else.
    falls = steps < 0
    blocks = (
        c
        for c in columns[:9]
        if c is not column and (not reader.is_numeric(c) or is_named(c.name, CHROMOSOME))
    )
    return bool(falls.any()) and any(_changes_at(block, falls) for block in blocks)


def _changes_at(block: Column, falls: NDArray[np.bool_]) -> bool:
    changes = np.diff(pd.factorize(row_names([block]))[0]) != 0
    return bool(changes[falls].all() and changes.sum() <= 2 * falls.sum())


def ticks(column: Column, reader: ColumnReader) -> bool:
    """Whether it mostly stays or moves on by one and the same step, as a part of the date does."""
    values = reader.floats_or_none(column)
    if values is None or len(values) < 2:
        return False
    steps = pd.Series(np.diff(values))
    moves = steps[steps != 0].value_counts()
    return moves.empty or (moves.iloc[0] >= moves.sum() / 2 and moves.iloc[1:].sum() <= 0.3 * len(steps))
