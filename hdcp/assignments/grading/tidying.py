"""In place of nbgrader's step for copied cells, after which one such cell stops the marking of the class."""

from typing import Any

from nbformat import NotebookNode
from nbgrader.api import Gradebook
from nbgrader.nbgraderformat import SCHEMA_VERSION
from nbgrader.preprocessors import NbGraderPreprocessor
from nbgrader.utils import compute_checksum, is_solution


class TidyCells(NbGraderPreprocessor):  # type: ignore[misc]
    """Make plain cells of those that a student has copied, from this notebook or from another."""

    def preprocess(self, nb: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        about = resources["nbgrader"]
        with Gradebook(about["db_url"]) as gradebook:
            source = gradebook.find_notebook(about["notebook"], about["assignment"])
            unclaimed = {cell.name for cell in source.source_cells}

        # Of several cells with one id, the last that holds an answer counts, or else the last.
        answers_last = sorted(nb.cells, key=_holds_an_answer)
        for cell in reversed(answers_last):
            labels = cell.metadata.get("nbgrader", {})
            if labels.get("grade_id") in unclaimed and labels.get("schema_version") == SCHEMA_VERSION:
                unclaimed.remove(labels["grade_id"])
            else:
                cell.metadata.pop("nbgrader", None)
        return nb, resources


def _holds_an_answer(cell: NotebookNode) -> bool:
    return bool(is_solution(cell) and cell.metadata.nbgrader.get("checksum") != compute_checksum(cell))
