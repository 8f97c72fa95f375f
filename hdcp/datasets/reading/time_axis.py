"""Which columns say when a row was observed. They become the index, and are never series."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from hdcp._input.labelled import label_text
from hdcp.core.types import Floats
from hdcp.datasets.reading.cells import Cells, Column, Integers, text_cells
from hdcp.datasets.reading.counters import FEWEST_EVEN_STEPS, numbers_rows, place_columns, ticks
from hdcp.datasets.reading.dates import is_ordered, is_time_of_day, read_dates
from hdcp.datasets.reading.keys import long_table_keys, repeats, tell_apart
from hdcp.datasets.reading.numbers import ColumnReader
from hdcp.datasets.reading.options import listed, option, quoted
from hdcp.datasets.reading.vocabulary import (
    CALENDAR,
    CHROMOSOME,
    CHROMOSOME_WORDS,
    COMPACT,
    KEY_NAMES,
    LETTERS,
    UNIT_NAMES,
    YEAR_NAMES,
    Kind,
    is_named,
    is_time_name,
    kind_of,
)

_YEAR = r"(1\d|2[01])\d\d"
_NEEDS = {"minute": "hour", "second": "minute"}
_LETTERED_PART = r"[MQHSW]\d\d?"  # M01 or H2, beside a year
_DAYS_APART = (1, 7, 14, 28, 29, 30, 31, 90, 91, 92, 365, 366)
_WITH_A_UNIT = r"\w+ (s|ms|sec|seconds|min|h|index|step)"
_EPOCHS = [  # the names, the range, the unit in seconds, the origin and the meaning
    ("date|datum", 1e4, 8e4, 86400, "1899-12-30", "Excel's day numbers"),
    ("", 2e4, 5e4, 86400, "1899-12-30", "Excel's day numbers"),  # 1954 to 2036, under any other name for time
    ("date|time", 1e8, 5e9, 1, "1970-01-01", "seconds since 1970"),
    ("date|time", 1e11, 5e12, 0.001, "1970-01-01", "milliseconds since 1970"),
]


def find_time(columns: list[Column], reader: ColumnReader) -> tuple[pd.Index | None, list[Column]]:
    """The time of each row, if the file gives it, and the columns that are left."""
    options = reader.options
    asked_for = {*(options.columns or ()), options.value} - {options.time}
    columns = [c if c.name in asked_for else _with_colons(c, columns) for c in _titled(columns)]
    free = [column for column in columns if column.name not in asked_for]
    time = _named(columns, options.time) if options.time else _guess(columns, free, reader)
    parts = _calendar_parts(free, time, reader)
    finer = _finer_parts(time, parts, free) if time else {}
    used = [time, *finer] if time else []
    timing = [c for c in free if c not in used and _tells_time(c, parts, time, reader)]

    index = None
    if time and options.time is not False:
        index = _joined_times(time, finer, reader)
        if index.has_duplicates and options.duplicates is None:
            index, joined = _told_apart(index, used, timing, reader)
            used += joined
    _note_unused_time(used if index is None else [], free if not time and len(columns) > 1 else [], reader)

    idle = [c for c in free if c not in used and (c in timing or numbers_rows(c, c is columns[0], reader))]
    places = (
        [] if time else [c for c in place_columns([c for c in columns if c not in idle], reader) if c in free]
    )
    for why, group in [("row numbers or parts of the date", idle), ("the rows' positions", places)]:
        rest = [column for column in columns if column not in used and column not in group]
        if group and any(map(reader.is_numeric, rest)):
            reader.leave_out(why, (column.title or f"column {column.name}" for column in group))
            used += group
    return index, [column for column in columns if column not in used]


def _told_apart(
    index: pd.Index, used: list[Column], timing: list[Column], reader: ColumnReader
) -> tuple[pd.Index | None, list[Column]]:
    """Times that repeat, joined to the parts that tell them apart but make no date; and those parts.

    A year's weeks give labels such as "2021/07", or None if the file's order is the order of time.
    """
    finer = tell_apart(timing, pd.factorize(index)[0])
    values = [reader.floats_or_none(_without_letter(column)) for column in finer]
    if index.is_monotonic_increasing and not repeats(*used, *timing):
        mondays = _mondays_if_weeks_are_absent(index, finer, values)
        return (None, []) if mondays is None else (mondays, finer)
    if not finer or any(part is None or (part % 1 != 0).any() for part in values):
        return index, []
    labels = pd.Series(index.map(label_text), dtype=str)
    for part in values:
        digits = pd.Series(part).astype(int).astype(str)
        labels += "/" + digits.str.zfill(digits.str.len().max())
    return pd.Index(labels, name="/".join(column.name for column in [used[0], *finer])), finer


def _without_letter(column: Column) -> Column:
    if not column.mostly(_LETTERED_PART, 1):
        return column
    return replace(column, cells=pc.utf8_slice_codeunits(column.cells, 1))


def _mondays_if_weeks_are_absent(
    years: pd.Index, finer: list[Column], values: list[Floats | None]
) -> pd.Index | None:
    """The rows' order alone would then put a cycle out of phase. The weeks are taken to be ISO's."""
    if len(finer) != 1 or values[0] is None or not is_named(finer[0].name, f"w|{CALENDAR['week'][0]}"):
        return None
    weeks = [f"{year}-{week:02.0f}-1" for year, week in zip(years, values[0], strict=True)]
    mondays = pd.to_datetime(weeks, format="%G-%V-%u", errors="coerce")
    steps = np.diff(values[0])
    is_absent = (steps > 1) | ((steps < 0) & ((values[0][:-1] < 52) | (values[0][1:] > 1)))
    return mondays if is_absent.any() and mondays.notna().all() and mondays.is_unique else None


def _note_unused_time(unused: list[Column], others: list[Column], reader: ColumnReader) -> None:
    if unused:
        names = listed(column.name for column in unused)
        reader.notes.append(f"Left out the time in {names}, and kept the file's order.")
    for column in others:
        if is_time_name(column.name) and _values(column, reader) is not None:
            sort = option("time", column.name)
            reader.notes.append(f"Kept the file's order. To sort by {quoted(column.name)}, use {sort}.")
            break


def _named(columns: list[Column], name: str) -> Column:
    if name not in (names := [column.name for column in columns]):
        raise ValueError(f"{option('time', name)} is not among the columns {listed(names)}.")
    return columns[names.index(name)]


def holds_dates(column: Column) -> bool:
    if not column.is_text or kind_of(column.cells[len(column.cells) // 2].as_py()) is Kind.NUMBER:
        return False
    texts = [text for text in column.sample if text]
    return 2 * sum(kind_of(text) is Kind.DATE and not is_time_of_day(text) for text in texts) > len(texts)


def _titled(columns: list[Column]) -> list[Column]:
    """Without a header, years that run in order and repeat are followed by their months, days and hours."""
    titled = list(columns)
    for j, unit in enumerate(["month", "day", "hour"][: max(len(columns) - 2, 0)], 1):
        years = columns[0].title is None and columns[0].mostly(_YEAR, 1) and is_ordered(columns[0].sample)
        if not (years and repeats(*columns[:j]) and columns[j].mostly(CALENDAR[unit][1], 1)):
            break
        titled[0], titled[j] = replace(columns[0], title="year"), replace(columns[j], title=unit)
    return titled


def _with_colons(column: Column, columns: list[Column]) -> Column:
    """18.00.00 is a clock time if it can be no date, or if it has such a name and the days repeat."""
    dotted = r"([01]?\d|2[0-4])\.[0-5]\d(\.[0-5]\d([.,]\d+)?)?"
    named = is_named(column.name, rf"(time|zeit|uhrzeit)( \w+)?|{CALENDAR['hour'][0]}")
    if column.is_text and (named or column.position < 10) and column.mostly(dotted, 1):
        days = (c for c in columns if c is not column and (holds_dates(c) or is_named(c.name, "day")))
        no_date = any(re.match(r"\d+\.(00|3[2-9]|[45]\d)\.", text) for text in column.sample)
        if no_date or (named and any(map(repeats, days))):
            return replace(column, cells=pc.replace_substring(column.cells, ".", ":", max_replacements=2))
    return column


def _calendar_parts(columns: list[Column], time: Column | None, reader: ColumnReader) -> dict[str, Column]:
    """The columns with both the name and the values of a year, a month, a day and so on."""
    parts: dict[str, Column] = {}
    known = [c for c in columns if is_named(c.name, "|".join(names for names, _ in CALENDAR.values()))]
    # HR or mm may well be a series, unless it stands beside a year or beside dates that repeat.
    wanted = bool(known and time and (is_named(time.name, YEAR_NAMES) or repeats(time)))
    for unit, (names, values) in CALENDAR.items():
        found = [c for c in known if c not in parts.values() and is_named(c.name, names)]
        if found and found[0].mostly(values, 0.9) and _NEEDS.get(unit) in (None, *parts):
            parts |= {unit: found[0]} if wanted or len(found[0].name) > 2 else {}
    if time and repeats(time):
        _add_lettered_parts(parts, columns, time, reader)
    return parts


def _add_lettered_parts(
    parts: dict[str, Column], columns: list[Column], time: Column, reader: ColumnReader
) -> None:
    """M or D may as well be a series, so its values must also tick like a part of the date."""
    if _is_lettered_year(time):
        parts["year"] = time
    for column in columns:
        units = [unit for unit in LETTERS.get(column.name.lower(), []) if unit not in parts]
        units = [unit for unit in units if _NEEDS.get(unit) in (None, *parts)]
        if "year" not in parts:  # a date has these already
            units = [unit for unit in units if unit in ("hour", "minute", "second")]
        if units and column is not time and column.mostly(CALENDAR[units[0]][1], 1) and ticks(column, reader):
            parts[units[0]] = column


def _is_lettered_year(column: Column) -> bool:
    return column.name.lower() in ("y", "j", "a") and column.mostly(_YEAR, 1)


def _guess(columns: list[Column], free: list[Column], reader: ColumnReader) -> Column | None:
    if dated := [column for column in columns if holds_dates(column)]:
        varying = [column for column in dated if len(set(column.sample)) > 1] or dated
        return max(varying, key=lambda column: is_named(column.name, "date|datum|time"))
    named = [column for column in free if is_time_name(column.name)]
    lettered = [column for column in free if _is_lettered_year(column) and ticks(column, reader)]
    if lettered and len(_calendar_parts(free, lettered[0], reader)) > 1:
        return lettered[0]
    if len(columns) == 3 and any(is_named(column.name, KEY_NAMES) for column in columns):  # a long table
        named += [column for column in columns if column.title == "t"]
    for column in sorted(named, key=lambda column: not is_named(column.name, f"{YEAR_NAMES}|date")):
        if (values := _values(column, reader)) is None:
            if re.search("date|datum|stamp|year", column.name.lower()):
                return column  # reading it will name the fault
        elif len(columns) > 1:
            keys = long_table_keys([c for c in columns if c is not column], column.cells.to_numpy(), reader)
            if _runs_like_time(column, values) or (keys and not repeats(column, *keys)):
                return column
    first_two = [column for column in columns[:2] if column in free and len(columns) > 1]
    unnamed = (column for column in first_two if _looks_like_time(column, column is columns[0], reader))
    return next(unnamed, None) or next(
        (c for c in free[:4] if _counts_within_units(c, columns, reader)), None
    )


def _counts_within_units(column: Column, columns: list[Column], reader: ColumnReader) -> bool:
    """Whether it numbers the rows of each unit of a long table, as ``visit`` does those of ``patient``."""
    others = [other for other in columns if other is not column]
    names = [
        other for other in others[:4] if is_named(other.name, UNIT_NAMES) or not reader.is_numeric(other)
    ]
    if not names or any(
        is_named(other.name, CHROMOSOME) or other.mostly(CHROMOSOME_WORDS) for other in names
    ):
        return False
    if column in names or not column.mostly(r"\d+", 1) or not ticks(column, reader):
        return False
    keys = long_table_keys(others, column.cells.to_numpy(), reader)
    is_long = bool(keys) and not repeats(column, *keys)
    return is_long and len(pc.unique(column.cells)) >= FEWEST_EVEN_STEPS


def _values(column: Column, reader: ColumnReader) -> Floats | None:
    """The numbers of a column without its gaps, or its clock times as seconds."""
    if all(map(is_time_of_day, column.sample)):
        return np.array([3600 * t.hour + 60 * t.minute + t.second for t in read_times(column, reader)])
    values = reader.floats_or_none(column)
    return None if values is None or np.isnan(values).all() else values[~np.isnan(values)]


def _runs_like_time(column: Column, values: Floats) -> bool:
    """Numbers under a time's name are the time if they are in order, or dates, or regular once sorted."""
    years = column.mostly(_YEAR) and is_named(column.name, f"{YEAR_NAMES}|date")
    stamps = re.search("date|datum|stamp", column.name.lower()) and values.min() > 1e4
    if len(values) < 2 or is_ordered(values) or years or stamps or column.mostly(COMPACT):
        return True
    distinct, counts = np.unique(values, return_counts=True)
    cyclic = is_time_of_day(column.sample[0]) or is_named(column.name, "month|monat|week|day|tag|doy")
    if cyclic and counts.max() == 1 and is_ordered(np.unwrap(values, period=float(np.ptp(values)))):
        return False  # they pass midnight or the new year, and sorting would cut them there
    balanced = np.ptp(counts) <= 1 or _is_even(counts)
    return bool(balanced and (np.median(counts) > 1 or _is_even(np.diff(distinct))))


