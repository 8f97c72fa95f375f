"""In place of nbgrader's step for copied cells: match a submission with the notebook that was released.

nbgrader knows a cell only by the labels in its metadata. Students copy and delete cells, and editors drop
the labels. A marked cell that nbgrader does not find keeps its earlier points, and has no box in Formgrader.
"""

from copy import deepcopy
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbgrader.preprocessors import NbGraderPreprocessor
from nbgrader.utils import is_grade, is_locked, is_solution

from hdcp.assignments.grading.receipts import write_receipt

# Any change to a written part's cell makes nbgrader ask for a mark, where it would have given zero.
_LOOK_NEARBY = "\n\n*Added in marking: the answer may be in a cell nearby.*"


class TidyCells(NbGraderPreprocessor):  # type: ignore[misc]
    """Tidy a submission, and record which one is being marked."""

    def preprocess(self, nb: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        about = resources["nbgrader"]
        course = self.parent.parent.coursedir
        folder = Path(course.format_path(course.release_directory, ".", about["assignment"]))
        file = folder / f"{about['notebook']}.ipynb"
        if not file.is_file():
            raise ValueError(f"{file} is missing. Run: nbgrader generate_assignment {folder.name} --force")
        tidy(nb, nbformat.read(file, as_version=4))
        write_receipt(course, about["student"], about["assignment"])
        return nb, resources


def tidy(submission: NotebookNode, released: NotebookNode) -> None:
    """Give the submission each marked cell once, with its labels. Copies become plain cells."""
    _refuse_another_notebook(submission, released)
    partners: list[NotebookNode | None] = []
    unclaimed = list(submission.cells)
    for original in released.cells:
        partner = _partner(original, unclaimed)
        partners.append(partner)
        unclaimed = [cell for cell in unclaimed if cell is not partner]
    for cell in submission.cells:
        cell.metadata.pop("nbgrader", None)

    # Going backwards, a lost cell can be put before the next part, and so after the student's own cells.
    end = len(submission.cells)
    for original, cell in reversed(list(zip(released.cells, partners, strict=True))):
        if cell is not None:
            start = next(i for i, other in enumerate(submission.cells) if other is cell)
            below = submission.cells[start + 1 : end]
            may_be_elsewhere = any(other.source.strip() for other in below if other in unclaimed)
            end = start
        elif is_grade(original):
            cell = deepcopy(original)
            if submission.nbformat_minor < 5:  # cells had no ids then
                cell.pop("id", None)
            submission.cells.insert(end, cell)
            may_be_elsewhere = True
        else:
            continue
        if _label(original):
            cell.metadata.nbgrader = deepcopy(original.metadata.nbgrader)
        if may_be_elsewhere and _is_written_part(original) and cell.source == original.source:
            cell.source += _LOOK_NEARBY


def _refuse_another_notebook(submission: NotebookNode, released: NotebookNode) -> None:
    """The labels cannot tell, since every assignment has a cell called ``derivation``."""
    fixed = [cell for cell in released.cells if is_locked(cell) or cell.cell_type == "markdown"]
    texts = {cell.source.strip() for cell in fixed if not is_solution(cell)}
    if texts and texts.isdisjoint(cell.source.strip() for cell in submission.cells):
        raise ValueError(
            "This notebook has none of the assignment's questions. Ask the student for the right file."
        )


def _partner(original: NotebookNode, cells: list[NotebookNode]) -> NotebookNode | None:
    """The student's version of a released cell, known by its label, or else its id, or else its text."""
    unlabelled = [cell for cell in cells if not _label(cell)]
    same_label = [cell for cell in cells if _label(cell) and _label(cell) == _label(original)]
    same_id = [cell for cell in unlabelled if "id" in cell and cell.id == original.get("id")]
    same_text = [cell for cell in unlabelled if cell.source.strip() == original.source.strip()]
    if is_solution(original):  # all empty answer cells read alike
        found = same_label or same_id
        answered = [cell for cell in found if cell.source != original.source]
        found = answered or found
    else:
        found = same_label or same_text or same_id
    return found[-1] if found else None


def _label(cell: NotebookNode) -> str | None:
    label: str | None = cell.metadata.get("nbgrader", {}).get("grade_id")
    return label


def _is_written_part(cell: NotebookNode) -> bool:
    return bool(is_grade(cell) and is_solution(cell) and cell.cell_type == "markdown")
