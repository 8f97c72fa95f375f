"""`read_panel`: each file to a frame, and several frames to one."""

import os
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from hdcp.datasets.reading import binary, delimited, source
from hdcp.datasets.reading.cells import Column, tidy_name
from hdcp.datasets.reading.gap_codes import warn_of_gap_codes
from hdcp.datasets.reading.layout import find_table
from hdcp.datasets.reading.numbers import ColumnReader
from hdcp.datasets.reading.options import Options, listed, option
from hdcp.datasets.reading.series import to_frame

DEFAULT_MEGABYTES = 1000


def read_panel(
    path_or_paths: str | os.PathLike[str] | Iterable[str | os.PathLike[str]],
    *,
    columns: str | Iterable[str] | None = None,
    time: str | Literal[False] | None = None,
    transpose: bool | None = None,
    value: str | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal: Literal[".", ","] | None = None,
    duplicates: Literal["first", "last", "mean"] | None = None,
    na_values: str | Iterable[str] = (),
    header: bool | None = None,
    skip_rows: int = 0,
    skip_footer: int = 0,
    sep: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    max_megabytes: float = DEFAULT_MEGABYTES,
) -> pd.DataFrame:
    """Read a table as people save it: CSV, TSV, xlsx, Parquet or npy, gzipped or not.

    The layout is worked out from the content. Where a file is ambiguous, a ValueError names the option
    that settles it; no option is needed otherwise.

    Parameters
    ----------
    path_or_paths : path or list of paths
        Local files, or ``"-"`` for standard input. Several are joined on their dates.
    columns : list of str, optional
        The series to keep, in this order. Without a header they are called "1", "2", ...
    time : str or False, optional
        The time column. False keeps the rows in the file's order, without labels. In a table that
        mixes frequencies, "years", "quarters", "months" or "days" keeps those rows.
    transpose : bool, optional
        Whether time runs across the columns. By default it does if the header holds years or dates.
    value : str, optional
        The column with the values, in a long table or a price export (by default its adjusted close).
    date_order : {"dmy", "mdy", "ymd"}, optional
        How to read ``01/02/03``.
    decimal : {".", ","}, optional
        The decimal mark.
    duplicates : {"first", "last", "mean"}, optional
        What to keep of rows with the same date.
    na_values : list of str
        Further spellings of a missing value, such as ``"-999"``.
    header : bool, optional
        Whether the table's first row holds names.
    skip_rows, skip_footer : int
        Lines to pass over at the top, and rows that are not blank at the bottom.
    sep, encoding : str, optional
        The separator and the encoding of a text file.
    sheet : str, optional
        The sheet of a workbook.
    max_megabytes : float
        The limit on each file once unpacked, and on the table at 8 bytes a cell.

    Returns
    -------
    DataFrame, shape (T, d)
        Floats, oldest row first, with NaN for gaps. ``attrs["notes"]`` lists, as sentences, all that was
        left out, reordered or assumed. ``attrs["warnings"]`` names numbers that seem to stand for gaps,
        and rows that may be several units stacked.

    Raises
    ------
    ValueError
        If a file is faulty, ambiguous or too large. The message gives the place and the remedy.
    OSError
        If a file cannot be opened.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = pathlib.Path(folder, "kurse.csv")
    ...     _ = file.write_text("Datum;DAX\\n14.01.2020;13.456,49\\n13.01.2020;13.451,52\\n")
    ...     panel = read_panel(file)
    >>> panel["DAX"].tolist()
    [13451.52, 13456.49]
    >>> panel.attrs["notes"]
    ['The rows were newest first, and are now oldest first.']
    """
    columns = None if columns is None else tuple(map(tidy_name, _texts(columns)))
    time, na_values = time if time is None or time is False else str(time), _texts(na_values)
    options = Options(**{name: given for name, given in locals().items() if name != "path_or_paths"})
    paths = _paths(path_or_paths)
    frames, notes, warnings = {}, [], []
    for path in paths:
        own: list[str] = []
        try:
            frames[path], doubts = _read(path, options, own)
        except ValueError as error:
            raise ValueError(f"{_shown(path)}: {error}") from None
        notes += [f"{_shown(path)}: {note}" for note in own] if len(paths) > 1 else own
        warnings += doubts
    panel = _selected(_joined(frames, options, notes) if len(paths) > 1 else frames[paths[0]], options, notes)
    panel.attrs = {"notes": notes, "warnings": warnings + warn_of_gap_codes(panel)}
    return panel


def _texts(names: Any) -> tuple[str, ...]:
    return tuple(map(str, names if isinstance(names, Iterable) and not isinstance(names, str) else [names]))


