"""The names of the columns, from the rows just above the body."""

import re
from collections import Counter
from typing import Any

import numpy as np

from hdcp.datasets.reading.cells import Grid, Integers, tidy_name
from hdcp.datasets.reading.kinds import Kind, kind_of
from hdcp.datasets.reading.options import Options, option
from hdcp.datasets.reading.vocabulary import is_time_name, quote_field

_MOST_HEADER_ROWS = 4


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


def find_names(grid: Grid, above: Integers, body: Integers, options: Options) -> tuple[list[str], Integers]:
    """One name for each column of the grid (none without a header), and the rows above that gave none."""
    if options.header is False:
        return [], above
    rows = {int(i): _cells_of(grid, i, body[0]) for i in above[-_MOST_HEADER_ROWS:]}
    first = grid.row(body[0])
    in_use = [j for j, cell in enumerate(first) if cell]
    block: list[int] = []
    for i in reversed(rows):
        if 2 * sum(bool(rows[i][j]) for j in in_use) > len(in_use) or (
            not block and _has_corner(rows[i], in_use)
        ):
            block.insert(0, i)
        elif block or i != above[-1]:  # pandas puts the name of the index on a row of its own
            break
    if not block:
        return [], above
    if block[0] - 1 in rows and _is_merged(rows[block[0] - 1], rows[block[0]]):
        block.insert(0, block[0] - 1)
    if len(block) > 1 and _is_merged(rows[block[0]], rows[block[1]]):
        upper = rows[block[0]]
        for j in range(1, len(upper)):
            upper[j] = upper[j] or upper[j - 1]
    chosen = _naming_rows({i: rows[i] for i in block})
    names = [" ".join(filter(None, parts)) for parts in zip(*(rows[i] for i in chosen), strict=True)]
    if len(chosen) == 1:
        names = _aligned(names, grid, chosen[0], body)
    if len(chosen) > 1 or block[-1] != above[-1]:
        corner = [i for i in rows if i >= block[0] and is_time_name(rows[i][in_use[0]])]
        names[in_use[0]] = rows[corner[-1]][in_use[0]] if corner else ""
        chosen += corner
    return names, above[~np.isin(above, chosen)]


def _is_merged(upper: list[str], lower: list[str]) -> bool:
    """Whether the upper row has a label over each repeat of the lower names, as merged cells leave it."""
    repeats = max(Counter(filter(None, lower)).values(), default=0)
    return 1 < repeats <= sum(map(bool, upper))


def _has_corner(names: list[str], in_use: list[int]) -> bool:
    """A header such as ``,price``, which leaves the index without a name."""
    return len(in_use) == 2 and bool(names[in_use[1]])


def _cells_of(grid: Grid, i: int, first: int) -> list[str]:
    """A row as names, without the ``# `` that numpy.savetxt puts before them."""
    cells = [tidy_name(cell) for cell in grid.row(i)]
    if cells[0] == "#" and grid.widths[i] == grid.widths[first] + 1:
        return [*cells[1:], ""]
    return [cells[0].removeprefix("# "), *cells[1:]]


def _naming_rows(block: dict[int, list[str]]) -> list[int]:
    """Of several rows, such as names over units, the one that names the columns; or all that are needed."""
    distinct = {i: len(set(filter(None, names))) for i, names in block.items()}
    best = max(block, key=lambda i: (distinct[i], any(map(is_time_name, block[i][:3])), i))
    if len(block) > 1:
        of_quotes = [i for i in block if sum(quote_field(name) is not None for name in block[i][1:]) > 1]
        tickers = [i for i in block if block[i][0].lower() in ("ticker", "symbols")]
        if tickers and not of_quotes:
            return tickers[:1]
        if tickers:
            return [*tickers[:1], *of_quotes[:1]]
        if distinct[best] < len(set(zip(*block.values(), strict=True)) - {("",) * len(block)}) - 1:
            return list(block)
    return [best]


def _aligned(names: list[str], grid: Grid, header: int, body: Integers) -> list[str]:
    """R's write.table gives the row labels no header cell. Any other surplus of cells is a fault."""
    width, widths = int(grid.widths[header]), grid.widths[body]
    if width >= len(names) or not (widths > width).any():
        return names
    labels = grid.columns[0].take(body[:50]).to_pylist()
    counting = labels == [str(k + 1) for k in range(len(labels))]
    labelled = counting or not (Kind.NUMBER in map(kind_of, labels) or is_time_name(names[0]))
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
