import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from hdcp.cli import main
from tests.toy_notebooks import write


@pytest.fixture
def course(tmp_path, monkeypatch):
    tags = {"tags": ["solution", "hide-cell"]}
    write(
        tmp_path / "source/01_one.ipynb",
        new_markdown_cell(
            "See [the laws](../docs/laws.md#top) and [next](02_two.ipynb).", metadata={"tags": ["exercise"]}
        ),
        new_markdown_cell("SECRET one", metadata=tags),
        new_markdown_cell("SECRET two", metadata=tags),
        new_code_cell(
            "answer = 'SECRET'",
            outputs=[new_output("stream", text="SECRET")],
            metadata=tags | {"hdcp": {"starter": "answer = None"}},
        ),
        new_code_cell(
            "check(answer, 1)",
            outputs=[new_output("stream", text="Correct")],
            metadata={"tags": ["self-check"]},
        ),
        new_markdown_cell("## Appendix: the checks"),
        new_code_cell("claims = 'SECRET'"),
    )
    monkeypatch.setattr("hdcp.cli.course.bundled", lambda name: tmp_path / "source")
    return tmp_path / "my course"


def test_solutions_make_way_for_answers(course):
    assert main(["course", str(course)]) == 0
    text = (course / "01_one.ipynb").read_text("utf-8")
    assert not any(word in text for word in ("SECRET", "Correct", "hide-cell"))
    assert [cell.source for cell in nbformat.reads(text, 4).cells[3:]] == [
        "See the laws (`docs/laws.md` in the hdcp repository) and [next](02_two.ipynb).",
        "*Your answer here.*",
        "answer = None",
        "check(answer, 1)",
    ]


def test_solutions_can_be_kept(course):
    assert main(["course", str(course), "--solutions"]) == 0
    assert (course / "01_one.ipynb").read_text("utf-8").count("SECRET") == 5


def test_a_students_work_is_kept_and_missing_notebooks_are_added(course, capsys):
    write(course.parent / "source/02_two.ipynb")
    course.mkdir()
    (course / "01_one.ipynb").write_text("my work")
    assert main(["course", str(course), "--solutions"]) == 0
    assert (course / "01_one.ipynb").read_text("utf-8") == "my work"
    assert (course / "02_two.ipynb").exists()
    assert "left as they are: 01_one.ipynb" in capsys.readouterr().out


def test_a_file_is_not_a_folder(course, capsys):
    course.write_text("mine")
    assert main(["course", str(course)]) == 2
    assert "is a file" in capsys.readouterr().err
