"""Long tables whose units do not share their times, so that no repeated time gives them away.

A column of names tells units apart if its values keep recurring and the series differ between them. A column
that only describes the rows of one series, such as the weekday or the weather, must not pass for one.
"""

from typing import Any

import numpy as np
import pandas as pd

from hdcp.core.types import Floats
from hdcp.datasets.reading.cells import Column, Integers
from hdcp.datasets.reading.keys import label_columns, row_names
from hdcp.datasets.reading.numbers import ColumnReader
from hdcp.datasets.reading.options import option, quoted
from hdcp.datasets.reading.vocabulary import (
    CALENDAR,
    CALENDAR_WORDS,
    CHROMOSOME,
    CHROMOSOME_WORDS,
    UNIT_NAMES,
    is_named,
)

STACKED = "The rows may be several units stacked"
_FEWEST_ROWS_OF_A_UNIT = 4
_MOST_SERIES_EXAMINED = 10
# A series' typical move from the unit's own last value, over that from the row before. For normal noise
# these mean levels that are 1.2, 2 and 6 standard deviations apart.
_DIFFER, _DIFFER_CLEARLY, _FAR_APART = 0.75, 0.5, 0.15


def unit_columns(
    columns: list[Column], keys: list[Column], index: pd.Index | None, reader: ColumnReader
) -> list[Column]:
    """The columns that tell units apart, besides the ``keys`` that repeated times have shown."""
    others = [column for column in columns if column not in keys]
    labels = label_columns(others, reader)
    labels += [
        column for column in others[:_MOST_SERIES_EXAMINED] if column not in labels and _is_an_id(column)
    ]
    candidates = [column for column in labels if _may_name_units(column)]
    if not candidates:
        return []
    numeric = [column for column in columns if column not in labels and column not in keys]
    series = [reader.floats_or_none(column) for column in numeric[:_MOST_SERIES_EXAMINED]]
    if not (series := [values for values in series if values is not None]):
        return []
    values = np.column_stack(series)

    found: list[Column] = []
    for column in candidates:
        rows = _rows_of_one_unit(keys + found, index, len(values))
        codes = pd.factorize(row_names([column])[rows])[0]
        if not _recur(codes):
            continue
        times = None if index is None else index[rows]
        if _names_units(column, codes, values[rows], times):
            found.append(column)
        elif index is None and _is_in_blocks(codes) and _blocks_differ(codes, values[rows]):
            _warn_of_stacking(column, reader)
    return _unless_overruled(found, numeric, reader)


def _unless_overruled(found: list[Column], numeric: list[Column], reader: ColumnReader) -> list[Column]:
    """The user may ask for the rows as they are, by naming a column as a series or with no time."""
    asked_for = reader.options.columns or ()
    if reader.options.time is not False and not any(column.name in asked_for for column in numeric):
        for column in found:
            reader.notes.append(
                f"Took {quoted(column.name)} to name units. If it only describes the rows, name the series "
                f"with {option('columns')}."
            )
        return found
    for column in found:
        _warn_of_stacking(column, reader, overruled=True)
    return []


def _warn_of_stacking(column: Column, reader: ColumnReader, overruled: bool = False) -> None:
    remedy = "let the reader choose the time and the columns" if overruled else "give each its own column"
    reader.warnings.append(
        f"{STACKED}: the series differ between the values of {quoted(column.name)}, which was left out. If "
        f"it names units, a change may only be the step from one to the next, so {remedy}."
    )


def _is_an_id(column: Column) -> bool:
    return is_named(column.name, UNIT_NAMES) and column.mostly(r"\d+", 1)


def _may_name_units(column: Column) -> bool:
    calendar_names = "|".join(names for names, _ in CALENDAR.values())
    if is_named(column.name, f"{calendar_names}|{CHROMOSOME}") or column.mostly(CALENDAR_WORDS, 1):
        return False
    return not column.mostly(CHROMOSOME_WORDS, 1) and column.sample.count("") < len(column.sample) / 10


def _rows_of_one_unit(keys: list[Column], index: pd.Index | None, n_rows: int) -> Integers:
    """In time order: all rows, or those that agree with the first in the keys known so far."""
    rows = np.arange(n_rows) if index is None else np.argsort(index.to_numpy(), kind="stable")
    if not keys:
        return np.asarray(rows)
    names = row_names(keys)
    return np.asarray(rows[names[rows] == names[0]])


def _recur(codes: Integers) -> bool:
    counts = np.sort(np.bincount(codes))
    return len(counts) > 1 and min(np.median(counts), counts[-2]) >= _FEWEST_ROWS_OF_A_UNIT


def _is_in_blocks(codes: Integers) -> bool:
    return bool(np.count_nonzero(np.diff(codes)) == codes.max())


def _blocks_differ(codes: Integers, values: Floats) -> bool:
    groups = pd.DataFrame(values).groupby(codes)
    levels = groups.median()
    return bool((levels.max() - levels.min() > groups.std().median()).any())