def _paths(given: Any) -> list[str]:
    paths = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    is_table = hasattr(given, "read") or hasattr(given, "columns")
    if is_table or not (paths and all(isinstance(path, str | os.PathLike) for path in paths)):
        raise ValueError(f"Give the path of a file, or a list of paths; got a {type(given).__name__}.")
    names = [os.fspath(path) for path in paths]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(f"The file {listed(repeated)} is given twice.")
    return names


def _shown(path: str) -> str:
    return "standard input" if path == source.STANDARD_INPUT else path if path.isprintable() else ascii(path)


def _stem(path: str) -> str:
    name = Path(path).name.encode(errors="replace").decode()
    stem = re.sub(r"(?i)(\.[a-z]{2,7})?(\.gz)?$", "", name)
    return "" if path == source.STANDARD_INPUT else tidy_name(stem)


def _read(path: str, options: Options, notes: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """One file's series, and the warnings about its layout."""
    columns, sep = _columns(path, options, notes)
    reader = ColumnReader(columns, sep, options, notes)
    return to_frame(columns, _stem(path), reader), reader.warnings


def _columns(path: str, options: Options, notes: list[str]) -> tuple[list[Column], str | None]:
    """The format is told by the first bytes, as the file's name may be missing or wrong."""
    data = source.load(path, options)
    if data.startswith((b"PAR1\x15", b"\x93NUMPY")):
        options.refuse("Parquet or npy", "sep", "encoding", "sheet", "header", "skip_rows", "skip_footer")
        if data.startswith(b"PAR1"):
            return binary.read_parquet(data, options, notes), None
        return binary.read_npy(data, options), None
    if data.startswith(b"PK\x03\x04"):
        options.refuse("a workbook", "sep", "encoding")
        grid, sep = binary.read_workbook(data, options, notes), None
    else:
        options.refuse("a text file", "sheet")
        data = source.as_utf8(data, options.encoding, notes)
        grid, sep = delimited.split(data, options)
    del data  # as large as the cells, and no longer needed
    return find_table(grid, sep, options, notes), sep


def _joined(frames: dict[str, pd.DataFrame], options: Options, notes: list[str]) -> pd.DataFrame:
    """Side by side, on every date that any file has."""
    if bare := [path for path, frame in frames.items() if isinstance(frame.index, pd.RangeIndex)]:
        raise ValueError(f"{_shown(bare[0])} has no dates to join on. Name them with {option('time')}.")
    indexes = [frame.index for frame in frames.values()]
    days = [index.normalize() for index in indexes if isinstance(index, pd.DatetimeIndex)]
    if len(days) == len(frames) and all(index.is_unique for index in days):
        if not all(map(pd.Index.equals, days, indexes)):
            notes.append("Each file has one row a day, so the times of day were dropped to join them.")
        indexes = list(days)
    if len({"number" if index.dtype.kind in "if" else str(index.dtype) for index in indexes}) > 1:
        firsts = ", ".join(f"{_shown(path)} starts at {frame.index[0]}" for path, frame in frames.items())
        raise ValueError(f"The files measure time differently and cannot be joined: {firsts}.")
    every_time = indexes[0].append(indexes[1:]).unique().sort_values().rename(indexes[0].name)
    options.check_cells(len(every_time), sum(frame.shape[1] for frame in frames.values()))
    parts = [part.reindex(every_time) for part in map(pd.DataFrame.set_axis, frames.values(), indexes)]
    notes.append(f"Joined {len(frames)} files on their dates.")
    return pd.concat(parts, axis=1).set_axis(_distinct_names(frames), axis=1)


def _distinct_names(frames: dict[str, pd.DataFrame]) -> list[str]:
    """A name that several files use gives way to the file's name, or failing that its path."""
    counts = Counter(name for frame in frames.values() for name in frame.columns)
    for label in (_stem, _shown):
        names = [
            name if counts[name] == 1 else label(path) if frame.shape[1] == 1 else f"{label(path)} {name}"
            for path, frame in frames.items()
            for name in frame.columns
        ]
        if all(names) and len(set(names)) == len(names):
            break
    return names


def _selected(panel: pd.DataFrame, options: Options, notes: list[str]) -> pd.DataFrame:
    if options.columns is None:
        return panel
    if unknown := [name for name in options.columns if name not in panel.columns]:
        raise ValueError(
            f"{option('columns')} names {listed(unknown)}, but no series with values is called that. "
            f"Found {listed(panel.columns, 25)}."
        )
    if others := [name for name in panel.columns if name not in options.columns]:
        notes.append(f"Left out as not asked for: {listed(others)}, and any dates that only they have.")
        panel = panel.dropna(how="all", subset=list(options.columns))
    return panel[list(options.columns)]
