"""From named columns to series: choose them, turn or pivot the table, and put the rows in time order."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow as pa

from hdcp._input.labelled import label_text
from hdcp.datasets.reading.cells import Column, Integers
from hdcp.datasets.reading.frequencies import at_one_frequency
from hdcp.datasets.reading.keys import label_columns, long_table_keys, repeats, row_names, tell_apart
from hdcp.datasets.reading.numbers import ColumnReader
from hdcp.datasets.reading.options import counted, listed, option, quoted
from hdcp.datasets.reading.time_axis import find_time, holds_dates, read_times
from hdcp.datasets.reading.units import shared_times, unit_columns
from hdcp.datasets.reading.vocabulary import is_named, is_time_name, quote_field, time_in_name


def to_frame(columns: list[Column], stem: str, reader: ColumnReader) -> pd.DataFrame:
    """One file's series. ``stem`` names the series of a price export."""
    if not columns or not len(columns[0].cells):
        raise ValueError("The table is empty.")
    columns = at_one_frequency(columns, reader)
    lines = columns[0].lines
    columns = _filled(columns, reader)
    index = None
    if not (across := _time_across(columns, reader)):
        index, columns = find_time(columns, reader)
    else:
        columns, lines = _turned(across, columns, reader), np.array([column.position for column in across])
        if reader.options.time is not False and all(times := [time_in_name(c.title or "") for c in across]):
            index = read_times(Column(None, 0, pa.chunked_array([times]), lines), reader)
    columns = _with_distinct_names(columns, reader.notes)
    keys: list[Column] = []
    if not across:
        keys, index = _keys_and_times(columns, index, reader)
    chosen = _choose([column for column in columns if column not in keys], stem, reader)
    frame = pd.DataFrame(reader.table(list(chosen.values())).T, index, list(chosen), copy=False)
    if keys:
        return _pivoted(frame, keys, [column.name for column in chosen.values()], reader)
    return frame if index is None else _in_time_order(_without_duplicates(frame, lines, reader), reader.notes)


def _keys_and_times(
    columns: list[Column], index: pd.Index | None, reader: ColumnReader
) -> tuple[list[Column], pd.Index | None]:
    """The columns that name the series of a long table, and the times that those series share."""
    keys = [] if index is None else long_table_keys(columns, index, reader)
    units = unit_columns(columns, keys, index, reader)
    keys = sorted(keys + units, key=lambda column: column.position)
    has_clock = isinstance(index, pd.DatetimeIndex) and not index.is_normalized
    if units or (keys and has_clock):
        index = shared_times(index, keys, reader)
    return keys, index


def _filled(columns: list[Column], reader: ColumnReader) -> list[Column]:
    empty = {column for column in columns if reader.is_empty(column)}
    reader.leave_out("empty", (column.title for column in columns if column in empty and column.title))
    return [column for column in columns if column not in empty]


def _with_distinct_names(columns: list[Column], notes: list[str]) -> list[Column]:
    counts = Counter(column.name for column in columns)
    if repeated := [name for name, count in counts.items() if count > 1]:
        notes.append(f"Added the series' position to the repeated names {listed(repeated)}.")
    return [replace(c, title=f"{c.name} ({c.position})") if counts[c.name] > 1 else c for c in columns]


def _time_across(columns: list[Column], reader: ColumnReader) -> list[Column]:
    """The columns that time runs along, if most columns of numbers are named by a time and none holds one."""
    forced, times = reader.options.transpose, dict.fromkeys(c for c in columns if time_in_name(c.title or ""))
    if not forced and (forced is False or reader.options.time is not None or len(times) < 3):
        return []
    others = [column for column in columns if column not in times]
    labels = label_columns(others, reader)
    numeric = [column for column in others if column not in labels]
    if len(times) <= len(numeric):
        return [c for c in columns if c not in labels and c.title != ""] if forced else []
    down = [c for c in others if holds_dates(c) or (c in numeric and is_time_name(c.name))]
    # With no names for the rows, 2001, 2002 and 2003 may as well be three series.
    codes = not labels and len(times) < 6 and all(column.name.isdigit() for column in times)
    return list(times) if forced or (all(map(repeats, down)) and not codes) else []


