"""From named columns to series: choose them, pivot a long table, and put the rows in time order."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from hdcp._input.labelled import label_text
from hdcp.datasets.reading.cells import Column, Integers, tidy_name
from hdcp.datasets.reading.kinds import Kind, kind_of
from hdcp.datasets.reading.numbers import NumberReader
from hdcp.datasets.reading.options import Options, counted, listed, option, quoted
from hdcp.datasets.reading.time_axis import find_time
from hdcp.datasets.reading.vocabulary import is_key_name, quote_field, words_of


def to_frame(
    columns: list[Column], stem: str, sep: str | None, options: Options, notes: list[str]
) -> pd.DataFrame:
    """One file's series. ``stem`` names the series of a price export."""
    if not columns or not len(columns[0].cells):
        raise ValueError("The table is empty.")
    numbers = NumberReader(columns, options, sep)
    empty = {column for column in columns if numbers.is_empty(column)}
    _note_left_out(notes, "empty", [column for column in columns if column in empty and column.title])
    index, rest = find_time([c for c in columns if c not in empty], numbers, options, notes)
    rest = _with_distinct_names(rest, notes)
    if index is None and options.time is None:
        _refuse_time_across(rest)
    key = None if index is None or index.is_unique else _find_key(rest, index, numbers)
    chosen = _choose([column for column in rest if column is not key], stem, numbers, options, notes)
    values = np.empty((len(chosen), len(columns[0].cells)))
    for row, column in zip(values, chosen.values(), strict=True):
        row[:] = numbers.floats(column)
    notes += numbers.notes()
    frame = pd.DataFrame(values.T, index, list(chosen), copy=False)
    if index is None:
        return frame
    if key is not None:
        return _pivoted(frame, key, list(chosen.values()), options, notes)
    return _in_time_order(_without_duplicates(frame, columns[0].lines, options, notes), notes)


def _note_left_out(notes: list[str], why: str, columns: list[Column]) -> None:
    if columns:
        notes.append(f"Left out as {why}: {listed(column.name for column in columns)}.")


def _with_distinct_names(columns: list[Column], notes: list[str]) -> list[Column]:
    counts = Counter(column.name for column in columns)
    if repeated := [name for name, count in counts.items() if count > 1]:
        notes.append(f"Added the column's number to the repeated names {listed(repeated)}.")
    return [replace(c, title=f"{c.name} ({c.position})") if counts[c.name] > 1 else c for c in columns]


def _refuse_time_across(columns: list[Column]) -> None:
    dates = [column.name for column in columns[:20] if kind_of(column.name) is Kind.DATE]
    if len(dates) > max(2, len(columns[:20]) / 2):
        raise ValueError(
            f"The header holds dates ({listed(dates, 3)}), so time seems to run across the columns. "
            f"Transpose the table. If the dates do name series, use {option('time', False)}."
        )


def _find_key(columns: list[Column], index: pd.Index, numbers: NumberReader) -> Column | None:
    """The column of names that tells apart the rows of one date, if this is a long table."""
    times, best, most = pd.factorize(index)[0], None, index.nunique()
    if len(index) < 1.2 * most:  # a few repeated dates are a fault, not a format
        return None
    for column in sorted(columns, key=lambda column: not is_key_name(column.name)):
        may_name = is_key_name(column.name) or not numbers.is_numeric(column)
        if may_name or (len(columns) == 2 and column is columns[0]):
            names = pc.index_in(column.cells, pc.unique(column.cells)).to_numpy().astype(np.int64)
            pairs = len(pd.unique(names * len(index) + times))
            if pairs > most and names.max() < len(index) / (2 if may_name else 4):
                best, most = column, pairs
    return best


