"""Text as floats. The decimal mark is settled for a whole column, never cell by cell."""

import re
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hdcp.core.types import Floats
from hdcp.datasets.reading.cells import Cells, Column
from hdcp.datasets.reading.options import Options, listed, option

MISSING = frozenset(
    {
        "",
        ".",
        "..",
        "...",
        "-",
        "--",
        "---",
        "–",
        "—",
        "?",
        ":",
        "na",
        "n/a",
        "n.a.",
        "n.a",
        "nan",
        "-nan",
        "nat",
    }
    | {
        "null",
        "none",
        "nil",
        "missing",
        "nd",
        "n.d.",
        "k.a.",
        "<na>",
        "#n/a",
        "#na",
        "#n/a n/a",
        "#nv",
        "\\n",
    }
)

# These patterns mean the same to Python's `re` and to Arrow's RE2.
_CURRENCY = (
    "(?:[A-Z]{0,2}[$¢£¤¥\u20a0-\u20c0￥円元]|USD|EUR|GBP|JPY|CHF|CNY|CAD|AUD|HKD|INR|SEK|NOK|DKK|PLN|CZK|BRL"
    r"|kr\.?|Fr\.|zł|Kč)"
)
_PLAINER = [
    ("[\u00a0\u2000-\u200a\u202f\u205f\u3000'’ʼ]", " "),
    ("[−–]", "-"),
    (f"^([-+(]?) *{_CURRENCY} *", r"\1"),
    (rf" *{_CURRENCY}(\)?)$", r"\1"),
    (r"^ +| +$", ""),
    (r"^\(([^-+].*)\)$", r"-\1"),  # the accountant's minus
    (r"^([^-+].*)-$", r"-\1"),
]
_SUFFIXES = {"%": -2, "K": 3, "M": 6, "B": 9}
_SUFFIX = " ?[%KMB]$"


def _number_pattern(mark: str, thousands: str) -> str:
    grouped = f"[1-9][0-9]{{0,2}}(?:(?: [0-9]{{3}})+|(?:[{thousands}][0-9]{{3}})+)"
    lakhs = f"[1-9][0-9]?(?:[{thousands}][0-9]{{2}})+[{thousands}][0-9]{{3}}"
    return f"^[-+]?(?:(?:[0-9]+|{grouped}|{lakhs})(?:[{mark}][0-9]*)?|[{mark}][0-9]+)(?:[eE][-+]?[0-9]+)?$"


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_EITHER = re.compile("|".join(_NUMBER.values()))


def looks_like_number(cell: str) -> bool:
    if _EITHER.match(cell):
        return True
    for pattern, replacement in [*_PLAINER, (_SUFFIX, "")]:
        cell = re.sub(pattern, replacement, cell)
    return bool(_EITHER.match(cell))


def _matches(cells: Cells, pattern: str) -> Any:
    return pc.match_substring_regex(cells, pattern).fill_null(False).to_numpy(zero_copy_only=False)


def _plain(cells: Cells) -> tuple[Cells, Any]:
    """Without currency and the like, and each cell's power of ten from a suffix such as %."""
    powers = np.zeros(len(cells), dtype=int)
    if not _matches(cells, "[^-+0-9.,eE]|-$").any():
        return cells, powers
    for pattern, replacement in _PLAINER:
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    if _matches(cells, _SUFFIX).any():
        for suffix, power in _SUFFIXES.items():
            powers[_matches(cells, f"{suffix}$")] = power
        cells = pc.replace_substring_regex(cells, _SUFFIX, "")
    return cells, powers


