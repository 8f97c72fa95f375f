"""For ``nbgrader zip_collect``: whose notebook is a file from a learning platform or an email?"""

import re
from collections.abc import Iterable
from pathlib import Path

from nbgrader.api import Gradebook
from nbgrader.plugins import FileNameCollectorPlugin

from hdcp.assignments.student import folded


class CollectByRoster(FileNameCollectorPlugin):  # type: ignore[misc]
    """Give a notebook to the student whose id is in its name, or in the name of a folder around it."""

    def collect(self, submitted_file: str) -> dict[str, str] | None:
        course = self.parent.coursedir
        extracted = self.parent._format_collect_path(self.parent.extracted_directory)
        file = Path(submitted_file).relative_to(extracted)
        is_hidden = any(part.startswith(".") for part in file.parts)  # checkpoints, and what macOS adds
        if file.suffix.lower() != ".ipynb" or is_hidden:
            return None

        with Gradebook(course.db_url, course.course_id) as gradebook:
            found = ids_in(file.with_suffix("").as_posix(), [student.id for student in gradebook.students])
            notebooks = [
                notebook.name for notebook in gradebook.find_assignment(course.assignment_id).notebooks
            ]
        if len(found) != 1:
            named = " and ".join(found) or "no id of the class"
            self.log.error("Not collected: %s names %s. Put one student's id in its name.", file, named)
            return None
        # Platforms rename files, so the name counts only if the assignment has several notebooks.
        return {
            "student_id": found[0],
            "file_id": f"{notebooks[0]}.ipynb" if len(notebooks) == 1 else file.name,
        }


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