def _turned(across: list[Column], columns: list[Column], reader: ColumnReader) -> list[Column]:
    """Each row as a column."""
    if reader.options.time:
        reader.options.refuse("a table with time across the columns", "time")
    others = sorted(set(columns) - set(across), key=lambda column: column.position)
    labels, n_rows = label_columns(others, reader) or others[:1], len(across[0].cells)
    keys = tell_apart(labels, np.zeros(n_rows, dtype=np.int64)) or labels[:1]
    names = row_names(keys) if keys else np.full(n_rows, None)
    reader.notes.append(
        f"Time runs across the columns, so the table was turned: each row is a series, named by "
        f"{listed(key.name for key in keys) or 'its number'}. If not, use {option('transpose', False)}."
    )
    reader.leave_out("not a time", (column.name for column in others if column not in keys))
    # A fault in a row that is not asked for must not stop the reading.
    wanted = set(reader.options.columns or ())
    rows = np.flatnonzero(pd.Index(names).isin(wanted)) if set() < wanted <= set(names) else np.arange(n_rows)
    values = iter(reader.table([replace(c, cells=c.cells.take(rows), lines=c.lines[rows]) for c in across]).T)
    positions = np.array([column.position for column in across])
    series = [Column(names[i], int(i) + 1, pa.chunked_array([next(values)]), positions) for i in rows]
    return _filled(series, reader)


def _choose(columns: list[Column], stem: str, reader: ColumnReader) -> dict[str, Column]:
    """The columns to read as numbers, by the name each series gets."""
    by_name, value = {column.name: column for column in columns}, reader.options.value
    if value is None:
        chosen = {name: by_name[name] for name in reader.options.columns or () if name in by_name}
    elif value in by_name:
        chosen = {stem or value: by_name[value]}
    else:  # "Open" takes "AAA Open" and "BBB Open"
        quotes = [(found[1], column) for column in columns if (found := quote_field(column.name))]
        chosen = {name: c for name, c in quotes if c.name.replace(name, "", 1).strip(" ._:-") == value}
        if not chosen:
            raise ValueError(f"{option('value', value)} is not among the columns {listed(by_name)}.")
    if kept := set(chosen.values()):
        reader.leave_out("not asked for", (column.name for column in columns if column not in kept))
        return chosen
    if not (chosen := {name: column for name, column in by_name.items() if reader.is_numeric(column)}):
        first = f"{columns[0].place(0)}. " if columns else ""
        raise ValueError(f"Found no series of numbers. {first}Check {option('sep')} and {option('time')}.")
    reader.leave_out("text", (name for name in by_name if name not in chosen))
    if closes := _closes(list(chosen.values()), stem):
        names = [column.name for column in closes.values()]
        others = listed(name for name in chosen if name not in names)
        reader.notes.append(f"Read as a price export: kept {listed(names)} and left out {others}.")
    return closes or chosen


def _closes(columns: list[Column], stem: str) -> dict[str, Column]:
    """The (adjusted) close of each instrument in an open-high-low-close export; otherwise nothing."""
    instruments: dict[str, dict[str, list[Column]]] = defaultdict(lambda: defaultdict(list))
    for column in columns:
        if found := quote_field(column.name):
            instruments[found[1]][found[0]].append(column)
    closes = {}
    for instrument, fields in instruments.items():
        plain = sorted(fields["close"], key=lambda column: "close" not in column.name.lower())
        alone = sum(map(len, fields.values())) == len(columns) > 1
        is_export = len(fields["range"]) >= 2 or (alone and any("close" in c.name.lower() for c in columns))
        if is_export and (candidates := fields["adjusted"] + plain):
            closes[instrument or stem or candidates[0].name] = candidates[0]
    return closes


