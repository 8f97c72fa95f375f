import re
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output

from hdcp.cli import main
from hdcp.course import check
from hdcp.course.lectures import read_lectures
from tests.toy_notebooks import snapshot, write

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"
PLAN = """
[[lecture]]
title = "First"
notebooks = ["03", "01"]

[[lecture]]
title = "Second"
notebooks = ["02"]
"""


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
    write(tmp_path / "source/02_two.ipynb", new_markdown_cell("Read [notebook 01](01_one.ipynb) first."))
    write(tmp_path / "source/03_three.ipynb")
    (tmp_path / "source/lectures.toml").write_text(PLAN)
    monkeypatch.setattr("hdcp.cli.course.bundled", lambda name: tmp_path / "source")
    return tmp_path / "my course"


def add(course, *lectures):
    return main(["course", str(course), "--lecture", *lectures])


def sources(path):
    """The cells after the three that every toy notebook opens with."""
    return [cell.source for cell in nbformat.read(path, 4).cells[3:]]


def links(markdown):
    return re.findall(r"\]\(([^)#:]+\.(?:ipynb|md))", markdown)


def test_solutions_make_way_for_answers(course):
    assert main(["course", str(course)]) == 0
    text = (course / "01_one.ipynb").read_text("utf-8")
    assert not any(word in text for word in ("SECRET", "Correct", "hide-cell"))
    assert [cell.source for cell in nbformat.reads(text, 4).cells[3:]] == [
        "See the laws (`docs/laws.md` in the hdcp repository) and [next](02_two.ipynb).",
        "*Your answer here.*",
        "answer = None",
        'check(answer, 1, name="answer")',
    ]


def test_solutions_can_be_kept(course):
    assert main(["course", str(course), "--solutions"]) == 0
    assert (course / "01_one.ipynb").read_text("utf-8").count("SECRET") == 5


def test_a_students_work_is_kept_and_missing_notebooks_are_added(course, capsys):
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


def test_lectures_are_added_week_by_week(course, capsys):
    page = course / "reading_order.md"
    assert add(course, "1") == 0
    assert capsys.readouterr().out.startswith(f"Notebooks written to {course}: 2.\n")
    assert sorted(snapshot(course)) == ["01_one.ipynb", "03_three.ipynb", page.name]
    assert links(page.read_text("utf-8")) == ["03_three.ipynb", "01_one.ipynb"]
    assert "## Lecture 2. Second\n\n- `02_two.ipynb`: Title of 02_two\n" in page.read_text("utf-8")
    assert "[next](reading_order.md) (notebook 02)." in sources(course / "01_one.ipynb")[0]

    first_week = (course / "01_one.ipynb").read_bytes()
    assert add(course, "2") == 0
    assert (course / "01_one.ipynb").read_bytes() == first_week
    assert links(page.read_text("utf-8")) == ["03_three.ipynb", "01_one.ipynb", "02_two.ipynb"]
    assert sources(course / "02_two.ipynb") == ["Read [notebook 01](01_one.ipynb) first."]


def test_a_link_that_gives_the_number_does_not_repeat_it(course):
    add(course, "2")
    assert sources(course / "02_two.ipynb") == ["Read [notebook 01](reading_order.md) first."]


@pytest.mark.parametrize("lectures", [["2", "1", "2"], ["1", "--lecture", "2"]])
def test_naming_every_lecture_gives_the_whole_course(course, tmp_path, lectures):
    add(course, *lectures)
    main(["course", str(tmp_path / "whole")])
    assert snapshot(course) == snapshot(tmp_path / "whole")


def test_an_edited_page_keeps_its_edits_and_gains_its_links(course, tmp_path):
    def edit(content):
        noted = content.replace(b"Title of 02_two", "Für Montag".encode("cp1252"))
        return b"Room 12\r\n" + noted.replace(b"\n", b"\r\n")

    page = course / "reading_order.md"
    add(course, "1")
    page.write_bytes(edit(page.read_bytes()))
    add(course, "2")
    main(["course", str(tmp_path / "whole")])
    assert page.read_bytes() == edit((tmp_path / "whole" / page.name).read_bytes())


