"""What was marked, and out of how many points. ``nbgrader autograde`` notices a change to neither."""

import hashlib
from pathlib import Path
from typing import Any

from nbgrader.api import Gradebook

_RECEIPT = ".marked"


def write_receipt(course: Any, student_id: str, assignment: str) -> None:
    """If the marking then fails, nbgrader removes the folder, and the receipt with it."""
    folder = Path(course.format_path(course.autograded_directory, student_id, assignment))
    folder.mkdir(parents=True, exist_ok=True)
    with Gradebook(course.db_url, course.course_id) as gradebook:
        (folder / _RECEIPT).write_text(_digest(course, student_id, gradebook.find_assignment(assignment)))


def awaits_autograding(course: Any, student_id: str, assignment: Any) -> bool:
    """Whether there is work that has not been marked as it now stands."""
    if not Path(course.format_path(course.submitted_directory, student_id, assignment.name)).is_dir():
        return False
    folder = Path(course.format_path(course.autograded_directory, student_id, assignment.name))
    if not (folder / _RECEIPT).is_file():  # a copy of the course may have left hidden files behind
        return not folder.is_dir()
    return (folder / _RECEIPT).read_text() != _digest(course, student_id, assignment)


def _digest(course: Any, student_id: str, assignment: Any) -> str:
    submitted = Path(course.format_path(course.submitted_directory, student_id, assignment.name))
    points = [
        (cell.name, cell.max_score) for notebook in assignment.notebooks for cell in notebook.grade_cells
    ]
    digest = hashlib.sha256(repr(sorted(points)).encode())
    for file in sorted(submitted.glob("*.ipynb")):
        digest.update(file.read_bytes())
    return digest.hexdigest()
