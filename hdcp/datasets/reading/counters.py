"""Columns that count or place the rows. They are no series, whereas a measurement that only rises is."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from hdcp.core.types import Floats
from hdcp.datasets.reading.cells import Column
from hdcp.datasets.reading.keys import repeats, row_names
from hdcp.datasets.reading.numbers import ColumnReader
from hdcp.datasets.reading.vocabulary import CHROMOSOME, CHROMOSOME_WORDS, is_named

FEWEST_EVEN_STEPS = 8  # fewer evenly spaced numbers may well be data
_COUNTER_NAMES = r"|t|x|x 1|i|k|n|no|nr|id|idx|index|level 0|row|rownames|obs|step|sample|unnamed \d+"
_RECORD_NAMES = r"(rec|record|scan|seq|sequence|packet|frame|line|entry|row)( ?(no|nr|nbr|num|number|id))?"
_TOTAL_NAMES = r"(.* )?(ytd|mtd|cum|cumulative|total|sum|running)( .*)?"
_MOST_EXAMINED = 9
_PLACE_NAMES = (
    r"(chrom|bin|loc)? ?(start|end|stop)( ?(pos|position|bp))?"
    r"|((base|genomic|map) )?(pos|position|coordinate)( \w+)?"
    r"|bp|maploc|locus|(depth|chainage|wavelength)( \w+)?"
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
    if is_named(column.name, _RECORD_NAMES) and np.mean(steps == 1) > 0.75 and (steps != 0).all():
        return True
    if is_named_counter and (steps > 0).all():
        return bool(is_first or np.median(steps) == 1 or not is_named(column.name, "index"))  # as of prices
    return _counts(values) or _counts(values[::-1])


def _counts(values: Floats) -> bool:
    """By ones, but for restarts and a rare jump; or by any one step, again and again from the same start."""
    steps = np.diff(values)
    if np.mean(steps == 1) >= 0.9 and (steps != 0).all() and np.mean(steps > 1) <= 0.02:
        return True
    restarts = (steps < 0) & (values[1:] == values.min())
    rising = steps[~restarts]
    has_long_runs = restarts.any() and len(rising) >= FEWEST_EVEN_STEPS * restarts.sum()
    return bool(has_long_runs and rising[0] > 0 and (rising == rising[0]).all())


def place_columns(columns: list[Column], reader: ColumnReader) -> list[Column]:
    """In a table without a time, those that give each row's position. They stand left of every series."""
    blocks: list[Column] = []
    places = []
    for column in columns[:_MOST_EXAMINED]:
        if is_named(column.name, CHROMOSOME):
            blocks.append(column)
            places.append(column)
        elif not reader.is_numeric(column):
            blocks.append(column)
        elif _is_a_position(column, blocks, reader):
            places += [block for block in blocks if block not in places and reader.is_numeric(block)]
            places.append(column)
        elif column is columns[0] and column.mostly(r"\d+", 1) and repeats(column):
            blocks.append(column)
        else:
            break
    return places


def _is_a_position(column: Column, blocks: list[Column], reader: ColumnReader) -> bool:
    values = reader.floats_or_none(column)
    if values is None or len(values) <= FEWEST_EVEN_STEPS or is_named(column.name, _TOTAL_NAMES):
        return False
    steps = np.diff(values)
    if np.mean(steps > 0) < 0.9:
        return False
    is_on_a_chromosome = column.title is None and any(block.mostly(CHROMOSOME_WORDS, 1) for block in blocks)
    if is_named(column.name, _PLACE_NAMES) or is_on_a_chromosome:
        return True
    # Without such a name, it must fall back where a new block of rows begins, and nowhere else.
    falls = steps < 0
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
