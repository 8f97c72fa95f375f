"""Which columns say when a row was observed. They become the index, and are never series."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hdcp.core.types import Floats
from hdcp.datasets.reading.cells import Column
from hdcp.datasets.reading.dates import is_time_of_day, read_dates
from hdcp.datasets.reading.kinds import Kind, kind_of
from hdcp.datasets.reading.numbers import NumberReader
from hdcp.datasets.reading.options import Options, listed, option, quoted
from hdcp.datasets.reading.vocabulary import is_counter_name, is_key_name, is_time_name, words_of

_COMPACT_DAY = r"(1[6-9]|2[01])\d\d(0[1-9]|1[0-2])[0-3]\d(\d{6})?"
_COMPACT_MONTH = r"(1[6-9]|2[01])\d\d(0[1-9]|1[0-2])"
_YEAR = r"(1\d|2[01])\d\d"
_YEAR_NAMES = ("year", "yr", "jahr", "année", "año")
_FEWEST_EVEN_STEPS = 8  # fewer evenly spaced numbers may well be data


def find_time(
    columns: list[Column], numbers: NumberReader, options: Options, notes: list[str]
) -> tuple[pd.Index | None, list[Column]]:
    """The time of each row, if the file gives it, and the columns that are left."""
    asked_for = {*(options.columns or ()), options.value}
    column = _named(columns, options.time) if options.time else _guess(columns, numbers, asked_for)
    index = None
    rest = [other for other in columns if other is not column]
    if column is not None and options.time is False:
        notes.append(
            f"Left out the time column {quoted(column.name)}, and kept the rows in the file's order."
        )
    elif column is not None:
        whole, rest = _completed(_as_text(column), rest)
        index = _read_times(whole, column, numbers, options, notes)
        # Numbers without a name would pass for a count of the rows.
        index = index.rename(column.title or ("time" if index.dtype.kind in "if" else None))
        if not (column.title and is_time_name(column.title)) and not _holds_dates(column):
            notes.append(f"Took column {quoted(column.name)} as the time.")
    counters = [
        c for c in rest if c.name not in asked_for and _is_bookkeeping(c, c is columns[0], index, numbers)
    ]
    if counters and len(counters) < len(rest):
        names = [c.title or f"column {c.position}" for c in counters]
        notes.append(f"Left out as row numbers or parts of the date: {listed(names)}.")
        rest = [other for other in rest if other not in counters]
    return index, rest


def _named(columns: list[Column], name: str) -> Column:
    for column in columns:
        if column.name == name:
            return column
    raise ValueError(f"{option('time', name)} is not among the columns {listed(c.name for c in columns)}.")


def _texts(column: Column) -> list[str]:
    cells = column.sample(30).to_pylist()
    return cells if column.is_text else [repr(value).removesuffix(".0") for value in cells]


def _mostly(column: Column, pattern: str) -> bool:
    texts = _texts(column)
    return sum(bool(re.fullmatch(rf"{pattern}(\.0)?", text)) for text in texts) >= 0.75 * len(texts)


def _holds_dates(column: Column) -> bool:
    if not column.is_text or kind_of(column.cells[len(column.cells) // 2].as_py()) is Kind.NUMBER:
        return False
    texts = [text for text in _texts(column) if text]
    return 2 * sum(kind_of(text) is Kind.DATE and not is_time_of_day(text) for text in texts) > len(texts)


def _guess(columns: list[Column], numbers: NumberReader, asked_for: set[str | None]) -> Column | None:
    if dated := [column for column in columns if _holds_dates(column)]:
        varying = [column for column in dated if len(set(_texts(column))) > 1] or dated
        return max(varying, key=lambda column: words_of(column.name) in ("date", "datum", "time"))
    named = [column for column in columns if is_time_name(column.name) and column.name not in asked_for]
    if len(columns) == 3 and any(is_key_name(column.name) for column in columns):  # a long table
        named += [column for column in columns if column.title == "t"]
    for column in sorted(named, key=lambda column: words_of(column.name) not in (*_YEAR_NAMES, "date")):
        values = _plain_numbers(column, numbers)
        if values is not None:
            if len(columns) > 1 and (_is_ordered(values) or (values % 1 == 0).all()):
                return column
        elif re.search("date|datum|stamp|year", column.name.lower()) or is_time_of_day(_texts(column)[0]):
            return column
    for column in columns[:2] if len(columns) > 1 else []:
        if column.name in asked_for or (values := _plain_numbers(column, numbers)) is None:
            continue
        if _is_ordered(values) and values[0] != values[-1] and not _counts_rows(column, values):
            steps = np.diff(values)
            even = len(steps) >= _FEWEST_EVEN_STEPS and np.allclose(steps, steps[0], rtol=0.15, atol=0)
            calendar = _mostly(column, _COMPACT_DAY) or (
                _mostly(column, _COMPACT_MONTH) and min(abs(steps)) <= 3
            )
            years = _mostly(column, _YEAR) and (abs(steps) == 1).all()
            labelled = column is columns[0] and (even or (column.title in ("t", "") and steps.all()))
            if calendar or years or (labelled and (column.title != "" or (values % 1).any())):
                return column
    return None


def _plain_numbers(column: Column, numbers: NumberReader) -> Floats | None:
    if not numbers.is_numeric(column):
        return None
    try:
        return numbers.floats(column)
    except ValueError:  # reported later, if the column is read as a series
        return None


def _is_ordered(values: Floats) -> bool:
    steps = np.diff(values)
    return len(steps) > 0 and bool((steps >= 0).all() or (steps <= 0).all())


def _counts_rows(column: Column, values: Floats) -> bool:
    return (
        column.title != "t"
        and min(values[0], values[-1]) in (0, 1)
        and bool((abs(np.diff(values)) == 1).all())
    )


def _is_bookkeeping(column: Column, is_first: bool, index: pd.Index | None, numbers: NumberReader) -> bool:
    """Row numbers, and columns such as Year or Month beside the dates."""
    start = column.cells[:_FEWEST_EVEN_STEPS].to_pylist()
    if not all(re.fullmatch(r"\d+(\.0)?", str(cell)) for cell in start):
        return False
    if (values := _plain_numbers(column, numbers)) is None or (values % 1 != 0).any():
        return False
    if index is not None and (is_time_name(column.name) or words_of(column.name) in ("hour", "weekday")):
        return True
    steps, labelled = np.diff(values), column.title is not None and is_counter_name(column.title)
    if labelled and is_first and words_of(column.title or "") in ("", "unnamed 0"):
        return len(np.unique(values)) == len(values)  # the index of a filtered or sorted data frame
    counting = (steps == 1).all() or (steps == -1).all()
    return bool(counting and (labelled or len(steps) >= _FEWEST_EVEN_STEPS)) or (
        labelled and len(steps) >= _FEWEST_EVEN_STEPS and bool((steps > 0).all())
    )


def _as_text(column: Column) -> Column:
    if column.is_text:
        return replace(column, cells=pc.replace_substring_regex(column.cells, r"^(\d+)\.0$", r"\1"))
    texts = [repr(value).removesuffix(".0") for value in column.cells.to_pylist()]
    return replace(column, cells=pa.chunked_array([texts], pa.string()))


def _completed(column: Column, rest: list[Column]) -> tuple[Column, list[Column]]:
    """Join a time that is spread over columns: Year, Month, Day, or Year, Quarter, or Date, Time."""
    by_name = {words_of(other.name): other for other in rest}
    parts: list[tuple[str, Column]] = []
    if words_of(column.name) in _YEAR_NAMES:
        if month := by_name.get("month") or by_name.get("monat"):
            day = by_name.get("day") or by_name.get("tag")
            parts = [("-", month), *([("-", day)] if day else [])]
        elif quarter := by_name.get("quarter") or by_name.get("quartal"):
            parts = [("" if _texts(quarter)[0].lower().startswith("q") else "Q", quarter)]
    if not re.search(r":(?!00)|[1-9]0?:", " ".join(_texts(column))):
        clocks = [other for other in rest[:5] if other.is_text and is_time_of_day(other.cells[0].as_py())]
        parts += [(" ", clock) for clock in clocks[:1]]
    cells = pc.replace_substring_regex(column.cells, "T00:00:00$", "")
    for joint, part in parts:
        cells = pc.binary_join_element_wise(cells, _as_text(part).cells, joint)
    joined = [part for _, part in parts]
    return replace(column, cells=cells), [other for other in rest if other not in joined]


def _read_times(
    text: Column, original: Column, numbers: NumberReader, options: Options, notes: list[str]
) -> pd.Index:
    name = words_of(text.name)
    if all(map(is_time_of_day, _texts(text))):
        anchored = replace(text, cells=pc.binary_join_element_wise("2000-01-01", text.cells, " "))
        return pd.Index(pd.DatetimeIndex(read_dates(anchored, None, notes)).time)
    years = _mostly(text, _YEAR) and (name in (*_YEAR_NAMES, "date", "period") or not is_time_name(name))
    compact = _mostly(text, _COMPACT_DAY) or _mostly(text, _COMPACT_MONTH)
    if years or compact or not numbers.is_numeric(text):
        return read_dates(text, options.date_order, notes)
    values = numbers.floats(original)
    if np.isnan(values).any():
        raise ValueError(
            f"{text.place(int(np.isnan(values).argmax()))}, but every row needs a time. Mend it."
        )
    for low, high, unit, origin, meaning in [
        (1e4, 8e4, "D", "1899-12-30", "Excel's day numbers"),
        (1e8, 5e9, "s", "1970-01-01", "seconds since 1970"),
        (1e11, 5e12, "ms", "1970-01-01", "milliseconds since 1970"),
    ]:
        if (
            re.search("date|datum" if unit == "D" else "date|time", name)
            and low < min(values) <= max(values) < high
        ):
            notes.append(f"Read the numbers in {quoted(text.name)} as {meaning}.")
            times = pd.Timestamp(origin) + pd.to_timedelta(values, unit=unit)  # type: ignore[call-overload]
            return pd.DatetimeIndex(times).round("ms").as_unit("us")
    return pd.Index(
        values.astype(np.int64) if (values % 1 == 0).all() and max(abs(values)) < 2**53 else values
    )