def _is_even(steps: Floats | Integers) -> bool:
    """Two thirds of them are alike. Weekdays reach four fifths; random whole numbers stay below."""
    return bool(np.isclose(steps, np.median(steps), rtol=0.15, atol=0).mean() > 2 / 3)


def _looks_like_time(column: Column, is_first: bool, reader: ColumnReader) -> bool:
    """Without a time's name, numbers must be in order, and be dates or else evenly spaced and first."""
    if (values := reader.floats_or_none(column)) is None or not is_ordered(values) or values[0] == values[-1]:
        return False
    steps, fractional = abs(np.diff(values)), (values % 1).any()
    if (steps == 1).all() and column.title != "t" and values.min() in (0, 1):
        return False  # a count of the rows
    enough = len(steps) >= FEWEST_EVEN_STEPS
    compact = column.mostly(COMPACT) and (values[0] > 1e7 or steps.min() <= 3)
    yearly_or_finer = (steps == 1).all() or (enough and 0 < np.median(steps) <= 1 and _is_even(steps))
    years = yearly_or_finer and column.mostly(rf"{_YEAR}(\.\d+)?")
    even = enough and np.allclose(steps, steps[0], rtol=0.15, atol=0)
    labels = (even or (column.title in ("t", "") and steps.all())) and (column.title != "" or fractional)
    return bool(compact or years or (is_first and labels))


