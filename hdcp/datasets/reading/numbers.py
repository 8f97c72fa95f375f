"""Text as floats. The decimal mark is settled for a whole column, never cell by cell."""

import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from hdcp.core.types import Floats
from hdcp.datasets.reading.cells import Cells, Column, Integers, matches
from hdcp.datasets.reading.options import Options, listed, option

_GAP_WORDS = r"na n/a n.a. n.a nan -nan nat null none nil missing nd n.d. k.a. <na> #n/a #na #nv \n"
_RUNS = [mark * length for mark in "*-–—.…" for length in range(1, 21)]
MISSING = frozenset(["", "?", ":", ": c", ": u", ": z", "#n/a n/a", *_GAP_WORDS.split(), *_RUNS])

# These patterns mean the same to Python's `re` and to Arrow's RE2.
_CURRENCY = (
    "(?:[A-Z]{0,2}[$¢£¤¥\u20a0-\u20c0￥円元]|USD|EUR|GBP|JPY|CHF|CNY|CAD|AUD|HKD|INR|SEK|NOK|DKK|PLN|CZK|BRL"
    r"|kr\.?|Fr\.|zł|Kč)"
)
_FLAG = r"([0-9%KMB)])(?: ?[*#†]+| ?\([A-Za-z]\)| [bcdefpsuz]{1,3})$"  # the letters are Eurostat's
_UNDER, _BOUND = "^[<≤]", "^[<≤>≥]=? *"
# Values too small or too large to measure.
_BEYOND_A_LIMIT = re.compile(r"(?i)[<≤].*|b?[dq]l|b?l?lo[dq]|below.*|tr?|trace|no[nt][ -]?detect\w*|tntc")
_PLAINER = [
    (_BOUND, ""),
    (_FLAG, r"\1"),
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
_CODE = r"-?\d+(\.\d*)?([eE][-+]?\d+)?"
_SCALED = "Scaled the values that end in %, K, M or B in {}: 5% is 0.05."
_FLAGGED = "Kept the values that carry a flag, such as * or #, in {}."
_BOUNDED = (
    "Read a value under a limit as half the limit, and one over a limit as the limit, in {}: <1 is 0.5."
)
_NOT_DETECTED = "Read ND as a gap in {}. If it means not detected, write the limit instead, as in <0.05."
_ASSUMED = f"Took the point in {{}} as a decimal point. If it groups thousands, use {option('decimal', ',')}."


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


def _plain(cells: Cells) -> tuple[Cells, Any]:
    """Without currency and the like, and each cell's power of ten from a suffix such as %."""
    powers = np.zeros(len(cells), dtype=int)
    if not matches(cells, "[^-+0-9.,eE]|-$").any():
        return cells, powers
    for pattern, replacement in _PLAINER:
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    if matches(cells, _SUFFIX).any():
        for suffix, power in _SUFFIXES.items():
            powers[matches(cells, f"{suffix}$")] = power
        cells = pc.replace_substring_regex(cells, _SUFFIX, "")
    return cells, powers


class ColumnReader:
    """Reads the columns of one file, by its options and into its notes.

    A column that does not show its decimal mark follows the others.
    """

    def __init__(self, columns: list[Column], sep: str | None, options: Options, notes: list[str]) -> None:
        self._columns, self._sep, self.options, self.notes = columns, sep, options, notes
        self.warnings: list[str] = []
        self._missing = pa.array(sorted(MISSING | {word.strip().lower() for word in options.na_values}))
        self._codes = [float(word) for word in options.na_values if re.fullmatch(_CODE, word)]
        self._remarks: dict[str, dict[str, None]] = defaultdict(dict)  # the columns that each note is about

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
        if all(
            looks_like_number(cell) and not re.match(_BOUND, cell) for cell in column.cells[:10].to_pylist()
        ):
            return True
        cells = self.present(column.cells).drop_null()
        is_number = matches(_plain(cells)[0], _EITHER.pattern)
        is_exact = is_number & ~matches(cells, _BOUND)
        # Among names such as "<18" and "18-64" a limit is a name too.
        return bool(is_exact.sum() > len(cells) / 10 or (is_exact.any() and is_number.mean() > 0.9))

    def floats(self, column: Column) -> Floats:
        values = self._parse(column) if column.is_text else column.cells.to_numpy()
        if np.isinf(values).any():
            raise ValueError(
                f"{column.place(int(np.isinf(values).argmax()))}, which is not finite. "
                f"Mend it, or call it missing with {option('na_values')}."
            )
        return np.where(np.isin(values, self._codes), np.nan, values) if self._codes else values

    def floats_or_none(self, column: Column) -> Floats | None:
        """For trying a column out. Its faults are reported later, if it is read as a series."""
        with suppress(ValueError):
            return self.floats(column) if self.is_numeric(column) else None
        return None

    def _parse(self, column: Column) -> Any:
        cells, mark = self.present(column.cells), self.options.decimal or self._mark(column)
        if cells.null_count and matches(column.cells, r"(?i)^n\.?d\.?$").any():
            self._remarks[_NOT_DETECTED][column.name] = None
        if mark == ".":
            with suppress(pa.ArrowInvalid):
                return cells.cast(pa.float64()).to_numpy()
        has_flags = matches(cells, _FLAG).any()
        has_bounds = matches(cells, _BOUND).any()
        is_under = matches(cells, _UNDER)
        cells, powers = _plain(cells)
        bad = ~matches(cells, _NUMBER[mark]) & cells.is_valid().to_numpy()
        if bad.any():
            raise ValueError(self._not_a_number(column, np.flatnonzero(bad), mark))
        for old, new in [(" ", ""), ("," if mark == "." else ".", ""), (",", ".")]:
            cells = pc.replace_substring(cells, old, new)
        for remark, applies in [(_SCALED, powers.any()), (_FLAGGED, has_flags), (_BOUNDED, has_bounds)]:
            if applies:
                self._remarks[remark][column.name] = None
        values = cells.cast(pa.float64()).to_numpy()
        values = np.where(is_under & (values > 0), values / 2, values)
        return values * 10.0 ** np.maximum(powers, 0) / 10.0 ** np.maximum(-powers, 0)

    def _mark(self, column: Column) -> str:
        if mark := _shown_mark(column):
            return mark
        cells = _plain(column.cells)[0]
        doubtful = matches(cells, r"^[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}$")
        if not doubtful.any():
            return "."
        if len(self._marks_shown) == 1:
            return next(iter(self._marks_shown))
        # A point is read as usual unless something hints at a file that groups thousands with it.
        hinted = self._sep == ";" or "," in self._marks_shown or matches(cells, "^[-+]?[0-9]{3}$").any()
        if not (hinted or matches(cells, ",").any()):
            if self._sep != ",":
                self._remarks[_ASSUMED][column.name] = None
            return "."
        raise ValueError(
            f"{column.place(int(doubtful.argmax()))}, which is ambiguous: the mark could be a decimal mark "
            f"or could group thousands. Give the decimal mark: {option('decimal', '.')} or "
            f"{option('decimal', ',')}."
        )

    @cached_property
    def _marks_shown(self) -> set[str]:
        return {mark for column in self._columns if column.is_text and (mark := _shown_mark(column))}

    def table(self, columns: list[Column]) -> Floats:
        """One row of floats for each column."""
        values = np.empty((len(columns), len(columns[0].cells)))
        for row, column in zip(values, columns, strict=True):
            row[:] = self.floats(column)
        self.notes += [remark.format(listed(names)) for remark, names in self._remarks.items()]
        self._remarks.clear()
        return values

    def leave_out(self, why: str, names: Iterable[str]) -> None:
        if names := list(names):
            self.notes.append(f"Left out as {why}: {listed(names)}.")

    def _not_a_number(self, column: Column, rows: Integers, mark: str) -> str:
        place, words = column.place(rows[0]), pc.unique(column.cells.take(rows))[:6].to_pylist()
        others = f" ({len(rows)} such cells in this column)" if len(rows) > 1 else ""
        if looks_like_number(words[0]):
            return (
                f"{place}, which does not fit the column's decimal mark {mark!r}{others}. "
                f"Mend it, or give the mark with {option('decimal')}."
            )
        # Calling a cell missing would erase what it says.
        if beyond := [word for word in words if _BEYOND_A_LIMIT.fullmatch(word)]:
            return (
                f"{place}, which is not a number{others}. If {listed(beyond)} means beyond a limit, it is "
                "no gap: write the limit, as in <0.05."
            )
        if any(re.search(r"\d", word) and not word.startswith("#") for word in words) and len(rows) > 1:
            return f"{place}, which is not a number{others}. Mend it, so that only the number is left."
        few = len(words) < 6 and all(len(word) < 20 and word.isprintable() for word in words)
        gaps = option("na_values", [*self.options.na_values, *words] if few else None)
        header = f" If this row is the header, see {option('header', True)} and {option('skip_rows')}."
        return (
            f"{place}, which is not a number{others}. Mend it, call it missing with {gaps}, "
            f"or choose other series with {option('columns')}.{'' if rows[0] or len(rows) > 1 else header}"
        )


def _shown_mark(column: Column) -> str | None:
    """The mark that more cells need. The first cells usually tell."""
    first = column.cells[:10].to_pylist()
    votes = [sum(bool(re.match(pattern, cell)) for cell in first) for pattern in _NUMBER.values()]
    if abs(votes[0] - votes[1]) < 7 and matches(column.cells, "[.,]").any():
        cells = _plain(column.cells)[0]
        votes = [matches(cells, pattern).sum() for pattern in _NUMBER.values()]
    return None if votes[0] == votes[1] else ".,"[int(votes[1] > votes[0])]
