"""nbgrader's step that runs a submission, extended to mark it.

The student's kernel only reports numbers. They are compared with the key here, in nbgrader's own process,
so neither the notebook nor its feedback holds a right answer.
"""

import os
from pathlib import Path
from typing import Any

from nbclient.exceptions import CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_output
from nbgrader.preprocessors import Execute

from hdcp.assignments import keys
from hdcp.assignments.answers import Check, faults
from hdcp.assignments.drawing import Key
from hdcp.assignments.student import HANDED_IN, PANELS, SUBMITTER, panel_file

_LEFT_OUT = "This cell stopped Python, or could not be interrupted. The notebook was run again without it."


class RunAndMark(Execute):  # type: ignore[misc]
    """Run a notebook on its submitter's data, and mark the cells that hand answers in."""

    def preprocess(self, nb: NotebookNode, resources: Any) -> tuple[NotebookNode, Any]:
        root = Path.cwd()  # nbgrader works in the root of the course
        assignment = resources["nbgrader"]["assignment"]
        student_id = resources["nbgrader"]["student"]
        checks: dict[str, Check] = {}
        if (root / keys.PRIVATE / assignment).is_dir():  # otherwise it is one of the lecturer's own
            key = _submitters_key(root, assignment, student_id)
            _drop_classmates_panels(Path(resources["metadata"]["path"]), student_id, key)
            checks = key.checks

        self._submitter = student_id
        self._run_to_the_end(nb, resources)
        for cell in nb.cells:
            if check := checks.get(cell.metadata.get("nbgrader", {}).get("grade_id")):
                cell.outputs = [verdict(check, cell.outputs)]
        return nb, resources

    def start_new_kernel(self, **options: Any) -> None:
        super().start_new_kernel(env={**os.environ, SUBMITTER: self._submitter}, **options)

    def _run_to_the_end(self, nb: NotebookNode, resources: Any) -> None:
        """nbgrader gives up on a notebook whose kernel dies. We start again, without the cell to blame."""
        self._left_out: set[int] = set()
        while True:
            self._running: int | None = None
            try:
                super().preprocess(nb, resources)
                return
            except (DeadKernelError, CellTimeoutError):
                if self._running is None:
                    raise
                self.log.warning("Cell %d: %s", self._running + 1, _LEFT_OUT)
                self._left_out.add(self._running)

    def preprocess_cell(self, cell: NotebookNode, resources: Any, index: int) -> Any:
        if index in self._left_out:
            cell.outputs = [_error("CellLeftOut", [_LEFT_OUT])]
            return cell, resources
        self._running = index
        return super().preprocess_cell(cell, resources, index)

    def on_cell_executed(self, **event: Any) -> None:
        # After exit() the kernel lives for a moment, and the next cell would be blamed.
        requests = event["execute_reply"]["content"].get("payload", [])
        if any(request.get("source") == "ask_exit" for request in requests):
            raise DeadKernelError("The cell called exit().")
        super().on_cell_executed(**event)


def verdict(check: Check, outputs: list[NotebookNode]) -> NotebookNode:
    """What replaces the outputs of a cell that hands in. nbgrader gives no points for an error."""
    reports = [output.data[HANDED_IN] for output in outputs if HANDED_IN in output.get("data", {})]
    if not reports:
        errors = [f"{output.ename}: {output.evalue}" for output in outputs if output.output_type == "error"]
        advice = "Nothing was handed in. Either this part is unanswered, or a cell above stopped on an error."
        return _error("NoAnswer", [advice, *errors])
    given = reports[0]
    shown = [f"You gave {name} = {_shown(given.get(name, []), check[name].is_decision)}" for name in check]
    if found := faults(check, given):
        return _error("WrongAnswer", [*shown, "", *found])
    right: NotebookNode = new_output("stream", name="stdout", text="\n".join([*shown, "", "All right."]))
    return right


def _shown(numbers: list[float], is_decision: bool) -> str:
    if is_decision and numbers in ([0], [1]):
        return str(bool(numbers[0]))
    return ", ".join(f"{number:.6g}" for number in numbers[:10]) + (", ..." if len(numbers) > 10 else "")


def _error(name: str, lines: list[str]) -> NotebookNode:
    error: NotebookNode = new_output("error", ename=name, evalue="", traceback=lines)
    return error


def _submitters_key(root: Path, assignment: str, student_id: str) -> Key:
    keys.read_record(root)  # refuses a format that we do not know
    file = keys.key_file(root, assignment, student_id)
    if not file.is_file():
        raise ValueError(f"{student_id!r} has no data. Add the id to the roster and run `hdcp assignments`.")
    return keys.read_key(file)[1]


def _drop_classmates_panels(folder: Path, student_id: str, key: Key) -> None:
    """nbgrader copies everyone's panels to every student's results, and from there to the feedback."""
    own = [folder / panel_file(table, student_id) for table in key.tables]
    for table in key.tables:
        for file in (folder / PANELS).glob(f"{table}_*.csv"):
            if not any(panel.exists() and file.samefile(panel) for panel in own):
                file.unlink()