def _tells_time(column: Column, parts: dict[str, Column], time: Column | None, reader: ColumnReader) -> bool:
    """Whether a column only says again, or says more finely, when the row was observed."""
    if column in parts.values():
        return True
    if time is not None and time is parts.get("year") and column.mostly(_LETTERED_PART, 1):
        return repeats(time) and not is_named(column.name, UNIT_NAMES) and len(set(column.sample)) > 1
    if is_time_name(column.name):
        return (values := reader.floats_or_none(column)) is not None and _runs_like_time(column, values)
    if time is None or not re.match(rf"{_YEAR}\b", str(column.cells[0].as_py())):
        return False
    beside = zip(column.sample, parts.get("year", time).sample, strict=True)
    return all(re.match(rf"{_YEAR}\b", text) and text[2:4] in when for text, when in beside)  # a decimal year


def _finer_parts(time: Column, parts: dict[str, Column], columns: list[Column]) -> dict[Column, str]:
    """The columns that continue the time, as Month, Day and Hour do a Year, each with the mark before it."""
    finer: dict[Column, str] = {}
    if time is parts.get("year") and "month" in parts:
        finer = {parts[unit]: "-" for unit in ("month", "day") if unit in parts}
    elif time is parts.get("year") and "quarter" in parts:
        return {parts["quarter"]: "" if parts["quarter"].mostly("[Qq].") else "Q"}
    if re.search(r":(?!00)|[1-9]0?:", " ".join(time.sample)):  # it has times of day already
        return finer
    if clocks := [c for c in columns[:9] if c is not time and is_time_of_day(c.sample[0])]:
        return finer | {clocks[0]: " "}
    has_days = len(finer) == 2 or holds_dates(time) or time.mostly(COMPACT)
    marks = {"hour": " ", "minute": ":", "second": ":"} if has_days and repeats(time, *finer) else {}
    return finer | {parts[unit]: mark for unit, mark in marks.items() if unit in parts}


