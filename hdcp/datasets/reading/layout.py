"""Where the table is among the cells: titles above it, its body, blank rows within, footers below."""

import re

import numpy as np
import pyarrow.compute as pc

from hdcp.datasets.reading.cells import Column, Grid, Integers
from hdcp.datasets.reading.header import find_names, is_numeric_header
from hdcp.datasets.reading.kinds import Kind, kind_of
from hdcp.datasets.reading.options import Options, counted, option, quoted

_PADDING = " \t\n\x00\u00a0\u200b\u2009\u202f\u3000\ufeff"
_EDGE_ROWS, _EDGE_COLUMNS = 300, 30
_SUMMARY = re.compile(
    r"(?i)\W*(grand |sub)?(totals?|sum|summe|gesamt|mean|average|avg|mittelwert|moyenne|median|min|max"
    r"|minimum|maximum|highest|lowest|count|rows|std|stdev|sd|source|quelle|notes?)\b"
)


def find_table(grid: Grid, options: Options, notes: list[str]) -> list[Column]:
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
    start, stop = _body(grid, rows, used, options, notes)
    names, titles = find_names(grid, rows[:start], rows[start:stop], options)
    body = _without_interruptions(grid, rows[start:stop], rows[:start], used, notes)
    _note_rows(notes, grid, titles, "above the table")
    _note_rows(notes, grid, np.flatnonzero(filled)[stop:], "below the table")
    lines, first = grid.lines[body], int(body[0])
    # Under the header of a single column, a blank line may well be a gap.
    if blank := _blank_lines(grid, rows[start - bool(names and len(used) == 1) : stop]):
        notes.append(f"Skipped {counted(blank, 'blank line')} inside the table.")
    unbroken = body[-1] - first + 1 == len(body)
    for j in used:
        grid.columns[j] = grid.columns[j].slice(first, len(body)) if unbroken else grid.columns[j].take(body)
    return [Column(names[j] if names else None, j + 1, grid.columns[j], lines) for j in used]


def _blank_lines(grid: Grid, rows: Integers) -> int:
    skipped = int(grid.lines[rows[-1]] - grid.lines[rows[0]]) + 1 - len(rows)
    if not skipped:
        return 0
    breaks = sum(pc.sum(pc.count_substring(column.take(rows[:-1]), "\n")).as_py() for column in grid.columns)
    return max(skipped - int(breaks), 0)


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
        of_values, dates = np.isin(usual, (Kind.NUMBER, Kind.DATE)), np.flatnonzero(usual == Kind.DATE)
        self.usual, self.kinds, self.n_value_columns = usual, kinds, int(of_values.sum())
        self.fitting = (kinds == usual)[:, of_values].sum(axis=1)
        self.clashing = ((kinds != usual) & (kinds > Kind.MISSING))[:, of_values].sum(axis=1)
        self.dated = None
        if dates.size:
            mistyped = [len(re.findall(r"\d", text)) >= 5 for text in self.texts[:, dates[0]]]
            self.dated = (kinds[:, dates[0]] == Kind.DATE) | (mistyped & (self.fitting > 0))

    def is_data(self, i: int) -> bool:
        """A row of the body, even a faulty one: that must be reported, not skipped."""
        if self.dated is not None:
            return bool(self.dated[i] and self.clashing[i] < self.n_value_columns)
        only_gaps = not self.clashing[i] and (self.kinds[i] == Kind.MISSING).any()
        return bool(self.fitting[i] >= max(self.clashing[i], 1) or only_gaps)

    def is_footer(self, i: int) -> bool:
        label = next((text for text in self.texts[i] if text), "")
        if _SUMMARY.match(label) and not (self.dated is not None and self.dated[i]):
            column = list(self.texts[i]).index(label)
            return bool(self.usual[column] != Kind.TEXT or (self.texts[:, column] == label).sum() == 1)
        if self.is_data(i):
            return False
        n_words = len(label.split())
        if self.n_value_columns == 1:  # only its form can tell a footer from a stray word
            return n_words > 2 or ":" in label or label.startswith("# ") or not re.search(r"\w", label)
        return bool(2 * self.fitting[i] < self.n_value_columns)


def _body(grid: Grid, rows: Integers, used: list[int], options: Options, notes: list[str]) -> tuple[int, int]:
    """The first position of the body in ``rows``, and the one after its last."""
    if not len(rows):
        raise ValueError(f"No rows are left after {option('skip_footer')}.")
    edges = _Edges(grid, rows, used, options)
    clean = np.where(edges.clashing == 0, edges.fitting, 0)[:_EDGE_ROWS]
    start = int((clean >= min(edges.n_value_columns // 2 + 1, max(clean.max(), 1))).argmax())
    while start and edges.is_data(start - 1):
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
    if options.header is not None:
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
    dropped = np.array(pc.match_substring_regex(first, "^#( |$|[A-Z]?[a-z])").to_numpy())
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
