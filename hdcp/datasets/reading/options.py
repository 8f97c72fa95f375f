"""What the user settled, and the wording shared by the reader's messages."""

import shlex
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Literal

from hdcp._checks import check_choice, check_count

BYTES_PER_CELL = 8
_CHOICES = {"date_order": "dmy mdy ymd", "decimal": ". ,", "duplicates": "first last mean"}


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `read_panel`, checked."""

    columns: tuple[str, ...] | None
    time: str | Literal[False] | None
    transpose: bool | None
    value: str | None
    date_order: str | None
    decimal: str | None
    duplicates: str | None
    na_values: tuple[str, ...]
    header: bool | None
    skip_rows: int
    skip_footer: int
    sep: str | None
    encoding: str | None
    sheet: str | None
    max_megabytes: float

    def __post_init__(self) -> None:
        for name, choices in _CHOICES.items():
            if getattr(self, name) is not None:
                check_choice(option(name), getattr(self, name), choices.split())
        check_count(option("skip_rows"), self.skip_rows, minimum=0)
        check_count(option("skip_footer"), self.skip_footer, minimum=0)
        for name, given in [("header", self.header), ("transpose", self.transpose)]:
            if not isinstance(given, bool | None):
                raise ValueError(f"{name} must be True or False; got {given!r}.")
        if self.columns is not None and not 0 < len(set(self.columns)) == len(self.columns):
            raise ValueError(f"{option('columns')} must name each series once; got {list(self.columns)}.")
        if self.sep is not None and (len(self.sep) != 1 or self.sep in '"\r\n'):
            raise ValueError(f"{option('sep')} must be one character; got {self.sep!r}.")
        if not (isinstance(self.max_megabytes, Real) and self.max_megabytes > 0):
            raise ValueError(f"{option('max_megabytes')} must be above zero; got {self.max_megabytes!r}.")
        try:
            "".encode("utf-8" if self.encoding is None else self.encoding)
        except LookupError:
            raise ValueError(f"{option('encoding')} {self.encoding!r} is unknown; try cp1252.") from None

    def check_size(self, n_bytes: int, what: str = "The file") -> None:
        if n_bytes > self.max_megabytes * 1e6:
            limit = f"the size limit of {self.max_megabytes:g} MB"
            raise ValueError(f"{what} is over {limit}. Raise it with {option('max_megabytes')}.")

    def check_cells(self, n_rows: int, n_columns: int) -> None:
        """A small file can describe a huge table, by leaving most of it empty."""
        if (n_bytes := n_rows * n_columns * BYTES_PER_CELL) > self.max_megabytes * 1e6:
            self.check_size(n_bytes, f"A table of {n_rows:,} by {n_columns:,} cells")

    def refuse(self, kind: str, *names: str) -> None:
        """An option that cannot apply is an error, so that it is never ignored."""
        for name in names:
            if getattr(self, name) != (0 if name.startswith("skip") else None):
                raise ValueError(f"{option(name)} does not apply to {kind}; leave it out.")


def option(name: str, value: object = None) -> str:
    """An option as it is written on the command line and in Python.

    >>> option("date_order", "dmy")
    "--date-order dmy (date_order='dmy')"
    """
    flag = name.replace("_", "-")
    if value is None:
        return f"--{flag} ({name}=)"
    if isinstance(value, bool):
        return f"--{'' if value else 'no-'}{flag} ({name}={value})"
    return f"--{flag} {shlex.join(value if isinstance(value, list) else [str(value)])} ({name}={value!r})"


def quoted(text: object, longest: int = 60) -> str:
    """Users' text in a message: short, and with control characters spelled out."""
    text = str(text)
    return repr(text if len(text) <= longest else text[: longest - 1] + "…")


def listed(names: Iterable[object], most: int = 8) -> str:
    names = list(names)
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + rest


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 or noun.endswith('s') else 's'}"