def _joined_times(time: Column, finer: dict[Column, str], reader: ColumnReader) -> pd.Index:
    cells = pc.replace_substring_regex(_bare(time), "[T ]00:00:00$", "") if finer else time.cells
    for part, mark in finer.items():
        digits = _bare(part) if mark in ("", "Q") else pc.utf8_lpad(_bare(part), 2, "0")
        cells = pc.binary_join_element_wise(cells, digits, mark)
    if " " in finer.values():
        cells = pc.replace_substring_regex(cells, r" (\d\d)$", r" \1:00")
    index = read_times(replace(time, cells=cells), reader, "ymd" if "-" in finer.values() else None)
    if not (is_time_name(time.name) or holds_dates(time)):
        reader.notes.append(f"Took column {quoted(time.name)} as the time.")
    # Numbers without a name would pass for a count of the rows.
    return index.rename(time.title or ("time" if index.dtype.kind in "if" else None))


def _bare(column: Column) -> Cells:
    return pc.replace_substring_regex(text_cells(column.cells), r"^(\d+)(\.0|\*)$", r"\1")


def _may_be_days(column: Column, values: Floats, reader: ColumnReader) -> bool:
    """Under a plain name for time, and at steps that days have. Naming the column keeps its numbers."""
    if not is_time_name(column.name) or is_named(column.name, f"{_WITH_A_UNIT}|{YEAR_NAMES}"):
        return False
    steps = np.diff(np.unique(values))
    has_such_steps = (
        not len(steps) or (values % 1).any() or np.quantile(steps, 0.5, method="lower") in _DAYS_APART
    )
    return bool(has_such_steps) and reader.options.time is None