class NumberReader:
    """Reads the columns of one file. A column that does not show its decimal mark follows the others."""

    def __init__(self, columns: Iterable[Column], options: Options, sep: str | None) -> None:
        self._columns, self._options, self._sep = list(columns), options, sep
        self._missing = pa.array(sorted(MISSING | {word.strip().lower() for word in options.na_values}))
        self._codes = [float(word) for word in options.na_values if re.fullmatch(r"-?\d+(\.\d*)?", word)]
        self._scaled: dict[str, None] = {}
        self._assumed: dict[str, None] = {}

    def present(self, cells: Cells) -> Cells:
        """Text cells, with null for each spelling of a missing value."""
        nulls = pa.nulls(len(cells), pa.string())  # with None, pyarrow before 24 corrupts a sliced array
        return pc.if_else(pc.is_in(pc.utf8_lower(cells), self._missing), nulls, cells)

    def is_empty(self, column: Column) -> bool:
        if not column.is_text:
            return bool(pc.all(pc.is_nan(column.cells)).as_py())
        return all(self.present(cells).null_count == len(cells) for cells in (column.cells[:5], column.cells))

    def is_numeric(self, column: Column) -> bool:
        """A column with more than a few numbers is a series, in which a word is a fault."""
        if not column.is_text:
            return True
        if all(map(looks_like_number, column.cells[:10].to_pylist())):
            return True
        cells = _plain(self.present(column.cells).drop_null())[0]
        return bool(_matches(cells, _EITHER.pattern).sum() > len(cells) / 10)

    def floats(self, column: Column) -> Floats:
        values = self._parse(column) if column.is_text else column.cells.to_numpy()
        if np.isinf(values).any():
            raise ValueError(
                f"{column.place(int(np.isinf(values).argmax()))}, which is not finite. "
                f"Mend it, or call it missing with {option('na_values')}."
            )
        return np.where(np.isin(values, self._codes), np.nan, values) if self._codes else values

    def _parse(self, column: Column) -> Any:
        cells, mark = self.present(column.cells), self._options.decimal or self._mark(column)
        if mark == ".":
            try:
                return cells.cast(pa.float64()).to_numpy()
            except pa.ArrowInvalid:
                pass
        cells, powers = _plain(cells)
        bad = ~_matches(cells, _NUMBER[mark]) & cells.is_valid().to_numpy()
        if bad.any():
            raise ValueError(_not_a_number(column, int(bad.argmax()), int(bad.sum()), mark))
        for old, new in [(" ", ""), ("," if mark == "." else ".", ""), (",", ".")]:
            cells = pc.replace_substring(cells, old, new)
        if powers.any():
            self._scaled[column.name] = None
        values = cells.cast(pa.float64()).to_numpy()
        return values * 10.0 ** np.maximum(powers, 0) / 10.0 ** np.maximum(-powers, 0)

    def _mark(self, column: Column) -> str:
        if mark := _shown_mark(column):
            return mark
        cells = _plain(column.cells)[0]
        doubtful = _matches(cells, r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$")
        if not doubtful.any():
            return "."
        if len(self._marks_shown) == 1:
            return next(iter(self._marks_shown))
        # A point is read as usual unless something hints at a file that groups thousands with it.
        hinted = self._sep == ";" or "," in self._marks_shown or _matches(cells, "^[-+]?[0-9]{3}$").any()
        if not (hinted or _matches(cells, ",").any()):
            if self._sep != ",":
                self._assumed[column.name] = None
            return "."
        raise ValueError(
            f"{column.place(int(doubtful.argmax()))}, which is ambiguous: the mark could be a decimal mark "
            f"or could group thousands. Give the decimal mark: {option('decimal', '.')} or "
            f"{option('decimal', ',')}."
        )

    @cached_property
    def _marks_shown(self) -> set[str]:
        return {mark for column in self._columns if column.is_text and (mark := _shown_mark(column))}

    def notes(self) -> list[str]:
        notes = []
        if self._scaled:
            notes.append(f"Scaled the values that end in %, K, M or B in {listed(self._scaled)}: 5% is 0.05.")
        if self._assumed:
            notes.append(
                f"Took the point in {listed(self._assumed)} as a decimal point. "
                f"If it groups thousands, use {option('decimal', ',')}."
            )
        return notes


def _shown_mark(column: Column) -> str | None:
    """The mark that more cells need. The first cells usually tell."""
    first = column.cells[:10].to_pylist()
    votes = [sum(bool(re.match(pattern, cell)) for cell in first) for pattern in _NUMBER.values()]
    if abs(votes[0] - votes[1]) < 7 and _matches(column.cells, "[.,]").any():
        cells = _plain(column.cells)[0]
        votes = [_matches(cells, pattern).sum() for pattern in _NUMBER.values()]
    return None if votes[0] == votes[1] else ".,"[int(votes[1] > votes[0])]


def _not_a_number(column: Column, i: int, count: int, mark: str) -> str:
    others = f" ({count} such cells in this column)" if count > 1 else ""
    if looks_like_number(column.cells[i].as_py()):
        return (
            f"{column.place(i)}, which does not fit the column's decimal mark {mark!r}{others}. "
            f"Mend it, or give the mark with {option('decimal')}."
        )
    header = f" If this row is the header, see {option('header', True)} and {option('skip_rows')}."
    return (
        f"{column.place(i)}, which is not a number{others}. Mend it, call it missing with "
        f"{option('na_values')}, or choose other series with {option('columns')}.{'' if i else header}"
    )