def _names_units(column: Column, codes: Integers, values: Floats, times: pd.Index | None) -> bool:
    has_unit_name = is_named(column.name, UNIT_NAMES)
    n_units = codes.max() + 1
    if _is_in_blocks(codes):  # one after the other in time, or only two, they may be phases of one series
        is_balanced = np.ptp(np.bincount(codes)) == 0
        return bool(times is None and has_unit_name and is_balanced and n_units > 2)

    ratios = _move_ratios(codes, values, np.diff(codes) != 0)
    seconds = _as_numbers(times)
    is_uneven = seconds is not None and not _is_regular(seconds)
    has_rhythm = is_uneven and _each_has_a_rhythm(codes, seconds)
    if has_unit_name:
        return has_rhythm or bool(np.mean(ratios < (_DIFFER if is_uneven else _DIFFER_CLEARLY)) >= 0.5)

    # Without such a name it may as well be a state or a grade, so the evidence must be stronger.
    if _follows_the_calendar(codes, times):
        return False
    if has_rhythm:
        return bool((ratios < _DIFFER).any())
    rotates = np.mean(codes[n_units:] == codes[:-n_units]) > 0.9 and np.mean(np.diff(codes) != 0) > 0.9
    return bool((is_uneven or rotates) and (ratios < _FAR_APART).all())


def _each_has_a_rhythm(codes: Integers, times: Any) -> bool:
    """Whether the two commonest values each come at regular intervals."""
    return all(_is_regular(times[codes == code]) for code in np.argsort(np.bincount(codes))[-2:])


def _move_ratios(codes: Integers, values: Floats, turns: Any) -> Floats:
    """For each series; 1 if it seldom moves within a unit, as when the label only says that it is 0."""
    frame = pd.DataFrame(values)
    own = frame.groupby(codes).diff().abs().iloc[1:][turns]
    other = frame.diff().abs().iloc[1:][turns]
    ratios = own.median() / other.median()
    return np.asarray(ratios.where((own == 0).mean() < 0.4, 1.0).fillna(1.0))


def _follows_the_calendar(codes: Integers, times: pd.Index | None) -> bool:
    if isinstance(times, pd.PeriodIndex):
        times = times.to_timestamp()
    if not isinstance(times, pd.DatetimeIndex):
        return False
    parts = (times.day_of_week, times.month, times.hour)
    return any(pd.Series(codes).groupby(part.to_numpy()).nunique().max() == 1 for part in parts)


def _as_numbers(times: pd.Index | None) -> Floats | None:
    if isinstance(times, pd.PeriodIndex):
        times = times.to_timestamp()
    if isinstance(times, pd.DatetimeIndex):
        return np.asarray((times - times.min()).total_seconds())
    if times is not None and times.inferred_type == "time":
        return np.asarray(pd.to_timedelta(times.map(str)).total_seconds())
    return np.asarray(times, dtype=float) if times is not None and times.dtype.kind in "iuf" else None


def _is_regular(times: Floats) -> bool:
    """Two thirds of the intervals are alike. Trading days reach four fifths."""
    intervals = np.diff(times)
    usual = np.median(intervals)
    return bool(usual > 0 and np.isclose(intervals, usual, rtol=0.15, atol=0).mean() > 2 / 3)


def shared_times(index: pd.Index | None, keys: list[Column], reader: ColumnReader) -> pd.Index:
    """One time for each round in which every unit reports once, if the rows come in such rounds."""
    codes = pd.factorize(row_names(keys))[0]
    if index is None:
        reader.notes.append("The table has no time, so the rows of each unit were matched in their order.")
        return pd.Index(pd.Series(codes).groupby(codes).cumcount())
    times = _as_numbers(index)
    n_units = codes.max() + 1
    if times is None or len(codes) > 0.6 * index.nunique() * n_units:  # most times are shared already
        return index

    order = np.argsort(times, kind="stable")
    firsts = _first_of_each_round(times[order], codes[order])
    if len(codes) < 0.8 * len(np.unique(firsts)) * n_units:
        return index
    reader.notes.append("Each unit has its own times. Those of one round share a row, under the earliest.")
    chosen = np.empty_like(order)
    chosen[order] = order[firsts]
    return index[chosen]


def _first_of_each_round(times: Floats, codes: Integers) -> Integers:
    """For each row, in time order. A round ends before a unit's second report, or when the next is due."""
    step = pd.Series(times).groupby(codes).diff().median()
    firsts = np.zeros(len(times), dtype=np.int64)
    first = 0
    reported: set[int] = set()
    for row, code in enumerate(codes.tolist()):
        after_a_pause = times[row] - times[max(row - 1, 0)] > 0.6 * step
        if code in reported or after_a_pause or times[row] - times[first] > 0.95 * step:
            first = row
            reported.clear()
        reported.add(code)
        firsts[row] = first
    return firsts
