"""The committed notebooks, read but not run. nbval runs them."""

import copy
import re
from collections import Counter
from pathlib import Path

import pytest

from hdcp._runner import notebooks, parameters, report
from hdcp._runner.notebooks import tagged
from hdcp._runner.refresh import stored_reports
from hdcp.course.lectures import read_lectures
from tests.ranges import declared_in

ROOT = Path(__file__).parent.parent
SERIES = sorted((ROOT / "notebooks").glob("*.ipynb"))
LECTURES = read_lectures(ROOT / "notebooks")
MACHINE_PATH = re.compile(
    r"(?<![\w./~-])/(home|Users|root|work|tmp|var|opt|usr)/|\b[A-Z]:\\\\?Users|site-packages"
)


@pytest.fixture(params=SERIES, ids=lambda path: path.stem)
def path(request):
    return request.param


@pytest.fixture
def notebook(path):
    return notebooks.read(path)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def outputs(notebook):
    return [output for cell in code_cells(notebook) for output in cell.outputs]


def exercises(notebook):
    """The cells from each exercise up to the next."""
    starts = [position for position, cell in enumerate(notebook.cells) if tagged(cell, "exercise")]
    return [notebook.cells[start:stop] for start, stop in zip(starts, [*starts[1:], None], strict=False)]


def test_the_series_is_numbered_without_gaps():
    assert [path.name[:3] for path in SERIES] == [f"{number:02}_" for number in range(max(len(SERIES), 24))]


def test_every_cell_ran_in_order_and_is_checked_by_nbval(notebook):
    cells = code_cells(notebook)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    assert not re.search("nbval[-_](skip|ignore|raises)|raises-exception", str(cells), re.IGNORECASE)
    assert [
        output for output in outputs(notebook) if output.get("name") == "stderr" or "ename" in output
    ] == []


def test_no_cell_relies_on_a_final_semicolon(notebook):
    """nbval shows the value that Jupyter would hide. End with plt.show() instead."""
    assert [cell.source for cell in code_cells(notebook) if cell.source.rstrip().endswith(";")] == []


def test_it_is_stored_as_make_refresh_leaves_it(path, notebook):
    normalised = copy.deepcopy(notebook)
    notebooks.normalise(normalised, {"files": notebooks.files_of(notebook)})
    assert normalised == notebook, f'Run make refresh ONLY="{path.name[:2]}".'


def test_it_names_no_folder_of_a_machine(notebook):
    for output in outputs(notebook):
        output.get("data", {}).pop("image/png", None)
    assert not MACHINE_PATH.search(notebooks.to_bytes(notebook).decode())


def test_it_has_a_title_and_one_parameters_cell(path, notebook):
    assert notebook.cells[0].source.startswith("# ")
    assert sum(tagged(cell, "parameters") for cell in notebook.cells) == 1
    assert not any(tagged(cell, "injected-parameters") for cell in notebook.cells)
    assert parameters.defaults(path).get("profile", "paper") == "paper"


def test_it_declares_its_parameters_as_their_cell_describes_them(path, notebook):
    (position,) = (i for i, cell in enumerate(notebook.cells) if tagged(cell, "parameters"))
    comments = dict(re.findall(r"(?m)^(\w+) = .*?  # (.*)", notebook.cells[position].source))
    defaults = parameters.defaults(path)
    assert comments.keys() == defaults.keys()
    assert "**Try a change.**" in notebook.cells[position - 1].source
    declared = declared_in(path)
    if path.name[:2] != "30":  # it is for the reader's data, and has no setting to leave
        assert defaults.keys() - {"profile", "seed", "prices"} == declared.keys()
        assert "Parameters(" in notebook.cells[position + 1].source
        assert ("Claims(" in str(code_cells(notebook))) == ("judged=" in str(code_cells(notebook)))
    for name, (default, *limits) in declared.items():
        assert default == defaults[name]
        if limits and isinstance(default, str):
            assert all(f'"{choice}"' in comments[name] for choice in (default, *limits))
        elif limits:
            (stated,) = re.findall(r"(-?[\d.]+) to (-?[\d.]*\d)", comments[name])[-1:]
            assert list(map(float, stated)) == limits, name


def test_each_picture_has_a_name_and_a_description(notebook):
    names = []
    for cell in code_cells(notebook):
        n_pictures = sum("image/png" in output.get("data", {}) for output in cell.outputs)
        described = cell.metadata.get("hdcp", {})
        assert n_pictures == ("figure" in described) == (len(described.get("alt", "").split()) >= 6)
        if n_pictures:
            names.append(described["figure"])
    assert len(set(names)) == len(names)


def test_it_has_only_maths_that_github_renders(notebook):
    assert not re.search(
        r"operatorname|newcommand|DeclareMathOperator", notebooks.to_bytes(notebook).decode()
    )


