"""The folder ``private`` of a course: its secret, and each student's key.

Later releases must open these files, and must draw a late student's data for the notebooks that the course
already has. So a change to a field, or to the meaning of a table or an answer, needs a new FORMAT beside
this one.
"""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

from hdcp._files import write_changed
from hdcp.assignments.answers import Answer
from hdcp.assignments.drawing import Key

FORMAT = 1
PRIVATE = "private"
RECORD = f"{PRIVATE}/course.json"


def read_record(root: Path) -> dict[str, Any]:
    """The course's format and secret, and whether its notebooks have been written."""
    record = _read_json(root / RECORD, ["format"])
    if record["format"] != FORMAT:
        raise ValueError(
            f"{root} has the format {record['format']!r}, and this hdcp knows only {FORMAT}. Upgrade hdcp."
        )
    return _read_json(root / RECORD, ["secret", "has_notebooks"])


def write_record(root: Path, secret: str, *, has_notebooks: bool) -> None:
    record = {"format": FORMAT, "secret": secret, "has_notebooks": has_notebooks}
    write_changed(root, {RECORD: json.dumps(record, indent=1).encode()})


def key_file(root: Path, assignment: str, student_id: str) -> Path:
    return root / PRIVATE / assignment / f"key_{student_id}.json"


def read_key(file: Path) -> tuple[str, Key]:
    """A student's id and key. The id is stored, as a file system may respell the file's name."""
    stored = _read_json(file, ["id", "tables", "checks", "truth"])
    checks = {
        cell: {name: Answer(**fields) for name, fields in check.items()}
        for cell, check in stored["checks"].items()
    }
    return stored["id"], Key(stored["tables"], checks, stored["truth"])


def read_keys(root: Path, assignment: str) -> dict[str, Key]:
    return dict(map(read_key, sorted((root / PRIVATE / assignment).glob("key_*.json"))))


def write_key(root: Path, assignment: str, student_id: str, key: Key) -> None:
    file = key_file(root, assignment, student_id)
    write_changed(file.parent, {file.name: json.dumps({"id": student_id, **asdict(key)}).encode()})


def _read_json(file: Path, fields: list[str]) -> dict[str, Any]:
    try:
        stored = json.loads(file.read_bytes())
    except ValueError:
        stored = None
    if not isinstance(stored, dict) or any(field not in stored for field in fields):
        raise ValueError(f"{file} is damaged. Restore it from a backup.")
    return stored