def read_times(column: Column, reader: ColumnReader, order: str | None = None) -> pd.Index:
    """One column as clock times, dates, periods or numbers."""
    if all(map(is_time_of_day, column.sample)):
        anchored = replace(column, cells=pc.binary_join_element_wise("2000-01-01", column.cells, " "))
        return pd.Index(pd.DatetimeIndex(read_dates(anchored, None, reader.notes)).time)
    may_be_years = is_named(column.name, f"{YEAR_NAMES}|date|period") or not is_time_name(column.name)
    calendar = column.mostly(COMPACT) or (may_be_years and column.mostly(_YEAR)) or holds_dates(column)
    if calendar or not reader.is_numeric(column):
        order = order or reader.options.date_order
        return read_dates(replace(column, cells=_bare(column)), order, reader.notes)
    if (gaps := np.isnan(values := reader.floats(column))).any():
        raise ValueError(f"{column.place(int(gaps.argmax()))}, but every row needs a time. Mend it.")
    for names, low, high, unit, origin, meaning in _EPOCHS:
        fits = re.search(names, column.name.lower()) if names else _may_be_days(column, values, reader)
        if fits and low < values.min() <= values.max() < high:
            reader.notes.append(
                f"Read the numbers in {quoted(column.name)} as {meaning}. If they are not, use "
                f"{option('time', False if names else column.name)}."
            )
            return (pd.Timestamp(origin) + pd.to_timedelta(values * unit, "s")).round("ms").as_unit("us")
    return pd.Index(values.astype(np.int64) if ((values % 1 == 0) & (abs(values) < 2**53)).all() else values)
