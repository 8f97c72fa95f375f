"""The names of the columns, from the rows just above the body."""

import re
from collections import Counter
from typing import Any

import numpy as np

from hdcp.datasets.reading.cells import Grid, Integers, tidy_name
from hdcp.datasets.reading.dates import is_ordered
from hdcp.datasets.reading.options import option
from hdcp.datasets.reading.vocabulary import (
    VALUES,
    Kind,
    is_named,
    is_time_name,
    kind_of,
    quote_field,
    time_in_name,
)

_MOST_HEADER_ROWS = 4
_MOST_METADATA_ROWS = 30
_NAMING_KEYS = (
    r"((series|variable|station) )?(title|name|code|id|key|label|description)|series|titel|titre|título"
)
_METADATA_KEYS = (
    r"(\w+ )*(units?|sources?|updated?|comments?|notes?|scale|multiplier|decimals|frequency|currency|type"
    r"|released?|published|einheit|quelle|stand|unité|unidad(es)?|fuente)( \w+)*"
)
_SENTENCE = re.compile(r"(\S+ ){5}[a-z]{4,}\. *$")


def is_header(row: list[str], below: list[str]) -> bool:
    """Whether a row has distinct names over the values of the next."""
    names = [name for name, cell in zip(row[1:], below[1:], strict=True) if kind_of(cell) in VALUES]
    named = all(kind_of(name) is Kind.TEXT for name in names) or is_time_name(row[0])
    return 0 < len(set(names) - {"", row[0]}) == len(names) and (named or is_run_of_years(row, below))


def is_run_of_years(row: Any, below: Any) -> bool:
    """Whether the numbers in a row are years or months in order, as over a table with time across."""
    above, under = ([cell for cell in cells if kind_of(cell) is Kind.NUMBER] for cells in (row, below))
    if len(above) < 3 or not all(map(time_in_name, above)) or (under and all(map(time_in_name, under))):
        return False
    steps = abs(np.diff([int(cell[:4]) for cell in above]))
    return is_ordered(above) and len(set(above)) == len(above) and bool(np.median(steps) <= 10)


def is_numeric_header(texts: Any, usual: Any, line: int) -> bool:
    """Whether the first of these rows, all numbers, names the columns: 0, 1, 2 or years or patient codes."""
    if len(texts) < 3 or Kind.DATE in map(kind_of, texts[0]):
        return False
    numeric = texts[:, usual == Kind.NUMBER]
    corner = numeric.shape[1] > 1 and kind_of(numeric[0, 0]) is not Kind.NUMBER and all(numeric[1:, 0])
    first, below = numeric[0, int(corner) :], numeric[1:, int(corner) :]
    if len(set(first)) < len(first) or not len(first):
        return False
    if all(re.fullmatch(r"[0-9.]+[A-Z%]", cell) for cell in first):
        return all(cell[-1:].isdigit() for cell in below[:5].flat)  # names such as 3M or 95%
    if all(re.fullmatch(r"[0-9]{1,18}", cell) for cell in first):
        codes = np.array([int(cell) for cell in first])
        counting = codes[0] <= 1 and (np.diff(codes) > 0).all() and codes[-1] - codes[0] == len(codes) - 1
        whole = np.mean([not re.search("[.,e]", cell) for cell in below.flat])
        if corner or (whole < 0.2 and (len(codes) > 2 or (counting and codes[-1] + len(codes) != 2))):
            return bool(whole < 0.2 or _rising(first))
        if len(codes) >= 6 and _rising(first) and not any(map(_rising, below)):
            return True
        doubtful = (counting and len(codes) > 3) or (whole < 0.2 and len(codes) == 2)
    else:
        doubtful = len(first) >= 10 and _rising(first) and not any(map(_rising, below))
    if doubtful:
        raise ValueError(
            f"Row {line} is ambiguous: its numbers could be names or data. "
            f"Use {option('header', True)} or {option('header', False)}."
        )
    return False


def _rising(cells: Any) -> bool:
    try:
        return bool((np.diff([float(cell) for cell in cells]) > 0).all())
    except ValueError:
        return False


def find_names(grid: Grid, above: Integers, body: Integers, spaced: bool) -> tuple[list[str], list[int]]:
    """One name for each column of the grid (none without a header), and the rows that gave them."""
    rows = {int(i): _cells_of(grid, i, body[0]) for i in above[-_MOST_HEADER_ROWS:]}
    in_use = [j for j, cell in enumerate(grid.row(body[0])) if cell]
    narrowest, widest = grid.widths[body].min(), grid.widths[body].max()
    block: list[int] = []
    for i in reversed(rows):
        n_names, n_cells = sum(bool(rows[i][j]) for j in in_use), sum(map(bool, rows[i]))
        # A sentence falls into more or fewer cells than the table has. Without spaces it may yet be a header.
        is_prose = (spaced and n_cells < narrowest - 1) or ((spaced or block) and n_cells > widest + 1)
        is_prose = is_prose or (_SENTENCE.search(" ".join(rows[i])) and not is_time_name(rows[i][0]))
        has_corner = not block and len(in_use) == 2 and rows[i][in_use[1]]  # as in ",price"
        if (2 * n_names > len(in_use) or has_corner) and not is_prose:
            block.insert(0, i)
            if is_time_name(rows[i][in_use[0]]) and grid.lines[i] > grid.lines[i - 1] + 1:
                break  # a blank line parts the header from what is above
        elif block or (i != above[-1] and grid.widths[i] != widest):  # pass over units, or a row of no values
            break
    if (naming := _above_metadata(grid, above, body, block)) is not None:
        names = _cells_of(grid, naming, body[0])
        corner_name = names[in_use[0]]
        names[in_use[0]] = corner_name if is_time_name(corner_name) else ""
        return names, [naming]
    if not block:
        return [], []
    if not spaced and block[0] - 1 in rows and _is_merged(rows[block[0] - 1], rows[block[0]]):
        block.insert(0, block[0] - 1)
    if len(block) > 1 and _is_merged(rows[block[0]], rows[block[1]]):
        upper = rows[block[0]]
        for j in range(1, len(upper)):
            upper[j] = upper[j] or upper[j - 1]
    chosen = _naming_rows({i: rows[i] for i in block}, in_use[1:] or in_use)
    names = [" ".join(filter(None, parts)) for parts in zip(*(rows[i] for i in chosen), strict=True)]
    if len(chosen) == 1:
        names = _aligned(names, grid, chosen[0], body)
    if len(chosen) > 1 or block[-1] != above[-1]:
        corner = [i for i in rows if i >= block[0] and is_time_name(rows[i][in_use[0]])]
        names[in_use[0]] = rows[corner[-1]][in_use[0]] if corner else ""
        chosen += corner
    return names, chosen


