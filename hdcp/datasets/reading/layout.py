"""Where the table is among the cells: titles above it, its body, blank rows within, footers below."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from hdcp.datasets.reading.cells import Column, Grid, Integers, matches
from hdcp.datasets.reading.dates import is_ordered
from hdcp.datasets.reading.header import find_names, is_header, is_numeric_header, is_run_of_years
from hdcp.datasets.reading.options import Options, counted, option, quoted
from hdcp.datasets.reading.vocabulary import VALUES, Kind, is_time_name, kind_of, time_in_name

_PADDING = " \t\n\x00\u00a0\u200b\u2009\u202f\u3000\ufeff"
_EDGE_ROWS, _EDGE_COLUMNS = 300, 30
_FEWEST_TABLE_ROWS = 8  # a shorter block above a much longer one describes it
_MOST_TITLE_ROWS = 4
_COMMENT = "^#( |$|[A-Z]?[a-z])"
_RULE = r"[-=+ ]*-{4}[-=+ ]*|\*{3,} +"
_SUMMARY = re.compile(
    r"(?i)\W*(grand |sub)?(totals?|sum|summe|gesamt|mean|average|avg|mittelwert|moyenne|median|min|max"
    r"|minimum|maximum|highest|lowest|count|rows|std|stdev|sd|source|quelle|notes?)\b"
)


def find_table(grid: Grid, sep: str | None, options: Options, notes: list[str]) -> list[Column]:
    """The columns of the body, with their names. Whatever else the file holds goes into the notes."""
    filled = np.zeros(len(grid.lines), dtype=bool)
    used = []
    for j in range(len(grid.columns)):
        grid.columns[j] = pc.utf8_trim(grid.columns[j], _PADDING)
        if (lengths := pc.binary_length(grid.columns[j]).to_numpy()).any():
            filled |= lengths > 0
            used.append(j)
    if not used:
        raise ValueError("The file is empty.")
    rows = np.flatnonzero(filled)
    rows = rows[: max(len(rows) - options.skip_footer, 0)]
    if not len(rows):
        raise ValueError(f"No rows are left after {option('skip_footer')}.")
    top, bottom = _first_table(replace(grid, columns=[grid.columns[j] for j in used[:_EDGE_COLUMNS]]), rows)
    start, stop = (top + i for i in _body(grid, rows[top:bottom], used, options, notes))
    above = rows[: 0 if options.header is False else start]
    names, naming = find_names(grid, above, rows[start:stop], spaced=sep == " ")
    body = _without_interruptions(grid, rows[start:stop], rows[:start], used, notes)
    _note_rows(notes, grid, np.setdiff1d(rows[:start], naming), "above the table")
    _note_rows(notes, grid, np.flatnonzero(filled)[stop:], "below the table")
    if bottom + 2 < len(rows):
        skip = option("skip_rows", int(grid.lines[rows[bottom]]) - 1)
        notes.append(f"Read only the first table. For the next one, use {skip}.")
    lines, first = grid.lines[body], int(body[0])
    # Under the header of a single column, a blank line may well be a gap.
    if blank := _blank_lines(grid, rows[start - bool(names and len(used) == 1) : stop]):
        notes.append(f"Skipped {counted(blank, 'blank line')} inside the table.")
    unbroken = body[-1] - first + 1 == len(body)
    for j in used:
        grid.columns[j] = grid.columns[j].slice(first, len(body)) if unbroken else grid.columns[j].take(body)
    return [Column(names[j] if names else None, j + 1, grid.columns[j], lines) for j in used]


def _count_values(row: list[str]) -> int:
    return 0 if re.match(_COMMENT, row[0]) else sum(kind_of(cell) in VALUES for cell in row)


def _first_table(grid: Grid, rows: Integers) -> tuple[int, int]:
    """The positions in ``rows`` between which the first table lies, unless it only describes the next."""
    blocks = list(pairwise([*_table_starts(grid, rows), len(rows)]))
    fewest = min(_FEWEST_TABLE_ROWS, max(bottom - top for top, bottom in blocks) / 2)
    for top, bottom in blocks:
        inside = rows[np.linspace(top, bottom - 1, 8, dtype=int)[1:-1]]
        if bottom - top > fewest and np.median([_count_values(grid.row(i)) for i in inside]) >= 2:
            return top, bottom
    return 0, len(rows)


def _table_starts(grid: Grid, rows: Integers) -> list[int]:
    """A table begins at a new header or title that is set apart, or where words part two forms of time."""
    first_cells = grid.columns[0].take(rows)
    has_number = matches(first_cells, r"^\W?\d")
    is_comment = matches(first_cells, _COMMENT)
    last_number = np.maximum.accumulate(np.where(has_number, np.arange(len(rows)), 0))
    after_blank = _soon_after_a_blank_line(grid.lines[rows])
    may_head = ~has_number & ~is_comment & (after_blank | np.roll(has_number, -1))

    starts = [0]
    for i in np.flatnonzero(may_head[1:-1]) + 1:
        earlier, above, row, below = map(grid.row, rows[[last_number[i], i - 1, i, i + 1]])
        has_title = not (_count_values(above) or is_comment[i - 1])
        is_set_apart = after_blank[i] or has_title or not row[0] or is_time_name(row[0])
        if not is_set_apart:
            continue
        forms = _forms_of_time(earlier[0], below[0])
        if len(forms) > 1:
            starts.append(int(i))
            continue
        is_as_wide = abs(grid.widths[rows[i]] - grid.widths[rows[i + 1]]) < 2
        heads_times = has_title and forms and any(row[1:])
        if not (is_as_wide and (is_header(row, below) or heads_times)):
            continue
        # A header that only repeats, under no new title, comes from pasting files together.
        seen = [grid.row(k) for k in rows[starts[-1] : i - 1][:50]]
        if row not in seen or (has_title and above not in seen):
            starts.append(int(i))
    return starts


def _soon_after_a_blank_line(lines: Integers) -> NDArray[np.bool_]:
    """For each row, whether at most a few rows of title stand between it and a blank line."""
    steps = np.diff(lines, prepend=0)
    follows_blank = steps > np.median(steps)
    return np.convolve(follows_blank, np.ones(_MOST_TITLE_ROWS))[: len(lines)] > 0


def _forms_of_time(*cells: str) -> set[int]:
    """Years, months and days differ in their pairs of digits."""
    return {len(re.findall(r"\d\d?", cell)) for cell in cells if time_in_name(cell)}


def _blank_lines(grid: Grid, rows: Integers) -> int:
    skipped = int(grid.lines[rows[-1]] - grid.lines[rows[0]]) + 1 - len(rows)
    breaks = (pc.sum(pc.count_substring(column.take(rows[:-1]), "\n")).as_py() for column in grid.columns)
    return skipped and max(skipped - int(sum(breaks)), 0)


class _Edges:
    """The kinds of cell in the first and last rows, set against the kind that each column usually holds."""

    def __init__(self, grid: Grid, rows: Integers, used: list[int], options: Options) -> None:
        n = len(rows)
        self.positions = np.union1d(np.arange(min(n, _EDGE_ROWS)), np.arange(max(n - _EDGE_ROWS, 0), n))
        spread = np.linspace(0, len(used) - 1, _EDGE_COLUMNS).astype(int)
        columns = sorted({*used[:5], *(used[j] for j in spread)})
        texts = [grid.columns[j].take(rows[self.positions]).to_pylist() for j in columns]
        missing = {word.lower() for word in options.na_values if kind_of(word) is Kind.TEXT}
        self.texts = np.array(texts, dtype=object).T
        kinds = np.array([[Kind.MISSING if c.lower() in missing else kind_of(c) for c in t] for t in texts]).T
        with_numbers = kinds[(kinds == Kind.NUMBER).any(axis=1)]
        if not with_numbers.size:
            raise ValueError(
                f"Found no rows of numbers. If the cells are not told apart, use {option('sep')}; "
                "if the file has only a header, export it again."
            )
        choices = np.array([Kind.EMPTY, Kind.NUMBER, Kind.DATE, Kind.TEXT])
        counts = (with_numbers[:, :, None] == choices).sum(axis=0) * [0, 1, 1, 1]
        usual = choices[counts.argmax(axis=1)]
        usual[counts[:, 1:].sum(axis=1) <= (len(with_numbers) > 3)] = Kind.EMPTY  # a side remark
        # A word that stands in one row after another, such as M, marks gaps and is no title.
        echo = (self.texts[1:] == self.texts[:-1]) & np.char.isalpha(self.texts[1:].astype("U20"))
        echo = np.pad(echo, [(1, 0), (0, 0)]) | np.pad(echo, [(0, 1), (0, 0)])
        kinds[echo & (usual == Kind.NUMBER)] = Kind.MISSING
        of_values, dates = np.isin(usual, VALUES), np.flatnonzero(usual == Kind.DATE)
        self.usual, self.kinds, self.n_value_columns = usual, kinds, int(of_values.sum())
        self.fitting = (kinds == usual)[:, of_values].sum(axis=1)
        self.clashing = ((kinds != usual) & (kinds > Kind.MISSING))[:, of_values].sum(axis=1)
        # A row of the body counts even if it is faulty: that must be reported, not skipped.
        is_rule = np.array([bool(re.fullmatch(_RULE, " ".join(row))) for row in self.texts])
        only_gaps = (self.clashing == 0) & (kinds == Kind.MISSING).any(axis=1) & ~is_rule
        self.is_data, self.has_dates = (self.fitting >= self.clashing.clip(1)) | only_gaps, dates.size > 0
        ticks = [int(text) for text in texts[0] if re.fullmatch("[0-9]{1,18}", text)]
        if dates.size:
            mistyped = [bool(re.search(r"(\d\D*){5}|^\d{4}$", text)) for text in texts[dates[0]]]
            self.is_data = (kinds[:, dates[0]] == Kind.DATE) | (mistyped & (self.fitting > 0))
        elif len(ticks) > max(3, len(kinds) / 2) and is_ordered(ticks):
            no_time = r"\D*" if time_in_name(str(ticks[0])) else r"\D*:"  # beside a row of codes
            self.is_data &= [not re.fullmatch(no_time, text) for text in texts[0]]

    def is_footer(self, i: int) -> bool:
        label = next((text for text in self.texts[i] if text), "")
        if _SUMMARY.match(label) and not (self.has_dates and self.is_data[i]):
            column = list(self.texts[i]).index(label)
            return bool(self.usual[column] != Kind.TEXT or (self.texts[:, column] == label).sum() == 1)
        if self.is_data[i]:
            return False
        if self.n_value_columns == 1:  # only its form can tell a footer from a stray word
            return len(label.split()) > 2 or bool(re.search(r":|^# |^\W*$", label))
        return bool(2 * self.fitting[i] < self.n_value_columns)


def _body(grid: Grid, rows: Integers, used: list[int], options: Options, notes: list[str]) -> tuple[int, int]:
    """The first position of the body in ``rows``, and the one after its last."""
    edges = _Edges(grid, rows, used, options)
    clean = np.where(edges.is_data & (edges.clashing == 0), edges.fitting, 0)[:_EDGE_ROWS]
    clean = clean if clean.any() else edges.fitting
    start = int((clean >= min(edges.n_value_columns // 2 + 1, max(clean.max(), 1))).argmax())
    while start and edges.is_data[start - 1]:
        start -= 1
    if len(used) == 1 and start > 1 and grid.lines[rows[start - 1]] == grid.lines[rows[start - 2]] + 1:
        upper, lower = edges.texts[start - 2 : start, 0]
        # A title over a name, or a name over a stray word? In doubt, the word is reported.
        start -= bool(re.fullmatch(r"\w+", upper) or re.search(r"(?i)^#\S|\d[.,]\d|^.?inf(inity)?$", lower))
    last = len(edges.positions) - 1
    while last > start and edges.is_footer(last):
        last -= 1
    above = edges.kinds[start - 1] if start else np.zeros(0)
    named = 2 * (above > Kind.EMPTY).sum() > edges.n_value_columns
    if options.header is not False and start < last and is_run_of_years(*edges.texts[start : start + 2]):
        start += 1
    elif options.header is not None:
        start += options.header and not named
    elif not named and is_numeric_header(edges.texts[start : last + 1], edges.usual, grid.lines[rows[start]]):
        notes.append(
            f"Took the numbers in row {grid.lines[rows[start]]} as names. If they are data, "
            f"use {option('header', False)}."
        )
        start += 1
    if start > last:
        raise ValueError("Found a header but no rows below it.")
    return start, int(edges.positions[last]) + 1


def _without_interruptions(
    grid: Grid, body: Integers, above: Integers, used: list[int], notes: list[str]
) -> Integers:
    """Drop comments, and the repeats of the header that come from pasting files together."""
    first = grid.columns[used[0]].take(body)
    dropped = np.array(matches(first, _COMMENT))
    if len(above) and any(kind_of(cell) is Kind.TEXT for cell in grid.row(above[-1])[:_EDGE_COLUMNS]):
        header = grid.row(above[-1])
        repeats = np.flatnonzero(pc.equal(first, header[used[0]]).to_numpy())
        for j in used[1:] if repeats.size else []:
            repeats = repeats[pc.equal(grid.columns[j].take(body[repeats]), header[j]).to_numpy()]
        dropped[repeats] = True
    if dropped.all():
        return body
    _note_rows(notes, grid, body[dropped], "of comments or repeated names inside the table")
    return np.compress(~dropped, body)


def _note_rows(notes: list[str], grid: Grid, rows: Integers, where: str) -> None:
    if len(rows):
        text = quoted(" ".join(filter(None, grid.row(rows[0]))))
        notes.append(f"Skipped {counted(len(rows), 'row')} {where}, from row {grid.lines[rows[0]]}: {text}.")
