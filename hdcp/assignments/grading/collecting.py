"""For ``nbgrader zip_collect``: whose notebook is a file from a learning platform or an email?"""

import re
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

from nbgrader.api import Gradebook
from nbgrader.plugins import FileNameCollectorPlugin

from hdcp.assignments.student import PANELS, folded


class CollectByRoster(FileNameCollectorPlugin):  # type: ignore[misc]
    """Give a notebook to the student whose id is in its name, or in the name of a folder around it."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._collected: dict[tuple[str, str], Path] = {}

    def collect(self, submitted_file: str) -> dict[str, str] | None:
        file = Path(submitted_file).relative_to(self._extracted)
        if _is_hidden(file) or (file.parent.name == PANELS and file.suffix == ".csv"):
            return None

        student_ids, notebooks = self._class_and_notebooks
        found = self._ids_in(file)
        if file.suffix != ".ipynb":
            if not self._senders_of_notebooks.issuperset(found):
                self.log.error("Not collected: %s is not a notebook. Ask for the .ipynb file.", file)
            return None
        if len(found) != 1:
            named = " and ".join(found) or "no id of the class"
            self.log.error("Not collected: %s names %s. Name it ID.ipynb, with its sender's id.", file, named)
            return None
        for typed in _typed_ids(Path(submitted_file), student_ids):
            if typed != found[0]:
                self.log.error(
                    "Check the sender: %s goes to %s, but has the id %s inside.", file, found[0], typed
                )

        # Platforms rename files, so the name counts only if the assignment has several notebooks.
        notebook = notebooks[0] if len(notebooks) == 1 else file.stem
        earlier = self._collected.setdefault((found[0], notebook), file)
        if earlier != file:  # nbgrader is about to stop, without naming either
            self.log.error("%s has two files, %s and %s. Remove one.", found[0], earlier, file)
        return {"student_id": found[0], "file_id": f"{notebook}.ipynb"}

    def _ids_in(self, file: Path) -> list[str]:
        student_ids, _ = self._class_and_notebooks
        return ids_in(file.with_suffix("").as_posix(), student_ids)

    @cached_property
    def _extracted(self) -> Path:
        return Path(self.parent._format_collect_path(self.parent.extracted_directory))

    @cached_property
    def _senders_of_notebooks(self) -> set[str]:
        files = [file.relative_to(self._extracted) for file in self._extracted.rglob("*.ipynb")]
        return {student_id for file in files if not _is_hidden(file) for student_id in self._ids_in(file)}

    @cached_property
    def _class_and_notebooks(self) -> tuple[list[str], list[str]]:
        course = self.parent.coursedir
        with Gradebook(course.db_url, course.course_id) as gradebook:
            notebooks = gradebook.find_assignment(course.assignment_id).notebooks
            return [student.id for student in gradebook.students], [notebook.name for notebook in notebooks]


def ids_in(name: str, student_ids: Iterable[str]) -> list[str]:
    """The ids that stand in a name as whole words. In ``ann.lee`` we find that id, and not also ``ann``."""
    rest = re.sub(r" ?\(\d{1,2}\)", "", folded(name))  # a browser numbers its copies so
    whole_names = rest.split("/")
    found = []
    for student_id in sorted(student_ids, key=len, reverse=True):
        if re.fullmatch(r"\d{1,2}", student_id):  # as a word, it may be of a date or of "Assignment 1"
            count = whole_names.count(student_id)
        else:
            whole_word = rf"(?<![^\W_]){re.escape(folded(student_id))}(?![^\W_])"
            rest, count = re.subn(whole_word, "/", rest)
        if count:
            found.append(student_id)
    return found


def _is_hidden(file: Path) -> bool:
    """Checkpoints, and what macOS adds."""
    return any(part.startswith(".") for part in file.parts)


def _typed_ids(notebook: Path, student_ids: Iterable[str]) -> list[str]:
    """The known ids that are given as ``student_id``. The file may be damaged, so it is read as text."""
    text = notebook.read_text(encoding="utf-8", errors="replace")
    values = re.findall(r"""\bstudent_id *= *(?:\\"|')?([^"#\\]*)""", text)
    typed = {folded(value.strip("' ")) for value in values}
    return [student_id for student_id in student_ids if folded(student_id) in typed]
