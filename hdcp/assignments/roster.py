"""The class list, as a spreadsheet saves it. An id becomes a folder's name, so it is checked as one."""

import io
import re
import unicodedata
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd

from hdcp.assignments.student import folded
from hdcp.datasets.reading import binary, delimited, source
from hdcp.datasets.reading.cells import Grid, Row, tidy_name
from hdcp.datasets.reading.options import Options, listed, quoted

_LONGEST_ID = 100  # in bytes; a file's name may have 255
_PUNCTUATION = " ._-@'"
_RESERVED_ON_WINDOWS = r"(?i)(con|prn|aux|nul|com\d|lpt\d) *(\..*)?"
_REMEDY = "Save the class list as CSV in UTF-8, or as xlsx."
# The headers that we know for nbgrader's fields, without their spaces and punctuation.
_DETAILS = {
    "first_name": ("firstname", "givenname", "forename"),
    "last_name": ("lastname", "surname", "familyname", "name", "fullname"),
    "email": ("email", "emailaddress"),
}
_OPTIONS = Options(
    **dict.fromkeys(("columns", "time", "transpose", "value", "date_order", "decimal", "duplicates")),
    **dict.fromkeys(("header", "sep", "encoding", "sheet")),
    na_values=(),
    skip_rows=0,
    skip_footer=0,
    max_megabytes=50,
)


@dataclass(frozen=True)
class Student:
    id: str
    details: dict[str, str]  # those of first_name, last_name and email that the roster has


def read_roster(path: Path, notes: list[str]) -> list[Student]:
    """The students in the order of the file. What was guessed or left out is added to ``notes``."""
    try:
        (_, header), *rows = _table(path, notes)
        return _students([_plain(title) for title in header], rows, notes)
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def check_against_class(roster: Sequence[Student], enrolled: Collection[str]) -> None:
    """Refuse a known student under a new spelling, who would get a second set of data."""
    listed_ids = {student.id for student in roster}
    by_case = {folded(known): known for known in enrolled}
    by_zeros = {folded(known).lstrip("0"): known for known in enrolled if known not in listed_ids}
    for new in sorted(listed_ids - set(enrolled)):
        if known := by_case.get(folded(new)) or by_zeros.get(folded(new).lstrip("0")):
            raise ValueError(
                f"The roster has the id {new!r}, and the course already has {known!r}. Spell it as before. "
                "A spreadsheet drops leading zeros unless the column is formatted as text."
            )


def _table(path: Path, notes: list[str]) -> list[Row]:
    """The rows from the header on."""
    try:
        data = source.load(str(path), _OPTIONS)
        is_workbook = data.startswith(b"PK\x03\x04")
        grids = list(_sheets(data) if is_workbook else _splittings(data, notes))
    except ValueError as error:
        # The reader goes on to advise options that only `hdcp test` has.
        cause = re.split(r"\. (?:Save|Use|Raise) ", str(error))[0].rstrip(".")
        raise ValueError(f"{cause}. {_REMEDY}") from None
    tables = [table for grid in grids if (table := _from_header(grid))]
    if not tables:
        raise ValueError("No column is headed 'id'. Give that header to the column of the students' ids.")
    if is_workbook and len(tables) > 1:
        raise ValueError("Several sheets have a column 'id'. Save the class list in a file of its own.")
    return max(tables, key=lambda table: sum(map(bool, table[0][1])))  # the separator that finds most headers


def _sheets(data: bytes) -> Iterator[Grid]:
    try:
        with pd.ExcelFile(io.BytesIO(data), engine="openpyxl") as book:
            names = [str(name) for name in book.sheet_names]
    except Exception:  # a damaged file raises errors of many types
        raise ValueError("The file is not a readable xlsx workbook.") from None
    for name in names:
        yield binary.read_workbook(data, replace(_OPTIONS, sheet=name), [])