def _pivoted(
    frame: pd.DataFrame, keys: list[Column], titles: list[str], reader: ColumnReader
) -> pd.DataFrame:
    key_titles = listed(key.name for key in keys)
    named_value = [j for j, title in enumerate(titles) if is_named(title, "value|obs value")]
    if len(titles) > 1 and not named_value:
        raise ValueError(
            f"This is a long table with names in {key_titles}, but any of {listed(titles)} could hold "
            f"the values. Choose one with {option('value')}."
        )
    j, names = named_value[0] if named_value else 0, row_names(keys)
    reader.leave_out("not the values", titles[:j] + titles[j + 1 :])
    if (names == "").any():
        raise ValueError(f"{keys[0].place((names == '').argmax())}, but every row needs a name. Mend it.")
    series = pd.unique(names).tolist()
    reader.options.check_cells(frame.index.nunique(), len(series))
    long = frame.iloc[:, [j]].set_axis(pd.MultiIndex.from_arrays([frame.index, names]))
    wide: pd.DataFrame = _without_duplicates(long, keys[0].lines, reader).iloc[:, 0].unstack()
    reader.notes.append(f"Read as a long table: names in {key_titles}, values in {quoted(titles[j])}.")
    return wide.reindex(columns=series).sort_index()


def _without_duplicates(frame: pd.DataFrame, lines: Integers, reader: ColumnReader) -> pd.DataFrame:
    repeated, keep = frame.index.duplicated(), reader.options.duplicates
    if not repeated.any():
        return frame
    if keep is None:
        label = frame.index[second := int(repeated.argmax())]
        time, *name = label if isinstance(label, tuple) else [label]
        when, first = " for ".join([label_text(time), *map(quoted, name)]), frame.index.isin([label]).argmax()
        raise ValueError(
            f"Rows {lines[first]} and {lines[second]} have the same date or time, {when} "
            f"({counted(repeated.sum(), 'duplicate')} in all). {_remedy_for_duplicates(frame)}"
        )
    reader.notes.append(f"Merged {counted(repeated.sum(), 'duplicate date')}, keeping the {keep}.")
    if keep == "mean":
        return frame.groupby(level=list(range(frame.index.nlevels)), sort=False).mean()
    return frame[~frame.index.duplicated("first" if keep == "first" else "last")]


def _remedy_for_duplicates(frame: pd.DataFrame) -> str:
    """Only options that neither stack units nor throw away much of the table."""
    repeated = frame.index.duplicated()
    times = frame.index.to_numpy()
    oldest_first = frame.index.nlevels == 1 and times[0] <= times[-1]
    keep_all = f", or keep all rows with {option('time', False)}" if oldest_first else ""
    n_copies = frame.reset_index(allow_duplicates=True).duplicated().sum()
    if repeated.sum() - n_copies <= max(3, len(frame) / 10):
        return f"Keep one with {option('duplicates', 'first')}, 'last' or 'mean'{keep_all}."
    place = frame.groupby(level=list(range(frame.index.nlevels))).cumcount().to_numpy()
    by_place = frame.groupby(np.minimum(place, 1))
    differ = (by_place.median().diff().abs().iloc[-1] > by_place.std().min()).any()
    if differ or not (frame.index.is_monotonic_increasing or frame.index.is_monotonic_decreasing):
        return "The rows seem to belong to several units. Add a column that names each row's unit."
    return f"Take each time's mean with {option('duplicates', 'mean')}{keep_all}."


def _in_time_order(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    if frame.index.is_monotonic_increasing:
        return frame
    order = "newest first" if frame.index.is_monotonic_decreasing else "out of order"
    notes.append(f"The rows were {order}, and are now oldest first.")
    return frame.sort_index()