def _above_metadata(grid: Grid, above: Integers, body: Integers, block: list[int]) -> int | None:
    """The row that names the series, if rows such as "Unit" and "Source" stand between it and the dates.

    Each of those has its key where the header would have the time's name.
    """
    first = grid.row(body[0])
    corner, *in_use = [j for j, cell in enumerate(first) if cell]
    if not (in_use and len(above) > 1 and time_in_name(first[corner])):
        return None
    rows = {int(i): _cells_of(grid, i, body[0]) for i in above[-_MOST_METADATA_ROWS:]}

    def can_name(i: int) -> bool:
        key = rows[i][corner]
        names = [rows[i][j] for j in in_use]
        has_names = len(set(names)) == len(names) and all(kind_of(name) is Kind.TEXT for name in names)
        return has_names and (not key or is_time_name(key) or is_named(key, _NAMING_KEYS))

    naming = next(filter(can_name, rows), None)
    if naming is None or any(map(can_name, block)):
        return None
    below = [i for i in rows if i > naming]
    if not below or any(is_time_name(rows[i][corner]) for i in below):
        return None
    is_unbroken = grid.lines[body[0]] - grid.lines[naming] == len(below) + 1
    is_a_list = len(below) > 2 and is_unbroken and not is_named(rows[naming][corner], _NAMING_KEYS)
    return naming if is_a_list or is_named(rows[below[-1]][corner], _METADATA_KEYS) else None


def _is_merged(upper: list[str], lower: list[str]) -> bool:
    """Whether the upper row has a label over each repeat of the lower names, as merged cells leave it."""
    repeats = max(Counter(filter(None, lower)).values(), default=0)
    return 1 < repeats <= sum(map(bool, upper)) < len(upper)


def _cells_of(grid: Grid, i: int, first: int) -> list[str]:
    """A row as names, without the ``# `` that numpy.savetxt, or the ``% `` that Matlab, puts before them."""
    cells = [tidy_name(cell) for cell in grid.row(i)]
    if cells[0] in ("#", "%") and grid.widths[i] == grid.widths[first] + 1:
        return [*cells[1:], ""]
    return [cells[0].removeprefix("# "), *cells[1:]]


def _naming_rows(block: dict[int, list[str]], in_use: list[int]) -> list[int]:
    """Of several rows, such as names over units, the one that names the columns; or all that are needed."""
    of_quotes = [i for i in block if sum(quote_field(name) is not None for name in block[i][1:]) > 1]
    if len(block) > 1 and (tickers := [i for i in block if block[i][0].lower() in ("ticker", "symbols")]):
        return [*tickers[:1], *of_quotes[:1]]
    names = {i: [row[j] for j in in_use] for i, row in block.items()}
    distinct = {i: len(set(names[i]) - {""}) for i in block}
    words = {i: sum(name[:1].isalpha() for name in names[i]) for i in block}
    best = max(block, key=lambda i: (distinct[i], any(map(is_time_name, block[i][:3])), words[i], i))
    return list(block) if distinct[best] < len(set(zip(*names.values(), strict=True))) - 1 else [best]


def _aligned(names: list[str], grid: Grid, header: int, body: Integers) -> list[str]:
    """R's write.table gives the row labels no header cell. Any other surplus of cells is a fault."""
    width, widths = int(grid.widths[header]), grid.widths[body]
    if width >= len(names) or not (widths > width).any():
        return names
    labels = grid.columns[0].take(body[:50]).to_pylist()
    counting = labels == [str(k + 1) for k in range(len(labels))]
    are_years = all(map(time_in_name, labels)) and is_ordered(labels) and len(set(labels)) == len(labels)
    labelled = (
        counting
        or (are_years and not is_time_name(names[0]))
        or not (Kind.NUMBER in map(kind_of, labels) or is_time_name(names[0]))
    )
    if (widths == width + 1).all() and labelled and grid.row(body[0])[width]:
        return ["", *names[:-1]]
    for j in range(width, len(names)):
        for i, cell in zip(body, grid.columns[j].take(body).to_pylist(), strict=True):
            if cell and kind_of(cell) is Kind.NUMBER:
                raise ValueError(
                    f"Row {grid.lines[i]} has {grid.widths[i]} cells but the header has {width}. A number "
                    f"may hold an unquoted separator: mend the row, or check {option('sep')}."
                )
    return names