def _splittings(data: bytes, notes: list[str]) -> list[Grid]:
    """The text cut by each separator. The panel reader chooses by the numbers, which a roster may lack."""
    guesses: list[str] = []
    text = source.as_utf8(data, None, guesses)
    if guesses:
        notes.append(f"The roster is not UTF-8, so its encoding was guessed. If names look wrong: {_REMEDY}")
    grids = []
    for sep in ",;\t|":
        with suppress(ValueError):  # quotation marks may make no sense under the wrong separator
            grids.append(delimited.split(text, replace(_OPTIONS, sep=sep))[0])
    return grids


def _from_header(grid: Grid) -> list[Row]:
    rows = [(int(line), grid.row(i)) for i, line in enumerate(grid.lines)]
    for i, (_, cells) in enumerate(rows):
        if "id" in map(_plain, cells):
            return rows[i:]
    return []


def _plain(title: str) -> str:
    return re.sub(r"[ _-]", "", tidy_name(title).casefold())


def _students(header: list[str], rows: list[Row], notes: list[str]) -> list[Student]:
    if header.count("id") > 1:
        raise ValueError("Several columns are headed 'id'. Rename all but one.")
    found: dict[str, tuple[int, Student]] = {}
    without_id = []
    for line, cells in rows:
        _check_line_breaks(line, cells, header.index("id"), notes)
        row = dict(zip(header, map(tidy_name, cells), strict=True))
        if not row["id"]:
            if any(row.values()):
                without_id.append(line)
            continue
        if row["id"].casefold() == "id":  # the header again, as in two lists pasted together
            continue
        if fault := _fault(row["id"]):
            raise ValueError(f"The id {quoted(row['id'])} in row {line} {fault}. Change it in the roster.")
        student = Student(row["id"], _details(row))
        first_line, first = found.setdefault(folded(student.id), (line, student))
        if first != student:
            raise ValueError(
                f"Rows {first_line} and {line} differ, but have the ids {first.id!r} and {student.id!r}. "
                "Give each student one row, and an id that differs by more than its letter case."
            )
    if without_id:
        notes.append(f"Rows left out for lack of an id: {listed(without_id)}.")
    if not found:
        raise ValueError("There is no student below the header 'id'. Add one row for each.")
    return [student for _, student in found.values()]


def _check_line_breaks(line: int, cells: list[str], id_column: int, notes: list[str]) -> None:
    """A quotation mark that is not closed swallows the students below it."""
    if "\n" in cells[id_column].strip():
        raise ValueError(f"The id in row {line} runs over several lines. Look for a stray quotation mark.")
    if any("\n" in cell.strip() for cell in cells):
        notes.append(f"A cell in row {line} runs over several lines. Check that no student is lost in it.")


def _details(row: dict[str, str]) -> dict[str, str]:
    details = {}
    for field, titles in _DETAILS.items():
        if values := [row[title] for title in titles if row.get(title)]:
            details[field] = values[0]
    return details


def _fault(student_id: str) -> str | None:
    """Why an id cannot name a folder on every system, or be given to nbgrader as a pattern."""
    if re.fullmatch(r"(?i)\d+[.,]0+|\d([.,]\d+)?e\+\d+", student_id):
        return "is a number that a spreadsheet has rewritten; format the column as text"
    for letter in student_id:
        if unicodedata.category(letter)[0] not in "LMN" and letter not in _PUNCTUATION:
            return f"has {letter!r}, but may have only letters, digits, spaces and . _ - @ '"
    if not student_id[0].isalnum():
        return "does not begin with a letter or a digit"
    if student_id.endswith(".") or ".." in student_id:
        return "ends with a dot, or has two in a row"
    if re.fullmatch(_RESERVED_ON_WINDOWS, student_id):
        return "is a name that Windows reserves"
    if len(student_id.encode()) > _LONGEST_ID:
        return f"is longer than {_LONGEST_ID} bytes"
    return None
