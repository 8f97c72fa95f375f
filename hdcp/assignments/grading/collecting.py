"""For ``nbgrader zip_collect``: whose notebook is a file from a learning platform or an email?"""

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from nbgrader.api import Gradebook
from nbgrader.plugins import FileNameCollectorPlugin

from hdcp.assignments.student import folded


class CollectByRoster(FileNameCollectorPlugin):  # type: ignore[misc]
    """Give a notebook to the student whose id is in its name, or in the name of a folder around it."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._collected: dict[tuple[str, str], Path] = {}

    def collect(self, submitted_file: str) -> dict[str, str] | None:
        extracted = self.parent._format_collect_path(self.parent.extracted_directory)
        file = Path(submitted_file).relative_to(extracted)
        is_hidden = any(part.startswith(".") for part in file.parts)  # checkpoints, and what macOS adds
        if file.suffix != ".ipynb" or is_hidden:
            return None

        student_ids, notebooks = self._class_and_notebooks()
        found = ids_in(file.with_suffix("").as_posix(), student_ids)
        if len(found) != 1:
            named = " and ".join(found) or "no id of the class"
            self.log.error("Not collected: %s names %s. Put one student's id in its name.", file, named)
            return None

        # Platforms rename files, so the name counts only if the assignment has several notebooks.
        notebook = notebooks[0] if len(notebooks) == 1 else file.stem
        earlier = self._collected.setdefault((found[0], notebook), file)
        if earlier != file:  # nbgrader is about to stop, without naming either
            self.log.error("%s has two files, %s and %s. Remove one.", found[0], earlier, file)
        return {"student_id": found[0], "file_id": f"{notebook}.ipynb"}

    def _class_and_notebooks(self) -> tuple[list[str], list[str]]:
        course = self.parent.coursedir
        with Gradebook(course.db_url, course.course_id) as gradebook:
            notebooks = gradebook.find_assignment(course.assignment_id).notebooks
            return [student.id for student in gradebook.students], [notebook.name for notebook in notebooks]


def ids_in(name: str, student_ids: Iterable[str]) -> list[str]:
    """The ids that stand in a name as whole words. In ``ann.lee`` we find that id, and not also ``ann``."""
    rest = folded(name)
    found = []
    for student_id in sorted(student_ids, key=len, reverse=True):
        whole_word = rf"(?<![^\W_]){re.escape(folded(student_id))}(?![^\W_])"
        rest, count = re.subn(whole_word, "/", rest)
        if count:
            found.append(student_id)
    return found
