"""Writing the course again and again. To be quick, most tests have only its first two assignments."""

import json
import shutil
import sys
from pathlib import Path

import pytest

from hdcp.assignments import folder, keys
from hdcp.assignments.folder import write_course
from hdcp.assignments.problems import PROBLEMS
from hdcp.assignments.roster import Student
from hdcp.cli import main

ANN, BOB = Student("ann", {}), Student("bob", {})


@pytest.fixture(autouse=True)
def two_assignments(monkeypatch):
    for name in list(PROBLEMS)[2:]:
        monkeypatch.delitem(PROBLEMS, name)


def contents(root):
    files = [file for file in root.rglob("*") if file.is_file() and file.suffix != ".txt"]
    return {file.relative_to(root).as_posix(): file.read_bytes() for file in files}


def upgrade(monkeypatch):
    """As if a new NumPy or hdcp made other data from the same seed."""
    for name, draw in PROBLEMS.items():
        monkeypatch.setitem(PROBLEMS, name, lambda rng, coin, draw=draw: draw(rng.spawn(1)[0], coin))


def test_each_course_has_its_own_secret_and_only_private_holds_it(tmp_path):
    for name in "ab":
        write_course(tmp_path / name, [ANN])
    panel = "source/assignment1/panels/north_ann.csv"
    assert contents(tmp_path / "a")[panel] != contents(tmp_path / "b")[panel]
    secret = keys.read_record(tmp_path / "a")["secret"].encode()
    assert [name for name, text in contents(tmp_path / "a").items() if secret in text] == [keys.RECORD]


def test_a_late_student_alters_no_data_and_no_edit_even_after_an_upgrade(tmp_path, monkeypatch):
    write_course(tmp_path, [ANN])
    for name in ["nbgrader_config.py", "source/assignment1/assignment1.ipynb"]:
        (tmp_path / name).write_text("edited")
    shutil.rmtree(tmp_path / "source/assignment2")
    before = contents(tmp_path)
    upgrade(monkeypatch)

    assert write_course(tmp_path, [BOB, ANN]) == ["bob"]
    after = contents(tmp_path)
    assert before.items() < after.items()
    assert all("assignment1" in name and "_bob." in name for name in after.keys() - before.keys())
    assert write_course(tmp_path, [BOB]) == []
    assert contents(tmp_path) == after


def test_a_lost_panel_comes_back_from_its_key(tmp_path, monkeypatch):
    write_course(tmp_path, [ANN])
    before = contents(tmp_path)
    shutil.rmtree(tmp_path / "source/assignment1/panels")
    upgrade(monkeypatch)
    write_course(tmp_path, [ANN])
    assert contents(tmp_path) == before


def test_a_lost_key_is_never_replaced_by_that_of_other_data(tmp_path, monkeypatch):
    write_course(tmp_path, [ANN])
    keys.key_file(tmp_path, "assignment1", "ann").unlink()
    upgrade(monkeypatch)
    with pytest.raises(ValueError, match="lost its key"):
        write_course(tmp_path, [ANN])


@pytest.mark.parametrize("files_written", range(0, 20, 2))
def test_a_run_that_is_cut_short_can_be_finished(tmp_path, monkeypatch, files_written):
    monkeypatch.setattr(folder.secrets, "token_hex", lambda n: "a secret")
    write_course(tmp_path / "whole", [ANN, BOB])
    replace, allowance = Path.replace, iter(range(files_written))

    def failing(self, target):
        if next(allowance, None) is None:
            raise OSError("No space left on device")
        return replace(self, target)

    with monkeypatch.context() as patch, pytest.raises(OSError, match="No space"):
        patch.setattr(Path, "replace", failing)
        write_course(tmp_path / "cut", [ANN, BOB])
    write_course(tmp_path / "cut", [ANN, BOB])
    assert contents(tmp_path / "cut") == contents(tmp_path / "whole")


@pytest.mark.parametrize(
    ("record", "words"), [(None, "restore"), ("{", "damaged"), ('{"format": 2}', "Upgrade hdcp")]
)
def test_a_course_that_cannot_be_continued_is_left_alone(tmp_path, record, words):
    write_course(tmp_path, [ANN])
    (tmp_path / keys.RECORD).unlink()
    if record:
        (tmp_path / keys.RECORD).write_text(record)
    before = contents(tmp_path)
    with pytest.raises(ValueError, match=words):
        write_course(tmp_path, [ANN, BOB])
    assert contents(tmp_path) == before


def test_a_folder_that_nbgrader_cannot_use_is_refused(tmp_path):
    with pytest.raises(ValueError, match="Choose another folder"):
        write_course(tmp_path / "course [new]", [ANN])


def test_a_key_of_format_1_opens(tmp_path):
    answer = {
        "values": [2.0],
        "tolerances": [0.1],
        "hint": "?",
        "mistakes": {"!": [4.0]},
        "is_decision": False,
    }
    stored = {"id": "ann", "tables": {"north": "a\n1\n"}, "checks": {"cell": {"x": answer}}, "truth": "None."}
    (tmp_path / "key_ann.json").write_text(json.dumps(stored))
    student_id, key = keys.read_key(tmp_path / "key_ann.json")
    assert student_id == "ann"
    assert key.checks["cell"]["x"].accepts([2.05])
    assert key.checks["cell"]["x"].explain([4.0]) == "!"


def test_without_nbgrader_the_command_says_so_and_writes_nothing(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "nbgrader", None)
    assert main(["assignments", str(tmp_path / "course"), "--roster", "roster.csv"]) == 2
    assert "[grading]" in capsys.readouterr().err
    assert not (tmp_path / "course").exists()
