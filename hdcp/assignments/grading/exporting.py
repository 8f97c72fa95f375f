"""For ``nbgrader export``, whose own CSV neither quotes a name nor keeps it from being a formula."""

import csv
import io
import shlex
from pathlib import Path
from typing import Any

from nbgrader.plugins import ExportPlugin

from hdcp._files import as_text, write_changed
from hdcp.assignments.grading.receipts import awaits_autograding

# nbgrader's columns, and one of ours.
COLUMNS = [
    *("assignment", "duedate", "timestamp", "student_id", "last_name", "first_name", "email"),
    *("raw_score", "late_submission_penalty", "score", "max_score", "status"),
]


class ExportMarks(ExportPlugin):  # type: ignore[misc]
    """Write one row for each assignment and student."""

    def export(self, gradebook: Any) -> None:
        assignments = [item for item in gradebook.assignments if _is_chosen(item.name, self.assignment)]
        students = [student for student in gradebook.students if _is_chosen(student.id, self.student)]
        text = io.StringIO()
        writer = csv.DictWriter(text, COLUMNS, quoting=csv.QUOTE_NONNUMERIC)
        writer.writeheader()
        for assignment in assignments:
            submissions = {submission.student.id: submission for submission in assignment.submissions}
            for student in students:
                row = _row(assignment, student, submissions.get(student.id))
                if awaits_autograding(self.parent.coursedir, student.id, assignment):
                    # The gradebook has a zero, or the score of earlier work.
                    row |= {"raw_score": None, "score": None, "status": "not autograded"}
                    remedy = ["nbgrader", "autograde", assignment.name, "--student", student.id, "--force"]
                    self.log.warning("%s has no score yet. Run: %s", student.id, shlex.join(remedy))
                writer.writerow({column: as_text(cell) for column, cell in row.items()})

        file = Path(self.to or "grades.csv")
        self.log.info("Exporting grades to %s", file)
        write_changed(file.parent, {file.name: text.getvalue().encode("utf-8-sig")})  # Excel needs the mark


def _is_chosen(name: str, chosen: list[object]) -> bool:
    return not chosen or name in map(str, chosen)


def _row(assignment: Any, student: Any, submission: Any) -> dict[str, object]:
    row = {
        "assignment": assignment.name,
        "duedate": assignment.duedate,
        "student_id": student.id,
        "last_name": student.last_name,
        "first_name": student.first_name,
        "email": student.email,
        "max_score": assignment.max_score,
    }
    if submission is None:
        return row | {
            "raw_score": 0.0,
            "late_submission_penalty": 0.0,
            "score": 0.0,
            "status": "no submission",
        }
    return row | {
        "timestamp": submission.timestamp,
        "raw_score": submission.score,
        "late_submission_penalty": submission.late_submission_penalty,
        "score": max(0.0, submission.score - submission.late_submission_penalty),
        "status": "to mark by hand" if submission.needs_manual_grade else "marked",
    }