def test_the_page_links_to_what_the_folder_has_whoever_wrote_it(course):
    course.mkdir()
    (course / "03_three.ipynb").write_text("from an earlier release")
    add(course, "2")
    assert links((course / "reading_order.md").read_text("utf-8")) == ["03_three.ipynb", "02_two.ipynb"]
    (course / "03_three.ipynb").unlink()
    add(course, "2")
    assert links((course / "reading_order.md").read_text("utf-8")) == ["02_two.ipynb"]


@pytest.mark.parametrize("number", ["0", "3", "-1"])
def test_an_unknown_lecture_is_refused_before_anything_is_written(course, capsys, number):
    assert add(course, "1", number) == 2
    assert f"There is no lecture {number}. Choose from 1 to 2." in capsys.readouterr().err
    assert not course.exists()


def test_each_part_is_followed_by_its_room_its_variable_and_its_check(course):
    question = "Take $d$ to be\n20. Then:\n\n1. Prove it.\n2. Store\n   `a`.\n3. Use `a` for `ab`.\n\nA hint."
    starter = "ab = None\na = None\nunnamed = None"
    write(
        course.parent / "source/03_three.ipynb",
        new_markdown_cell(question, metadata={"tags": ["exercise", "problem"]}),
        new_markdown_cell("SECRET", metadata={"tags": ["solution"]}),
        new_code_cell("SECRET", metadata={"tags": ["solution"], "hdcp": {"starter": starter}}),
        new_code_cell(
            'check(\n    a,\n    1,\n    hint="T·d (all)",\n)\ncheck(ab, 2)\ncheck(2 * unnamed, 3)',
            metadata={"tags": ["self-check"]},
        ),
        new_markdown_cell("Next."),
    )
    add(course, "1")
    assert sources(course / "03_three.ipynb") == [
        "Take $d$ to be\n20. Then:",
        "1. Prove it.",
        "*Your answer here.*",
        "# Your code here, if this part needs any",
        "2. Store\n   `a`.",
        "*Your answer here.*",
        "a = None",
        'check(\n    a,\n    1,\n    hint="T·d (all)",\n    name="a",\n)',
        "3. Use `a` for `ab`.\n\nA hint.",
        "*Your answer here.*",
        "ab = None\nunnamed = None",
        'check(ab, 2, name="ab")\ncheck(2 * unnamed, 3)',
        "Next.",
    ]


@pytest.mark.parametrize("lecture", read_lectures(NOTEBOOKS), ids=lambda lecture: lecture.number)
def test_a_real_lecture_stands_alone(lecture, tmp_path, capsys):
    """No link is dead, no part lacks room, and each check reports on a variable that was asked for."""
    add(tmp_path, str(lecture.number))
    capsys.readouterr()
    for path in lecture.notebooks:
        copy = nbformat.read(tmp_path / path.name, 4)
        nbformat.validate(copy)
        question, names = "", {"check": check}
        for cell, following in zip(copy.cells, [*copy.cells[1:], None], strict=True):
            tags = cell.metadata.get("tags", [])
            if cell.cell_type == "markdown":
                assert all((tmp_path / link).is_file() for link in links(cell.source))
                if "problem" in tags:
                    assert following.source.startswith("1. ")
                if re.match(r"\d\. ", cell.source):
                    assert "answer" in following.metadata.tags
                if "answer" not in tags:
                    question = cell.source
            elif "answer" in tags or "self-check" in tags:
                exec(cell.source, names)
                for line in capsys.readouterr().out.splitlines():
                    variable, verdict = line.split(": ")
                    assert verdict == "Not answered yet"
                    assert f"`{variable}`" in question
        assert str(copy.cells).count("sealed:") == path.read_text("utf-8").count("sealed:")