def test_its_claims_are_shown_once_with_the_verdicts_its_text_describes(notebook):
    source = "\n".join(cell.source for cell in code_cells(notebook))
    findings = notebooks.findings_of(notebook)
    assert bool(findings.claims) == ("Claims(" in source)
    assert not re.search(r"\bclaims\.\w+\(", source.rpartition("claims.show()")[2]), (
        "recorded but never shown"
    )
    assert len(set(findings.claims)) == len(findings.claims)
    assert findings.surprises == []


def test_every_check_serves_a_statement_and_rules_out_its_rival(notebook):
    findings = notebooks.findings_of(notebook)
    assert {claim.statement for claim in findings.claims} == {one.name for one in findings.statements}
    statistical = [claim for claim in findings.claims if claim.rival or float(claim.tolerance) > 1e-6]
    assert [claim.claim for claim in statistical if not claim.rejects_rival] == []


def test_the_checks_are_in_a_folded_appendix_after_the_exercises(notebook):
    headings = [cell.source.partition("\n")[0] for cell in notebook.cells]
    assert "## What to remember" in headings[: headings.index("## Exercises")]
    recording = [cell for cell in code_cells(notebook) if re.search(r"\bclaims\.\w+\(", cell.source)]
    assert all(tagged(cell, "hide-input") for cell in recording)
    assert not any(tagged(cell, "hide-input") for cell in notebook.cells[: headings.index("## Exercises")])


def test_self_checks_keep_their_answers_sealed(notebook):
    for cell in code_cells(notebook):
        if tagged(cell, "self-check"):
            assert len(re.findall(r"\bcheck\(", cell.source)) == cell.source.count('"sealed:') > 0


def test_it_has_two_or_three_exercises_with_folded_solutions(notebook):
    assert sum(not tagged(cells[0], "problem") for cells in exercises(notebook)) in (2, 3)
    for cells in exercises(notebook):
        solutions = [cell for cell in cells if tagged(cell, "solution")]
        assert solutions
        for cell in solutions:
            assert cell.source.startswith("<details>") or cell.metadata.jupyter.source_hidden


def test_coding_exercises_check_themselves(notebook):
    for cells in exercises(notebook):
        starters = [cell for cell in cells if "starter" in cell.metadata.get("hdcp", {})]
        checks = [cell for cell in cells if tagged(cell, "self-check")]
        assert bool(starters) == bool(checks)
        for cell in checks:
            assert {line for output in cell.outputs for line in output.text.splitlines()} == {"Correct"}


def test_figures_holds_exactly_what_the_notebooks_save():
    saved = Counter(name for path in SERIES for name in notebooks.files_of(notebooks.read(path)))
    assert saved == Counter(path.name for path in (ROOT / "figures").glob("[!.]*"))


@pytest.mark.parametrize("page", ["REPLICATION.md", "LEDGER.md"])
def test_the_report_follows_from_the_notebooks(page):
    assert (ROOT / page).read_text(encoding="utf-8") == stored_reports(ROOT)[page].decode()


def test_the_readme_repeats_the_reports_count():
    headline = report.headline({path.stem: notebooks.read(path) for path in SERIES})
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    assert headline.rstrip(".") in " ".join(readme.replace("*", "").split())


def linked_notebooks(markdown):
    return re.findall(r"[(/](\d\d_\w+\.ipynb)", markdown)


def test_the_syllabus_has_the_lectures_with_their_titles_and_notebooks():
    syllabus = (ROOT / "docs/syllabus.md").read_text("utf-8")
    rows = re.findall(r"(?m)^\| (\d+)\. (.+?) \| (.+?) \|", syllabus)
    assert [(int(number), title, linked_notebooks(links)) for number, title, links in rows] == [
        (lecture.number, lecture.title, [path.name for path in lecture.notebooks]) for lecture in LECTURES
    ]


def test_the_map_in_the_first_notebook_has_the_lectures_with_their_notebooks():
    """It gives each lecture a question in place of its title, and does not link to itself."""
    start = SERIES[0]
    (series_map,) = (cell.source for cell in notebooks.read(start).cells if "| Notebooks |" in cell.source)
    rows = re.findall(r"(?m)^\| (\d+) \| .+? \| (.+) \|$", series_map)
    assert LECTURES[0].notebooks[0] == start
    assert [(int(number), linked_notebooks(links)) for number, links in rows] == [
        (lecture.number, [path.name for path in lecture.notebooks if path != start]) for lecture in LECTURES
    ]


def test_each_lecture_has_the_problem_that_the_syllabus_names():
    syllabus = (ROOT / "docs/syllabus.md").read_text("utf-8")
    lectures = re.findall(r"(?m)^\| \d+\. .*\| ([\d or]+) \|$", syllabus)
    named = {(number, lecture) for lecture, cell in enumerate(lectures, 1) for number in cell.split(" or ")}
    found = {
        (path.name[:2], int(re.search(r"lecture (\d+)", cell.source)[1]))
        for path in SERIES
        for cell in notebooks.read(path).cells
        if tagged(cell, "problem")
    }
    assert found == named
    assert len(lectures) == 10
