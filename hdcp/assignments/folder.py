"""Writing the nbgrader course, and adding students to it. What is there already stays as it is."""

import secrets
from collections.abc import Mapping, Sequence
from pathlib import Path

from hdcp._bundle import bundled
from hdcp._files import write_changed
from hdcp._progress import progress_bar
from hdcp.assignments import keys
from hdcp.assignments.answers import Answer
from hdcp.assignments.drawing import Key, draw_key
from hdcp.assignments.problems import PROBLEMS
from hdcp.assignments.roster import Student, check_against_class
from hdcp.assignments.student import panel_file

COURSE_ID = "hdcp"
_CONFIG = f'''\
"""Settings for nbgrader. You may edit this file: `hdcp assignments` never replaces it."""

from pathlib import Path

from hdcp.assignments.grading import configure

c = get_config()
configure(c)  # marks each submission against its student's key; keep this line

c.CourseDirectory.root = str(Path(__file__).resolve().parent)
c.CourseDirectory.course_id = "{COURSE_ID}"
c.Execute.timeout = 60  # seconds for one cell

# On a JupyterHub, name the exchange folder:
# c.Exchange.root = "/srv/nbgrader/exchange"
'''
_SIGNS_OF_A_COURSE = ("source", "nbgrader_config.py", "gradebook.db")


def write_course(root: Path, roster: Sequence[Student]) -> list[str]:
    """Make the course if it is new, and draw the data that it lacks. Return the ids that got new data."""
    secret = _open_course(root)
    # The lecturer may have deleted an assignment.
    assignments = [name for name in PROBLEMS if (root / "source" / name).is_dir()]
    drawn = {name: keys.read_keys(root, name) for name in assignments}
    check_against_class(roster, {student_id for name in assignments for student_id in drawn[name]})

    new = [student.id for student in roster if any(student.id not in drawn[name] for name in assignments)]
    with progress_bar(len(new), "Drawing data") as advance:
        for student_id in new:
            for name in assignments:
                if student_id not in drawn[name]:
                    drawn[name][student_id] = _add_key(root, secret, name, student_id, drawn[name])
            advance(1)

    for name in assignments:
        for student_id, key in drawn[name].items():
            _write_missing(root / "source" / name, _panels(student_id, key))
        write_changed(root / keys.PRIVATE, {f"{name}.txt": _marking_notes(name, drawn[name]).encode()})
    return new


def _open_course(root: Path) -> str:
    """Return the secret. A new course gets one, and then its notebooks."""
    if root.exists() and not root.is_dir():
        raise ValueError(f"{root} is a file. Name a folder for the course.")
    if odd := set(str(root.resolve())) & set("*?[{}"):
        raise ValueError(
            f"nbgrader would read {min(odd)!r} in {root.resolve()} as a pattern. Choose another folder."
        )
    if not (root / keys.RECORD).exists():
        if found := [name for name in _SIGNS_OF_A_COURSE if (root / name).exists()]:
            raise ValueError(
                f"{root} has {found[0]} but no {keys.RECORD}. If hdcp made this course, restore the folder "
                f"{keys.PRIVATE} from a backup. Otherwise choose a new folder."
            )
        (root / keys.PRIVATE).mkdir(mode=0o700, parents=True, exist_ok=True)
        keys.write_record(root, secrets.token_hex(32), has_notebooks=False)

    record = keys.read_record(root)
    if not record["has_notebooks"]:
        masters = bundled("assignments")
        files = {f"source/{name}/{name}.ipynb": (masters / f"{name}.ipynb").read_bytes() for name in PROBLEMS}
        files[".gitignore"] = b"# The secret, the answers and the marks are not for a repository.\n*\n"
        _write_missing(root, files)
        keys.write_record(root, record["secret"], has_notebooks=True)
    _write_missing(root, {"nbgrader_config.py": _CONFIG.encode()})
    return str(record["secret"])


def _add_key(root: Path, secret: str, assignment: str, student_id: str, classmates: Mapping[str, Key]) -> Key:
    """The key holds the data and is saved first, so a run that is cut short never has to draw them again."""
    key = draw_key(secret, assignment, student_id, list(classmates.values()))
    for name, content in _panels(student_id, key).items():
        panel = root / "source" / assignment / name
        if panel.exists() and panel.read_bytes() != content:
            lost = keys.key_file(root, assignment, student_id)
            raise ValueError(f"{panel} has lost its key, {lost}. Restore the key from a backup.")
    keys.write_key(root, assignment, student_id, key)
    return key


def _panels(student_id: str, key: Key) -> dict[str, bytes]:
    return {panel_file(table, student_id): text.encode() for table, text in key.tables.items()}


def _write_missing(folder: Path, files: Mapping[str, bytes]) -> None:
    write_changed(folder, {name: content for name, content in files.items() if not (folder / name).exists()})


def _marking_notes(assignment: str, drawn: Mapping[str, Key]) -> str:
    lines = [
        f"The truths and right answers of {assignment}. Not for students. Every run writes this file anew."
    ]
    for student_id in sorted(drawn):
        lines += ["", student_id, f"  {drawn[student_id].truth}"]
        for check in drawn[student_id].checks.values():
            lines += [f"  {name} = {_shown(answer)}" for name, answer in check.items()]
    return "\n".join(lines) + "\n"


def _shown(answer: Answer) -> str:
    if answer.is_decision:
        return str(bool(answer.values[0]))
    return ", ".join(f"{value:.5g}" for value in answer.values)
