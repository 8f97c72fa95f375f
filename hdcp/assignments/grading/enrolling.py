"""Entering the roster in nbgrader's gradebook, so that the marks list those who submit nothing too."""

import os
import sysconfig
import tempfile
from collections.abc import Sequence
from pathlib import Path

from nbgrader.api import Gradebook

from hdcp.assignments.folder import COURSE_ID
from hdcp.assignments.roster import Student


def enrol(root: Path, roster: Sequence[Student]) -> None:
    """Add the new students. The lecturer may have corrected the others' names, so those stay."""
    file = root.resolve() / "gradebook.db"
    if not file.exists():
        _create_gradebook(file)
    with Gradebook(f"sqlite:///{file}", COURSE_ID) as gradebook:
        enrolled = {student.id for student in gradebook.students}
        for student in roster:
            if student.id not in enrolled:
                gradebook.add_student(student.id, **student.details)


def _create_gradebook(file: Path) -> None:
    """It is made aside, because nbgrader never completes a gradebook that was left half made."""
    search_path = os.environ.get("PATH", "")
    # nbgrader runs the program alembic, which is on the PATH only if our environment has been activated.
    os.environ["PATH"] = os.pathsep.join([sysconfig.get_path("scripts"), search_path])
    try:
        with tempfile.TemporaryDirectory(dir=file.parent) as aside:
            new = Path(aside) / file.name
            Gradebook(f"sqlite:///{new}", COURSE_ID).close()
            new.replace(file)
    finally:
        os.environ["PATH"] = search_path
