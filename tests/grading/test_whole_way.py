"""From a roster to a file of marks, with the real nbgrader and the commands of the manual."""

import csv
import html
import itertools
import os
import re
import shutil
import subprocess
import sys
import zipfile

import nbformat
import pytest
from nbgrader.utils import determine_grade, is_grade

from hdcp.assignments import keys
from hdcp.assignments.grading.collecting import ids_in
from hdcp.assignments.grading.tidying import tidy
from hdcp.assignments.problems import PROBLEMS
from hdcp.cli import main
from tests.assignments.notebooks import grade_id, master

ROSTER = """id,first name,last name
007,"=SUM(1,2)","Right, Jr"
blank,,
copied,,
partly Zoë,,
crashing,,
endless,,
absent,,
"""
RIGHT = "007"
FIRST = "assignment1"
ALL_CHECKS = 10  # the points for numbers in the first assignment


def nbgrader(folder, *arguments, succeeds=True):
    home = {name: str(folder.parent / "jupyter") for name in ("JUPYTER_DATA_DIR", "JUPYTER_CONFIG_DIR")}
    done = subprocess.run(
        [sys.executable, "-m", "nbgrader", *arguments],
        cwd=folder,
        env=os.environ | home,
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert (done.returncode == 0) == succeeds, done.stderr
    return done.stderr


def released(course, name=FIRST):
    return nbformat.read(course / "release" / name / f"{name}.ipynb", as_version=4)


def answered(course, typed_id, name=FIRST, **own_code):
    """The released notebook with the model's code. ``own_code`` replaces it; ``{}`` stands for the model."""
    models = {grade_id(cell): cell.source for cell in master(name).cells}
    notebook = released(course, name)
    for cell in notebook.cells:
        if cell.source.startswith("student_id ="):
            cell.source = f"student_id = {typed_id!r}"
        elif grade_id(cell).startswith("code-"):
            part = grade_id(cell).removeprefix("code-")
            cell.source = own_code.get(part, "{}").replace("{}", models[grade_id(cell)])
    return notebook


def stripped(notebook, keeps_ids=False):
    """As saved by an editor that knows nothing of nbgrader."""
    notebook.metadata = {}
    for cell in notebook.cells:
        cell.metadata = {}
        if not keeps_ids:
            notebook.nbformat_minor = 0
            del cell["id"]
    return notebook


def typed_numbers(course, student_id):
    """Code for each part that only types in that student's right answers."""
    checks = keys.read_keys(course, FIRST)[student_id].checks
    return {
        cell.removeprefix("check-"): "\n".join(f"{name} = {answer.values}" for name, answer in check.items())
        for cell, check in checks.items()
    }


def submit(course, student_id, notebook, name=FIRST):
    folder = course / "submitted" / student_id / name
    folder.mkdir(parents=True)
    nbformat.write(notebook, folder / f"{name}.ipynb")
    return folder


def marks(course):
    nbgrader(course, "export")
    with (course / "grades.csv").open(encoding="utf-8-sig", newline="") as file:
        return {(row["assignment"], row["student_id"]): row for row in csv.DictReader(file)}


def feedback(course, student_id):
    page = (course / "feedback" / student_id / FIRST / f"{FIRST}.html").read_text(encoding="utf-8")
    return html.unescape(page)


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    course = tmp_path_factory.mktemp("teaching") / "my course"
    (course.parent / "roster.csv").write_text(ROSTER, encoding="utf-8")
    assert main(["assignments", str(course), "--roster", str(course.parent / "roster.csv")]) == 0
    nbgrader(course, "generate_assignment", "*")
    return course


@pytest.fixture(scope="module")
def graded(course):
    # These three come as a learning platform's download. The first has typed a classmate's id.
    download = {
        "Assignment 1_007_attempt_2026-01-05_assignment1 (2).ipynb": answered(course, "blank"),
        "blank_4711_assignsubmission_file/assignment1.ipynb": released(course),
        "Partly Zoe\u0308.ipynb": answered(
            course,
            "partly Zoë",
            cusum=typed_numbers(course, "partly Zoë")["cusum"]
            + "\ncusum = lambda y: np.cumsum(y - y.mean()) / 120**0.5\ny_north = north.to_numpy() @ p",
            location="{}\nlocation -= 1",
        ),
        "stranger.ipynb": released(course),
        "absent.ipynb.txt": released(course),
        "blank.txt": released(course),
        "007/panels/north_endless.csv": released(course),
    }
    archive = course / "downloaded" / FIRST / "archive"
    archive.mkdir(parents=True)
    with zipfile.ZipFile(archive / "download.zip", "w") as zipped:
        for name, notebook in download.items():
            zipped.writestr(name, nbformat.writes(notebook))
    nbformat.write(released(course), archive / "blank.ipynb")
    assert "blank has two files" in nbgrader(course, "zip_collect", FIRST, succeeds=False)
    (archive / "blank.ipynb").unlink()
    messages = nbgrader(course, "zip_collect", FIRST, "--force", "--log-level=ERROR")
    assert "Not collected: download/stranger.ipynb" in messages
    assert re.findall(r"(\S+) is not a notebook", messages) == ["download/absent.ipynb.txt"]
    assert re.findall(r"goes to (.+), but has the id (.+) inside", messages) == [(RIGHT, "blank")]

    # The copier sends a classmate's numbers, id and data.
    folder = submit(course, "copied", answered(course, RIGHT, **typed_numbers(course, RIGHT)))
    (folder / "panels").mkdir()
    for panel in course.glob(f"release/{FIRST}/panels/*_{RIGHT}.csv"):
        shutil.copy(panel, folder / "panels" / panel.name.replace(RIGHT, "copied"))

    # One cell raises, one ends the process, and one calls exit(). Only the first is needed for an answer.
    crashing = answered(course, "crashing", outlier="1 / 0")
    crashing.cells[3:3] = map(nbformat.v4.new_code_cell, ["import os; os._exit(1)", "exit()"])
    # This student has also copied a cell of this notebook, and one of another.
    copies = [released(course).cells[-1], released(course, "project").cells[4]]
    crashing.cells[-1].source = "The water sinks."
    crashing.cells += [nbformat.from_dict({**cell, "id": f"copy-{cell.id}"}) for cell in copies]
    submit(course, "crashing", crashing)

    # One loop can be interrupted, and one cannot.
    endless = answered(course, "endless", outlier="while True: pass")
    deaf = "import time\nwhile True:\n    try: time.sleep(1)\n    except BaseException: pass"
    endless.cells.insert(7, nbformat.v4.new_code_cell(deaf))
    submit(course, "endless", endless)

    nbgrader(course, "autograde", FIRST, "--CourseDirectory.student_id_exclude=endless")
    impatient = ["--Execute.timeout=10", "--Execute.iopub_timeout=5"]
    nbgrader(course, "autograde", FIRST, "--student", "endless", *impatient)
    nbgrader(course, "generate_feedback", FIRST)
    return marks(course)


@pytest.mark.parametrize(
    ("student_id", "score", "status"),
    [
        (RIGHT, ALL_CHECKS, "marked"),
        ("blank", 0, "marked"),
        ("copied", 0, "marked"),
        ("partly Zoë", ALL_CHECKS - 3, "marked"),
        ("crashing", ALL_CHECKS - 2, "to mark by hand"),
        ("endless", ALL_CHECKS - 2, "marked"),
        ("absent", 0, "no submission"),
    ],
)
def test_marks(graded, student_id, score, status):
    row = graded[FIRST, student_id]
    assert (float(row["score"]), float(row["max_score"]), row["status"]) == (score, 20, status)


def test_names_stay_text_in_the_marks(graded):
    row = graded[FIRST, RIGHT]
    assert (row["first_name"], row["last_name"]) == ("'=SUM(1,2)", "Right, Jr")


def test_feedback_explains_the_mistake(course, graded):
    assert "location is not right. This is one too small." in feedback(course, "partly Zoë")
    assert "run again without it" in feedback(course, "crashing")
    assert "Nothing was handed in" in feedback(course, "blank")


def test_nothing_released_holds_a_secret_a_truth_or_an_answer(course, graded):
    hidden = [keys.read_record(course)["secret"], "Model answer", "Rubric", "BEGIN SOLUTION"]
    for name in PROBLEMS:
        key = keys.read_keys(course, name)["blank"]
        values = [
            value for check in key.checks.values() for answer in check.values() for value in answer.values
        ]
        hidden += [key.truth, *(text for value in values if len(text := f"{value:.6g}") >= 7)]
    files = [*course.glob("release/*/*.ipynb"), *course.glob(f"*/blank/{FIRST}/*.*")]
    for file in files:
        text = file.read_text(encoding="utf-8")
        assert [secret for secret in hidden if secret in text] == [], file
    others = {file.name for file in course.glob("release/**/*.*")} - {file.name for file in files}
    assert all(re.fullmatch(r"[a-z]+_.+\.csv", name) for name in others)
    assert len(list(course.glob(f"feedback/blank/{FIRST}/panels/*"))) == 3


def test_a_late_student_does_every_assignment_through_the_exchange(course, graded, capsys):
    (course.parent / "late.csv").write_text("id\nlate\n")
    assert main(["assignments", str(course), "--roster", str(course.parent / "late.csv")]) == 0
    assert f"nbgrader generate_assignment {FIRST} --force" in capsys.readouterr().out
    nbgrader(course, "generate_assignment", "*", "--force")

    exchange, home = course.parent / "exchange", course.parent / "home"
    exchange.mkdir()
    home.mkdir()
    hub = [f"--Exchange.root={exchange}", "--course=hdcp"]
    nbgrader(course, "release_assignment", FIRST, *hub)
    nbgrader(home, "fetch_assignment", FIRST, *hub)
    assert (home / FIRST / "panels" / "north_late.csv").exists()
    notebook = answered(course, "late")
    next(cell for cell in notebook.cells if grade_id(cell) == "judgement").source = "The water sinks."
    nbformat.write(notebook, home / FIRST / f"{FIRST}.ipynb")
    nbgrader(home, "submit", FIRST, "--student=late", *hub)
    # All the tests run under one login, so the submission's owner is not the student.
    nbgrader(course, "collect", FIRST, "--ExchangeCollect.check_owner=False", *hub)
    for name in list(PROBLEMS)[1:]:
        submit(course, "late", answered(course, "", name), name)
    (submit(course, "absent", notebook) / f"{FIRST}.ipynb").write_text("cut short")

    assert "for student 'absent'" in nbgrader(course, "autograde", "*", succeeds=False)
    after = marks(course)
    assert [float(after[name, "late"]["score"]) for name in PROBLEMS] == [10, 10, 10, 10, 14]
    assert after[FIRST, "late"]["status"] == "to mark by hand"
    assert after[FIRST, "absent"]["status"] == "not autograded"
    assert after[FIRST, RIGHT] == graded[FIRST, RIGHT]

    nbgrader(course, "generate_feedback", FIRST, "--student=late")
    nbgrader(course, "release_feedback", FIRST, "--student=late", *hub)
    nbgrader(home, "fetch_feedback", FIRST, "--CourseDirectory.student_id=late", *hub)
    (page,) = home.glob(f"{FIRST}/feedback/*/{FIRST}.html")
    assert "All right." in page.read_text(encoding="utf-8")


def test_no_mark_outlives_its_work_or_its_points_in_a_folder_that_has_moved(course, graded, tmp_path):
    moved = shutil.copytree(course, tmp_path / "Zoë's cours (été)")
    # One student sends work again, without its metadata and without a part. Another sends the wrong notebook.
    again = answered(moved, RIGHT)
    again.cells = [cell for cell in again.cells if not grade_id(cell).endswith("-outlier")]
    for student_id, notebook in {RIGHT: stripped(again), "copied": released(moved, "project")}.items():
        shutil.rmtree(moved / "submitted" / student_id)
        submit(moved, student_id, notebook)
    after = marks(moved)
    assert (after[FIRST, RIGHT]["score"], after[FIRST, RIGHT]["status"]) == ("", "not autograded")
    assert after[FIRST, "blank"] == graded[FIRST, "blank"]

    nbgrader(moved, "autograde", FIRST, "--student", RIGHT, "--force")
    messages = nbgrader(moved, "autograde", FIRST, "--student", "copied", "--force", succeeds=False)
    assert "none of the assignment's questions" in messages
    after = marks(moved)
    assert (float(after[FIRST, RIGHT]["score"]), after[FIRST, RIGHT]["status"]) == (8, "to mark by hand")
    assert after[FIRST, "copied"]["status"] == "not autograded"

    edited = master(FIRST)
    next(cell for cell in edited.cells if grade_id(cell) == "check-cusum").metadata.nbgrader.points = 1
    nbformat.write(edited, moved / "source" / FIRST / f"{FIRST}.ipynb")
    nbgrader(moved, "generate_assignment", FIRST, "--force")
    assert marks(moved)[FIRST, RIGHT]["status"] == "not autograded"


@pytest.mark.parametrize("keeps_ids", [True, False])
def test_lost_labels_come_back(course, keeps_ids):
    notebook = answered(course, RIGHT)
    notebook.cells[-1].source = "The water sinks."
    notebook = stripped(notebook, keeps_ids)
    tidy(notebook, released(course))
    nbformat.validate(notebook)
    marked = [grade_id(cell) for cell in released(course).cells if is_grade(cell)]
    assert [grade_id(cell) for cell in notebook.cells if is_grade(cell)] == marked
    assert notebook.cells[-1 if keeps_ids else -2].source == "The water sinks."


def test_a_deleted_cell_comes_back_below_the_code_that_it_needs(course):
    notebook = answered(course, RIGHT)
    place = [grade_id(cell) for cell in notebook.cells].index("check-cusum")
    notebook.cells[place] = nbformat.v4.new_code_cell("cusum_half = 1")
    tidy(notebook, released(course))
    assert [grade_id(cell) for cell in notebook.cells[place : place + 3]] == ["", "check-cusum", ""]


@pytest.mark.parametrize(("below", "score"), [("The water sinks.", None), (" ", 0)])
def test_an_answer_below_its_cell_is_left_to_the_lecturer(course, below, score):
    notebook = released(course)
    notebook.cells.append(nbformat.v4.new_markdown_cell(below))
    tidy(notebook, released(course))
    cells = {grade_id(cell): cell for cell in notebook.cells}
    assert [determine_grade(cells[part])[0] for part in ("derivation", "judgement")] == [0, score]


@pytest.mark.parametrize(("sent", "wanted"), list(itertools.permutations(PROBLEMS, 2)))
def test_no_assignment_passes_for_another(course, sent, wanted):
    with pytest.raises(ValueError, match="none of the assignment's questions"):
        tidy(released(course, sent), released(course, wanted))


@pytest.mark.parametrize(
    ("name", "found"),
    [
        ("assignment1 (2)", []),
        ("Assignment 1", []),
        ("2026-12-01/2", ["2"]),
        ("all (1)/12 (2)", ["12"]),
        ("12/Assignment 1", ["12"]),
    ],
)
def test_a_short_number_is_an_id_only_as_a_whole_name(name, found):
    assert ids_in(name, ["1", "2", "12"]) == found


@pytest.mark.parametrize(
    ("name", "found"),
    [("hw_ann.lee_1", ["ann.lee"]), ("joanna", []), ("ANN (1)", ["ann"]), ("ann/with 007", ["ann", "007"])],
)
def test_ids_are_found_as_whole_words(name, found):
    assert ids_in(name, ["ann", "ann.lee", "007", "7"]) == found