def _choose(
    columns: list[Column], stem: str, numbers: NumberReader, options: Options, notes: list[str]
) -> dict[str, Column]:
    """The columns to read as numbers, by the name each series gets."""
    by_name = {column.name: column for column in columns}
    if options.value is not None:
        if options.value not in by_name:
            raise ValueError(f"{option('value', options.value)} is not among the columns {listed(by_name)}.")
        chosen = {stem or options.value: by_name[options.value]}
    else:
        chosen = {name: by_name[name] for name in options.columns or () if name in by_name}
    if chosen:
        kept = set(chosen.values())
        _note_left_out(notes, "not asked for", [column for column in columns if column not in kept])
        return chosen
    chosen = {name: column for name, column in by_name.items() if numbers.is_numeric(column)}
    if not chosen:
        found = f"{columns[0].place(0)}. " if columns else ""
        raise ValueError(f"Found no series of numbers. {found}Check {option('sep')} and {option('time')}.")
    _note_left_out(notes, "text", [column for column in columns if column.name not in chosen])
    if closes := _closes(list(chosen.values()), stem):
        names = [column.name for column in closes.values()]
        others = listed(name for name in chosen if name not in names)
        notes.append(f"Read as a price export: kept {listed(names)} and left out {others}.")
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
        is_export = len(fields["range"]) >= 2 or (
            sum(map(len, fields.values())) == len(columns) > 1
            and any("close" in c.name.lower() for c in columns)
        )
        if is_export and (candidates := fields["adjusted"] + plain):
            closes[instrument or stem or candidates[0].name] = candidates[0]
    return closes


def _pivoted(
    frame: pd.DataFrame, key: Column, values: list[Column], options: Options, notes: list[str]
) -> pd.DataFrame:
    names = [column.name for column in values]
    named_value = [j for j, name in enumerate(names) if words_of(name) in ("value", "obs value")]
    if len(values) > 1 and not named_value:
        raise ValueError(
            f"This is a long table with names in {quoted(key.name)}, but any of {listed(names)} could hold "
            f"the values. Choose one with {option('value')}."
        )
    j = named_value[0] if named_value else 0
    _note_left_out(notes, "not the values", values[:j] + values[j + 1 :])
    spellings = pc.unique(key.cells)
    tidy = np.array(
        [tidy_name(str(name)).removesuffix("" if key.is_text else ".0") for name in spellings.to_pylist()]
    )
    codes, series = pd.factorize(tidy)
    codes = codes[pc.index_in(key.cells, spellings).to_numpy()]
    if "" in series:
        raise ValueError(
            f"{key.place(int((series[codes] == '').argmax()))}, but every row needs a name. Mend it."
        )
    index = frame.index.unique().sort_values()
    options.check_cells(len(index), len(series))
    pairs = pd.MultiIndex.from_arrays([frame.index, pd.Categorical.from_codes(codes, pd.Index(series))])
    long = _without_duplicates(frame.iloc[:, [j]].set_axis(pairs), key.lines, options, notes)
    wide = np.full((len(index), len(series)), np.nan)
    wide[
        index.get_indexer(long.index.get_level_values(0)),
        pd.Index(series).get_indexer(long.index.get_level_values(1)),
    ] = long.iloc[:, 0]
    notes.append(f"Read as a long table: names in {quoted(key.name)}, values in {quoted(names[j])}.")
    return pd.DataFrame(wide, index.rename(frame.index.name), series.tolist(), copy=False)


def _without_duplicates(
    frame: pd.DataFrame, lines: Integers, options: Options, notes: list[str]
) -> pd.DataFrame:
    repeated = frame.index.duplicated()
    if not repeated.any():
        return frame
    if options.duplicates is None:
        second = int(repeated.argmax())
        label = frame.index[second]
        first = int(frame.index.isin([label]).argmax())
        when = (
            f"{label_text(label[0])} for {quoted(label[1])}"
            if isinstance(label, tuple)
            else label_text(label)
        )
        raise ValueError(
            f"Rows {lines[first]} and {lines[second]} have the same date or time, {when} "
            f"({counted(repeated.sum(), 'duplicate')} in all). Say which to keep with "
            f"{option('duplicates', 'first')}, 'last' or 'mean', or keep all rows with "
            f"{option('time', False)}."
        )
    notes.append(f"Merged {counted(repeated.sum(), 'duplicate date')}, keeping the {options.duplicates}.")
    if options.duplicates == "mean":
        return frame.groupby(level=list(range(frame.index.nlevels)), sort=False).mean()
    return frame[~frame.index.duplicated("first" if options.duplicates == "first" else "last")]


def _in_time_order(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    if frame.index.is_monotonic_increasing:
        return frame
    order = "newest first" if frame.index.is_monotonic_decreasing else "out of order"
    notes.append(f"The rows were {order}, and are now oldest first.")
    return frame.sort_index()
