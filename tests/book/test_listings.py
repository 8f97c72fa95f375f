"""Which code the book prints."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from docs.book.listings import printed_code
from docs.book.manuscript import lesson_cells

NOTEBOOKS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))


def printed(*sources):
    return printed_code([new_code_cell(source) for source in sources])


def test_set_up_goes_and_the_repetitions_stay():
    source = (
        "import numpy as np\nparameters = Parameters(globals())\nuse_style()\nreps = repetitions(profile)"
    )
    assert printed(source) == ["reps = repetitions(profile)"]


def test_a_cell_that_only_draws_goes_with_its_titles():
    source = 'titles = ["a", "b"]\nfig, (left, right) = plt.subplots(1, 2)\nleft.set(title=titles[0])'
    assert printed(source) == [""]


def test_a_simulation_stays_when_its_cell_also_draws():
    assert printed("n = 5\npower = sim.power(n)  # why\nplot_rates(power)") == [
        "n = 5\npower = sim.power(n)  # why"
    ]


def test_a_value_that_later_code_reads_stays():
    first = "means = {}\nmeans['a'] = 1\nwidth = 2\nplt.bar(means, width)"
    assert printed(first, "print(means)") == ["means = {}\nmeans['a'] = 1", "print(means)"]


def test_a_value_that_the_prose_names_stays():
    cells = [new_code_cell("edge = 3\nplt.axhline(edge)"), new_markdown_cell("The line is at `edge`.")]
    assert printed_code(cells) == ["edge = 3", ""]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.name[:2])
def test_printed_code_uses_no_name_from_code_that_was_left_out(path):
    cells = lesson_cells(path)
    whole = ast.parse("\n".join(cell.source for cell in cells if cell.cell_type == "code"))
    imports = [ast.unparse(node) for node in whole.body if isinstance(node, ast.Import | ast.ImportFrom)]
    program = "\n".join([*imports, "rng = None  # the preface defines it", *printed_code(cells)])

    undefined_names = [sys.executable, "-m", "ruff", "check", "--isolated", "--select=F821", "-"]
    run = subprocess.run(undefined_names, input=program, capture_output=True, encoding="utf-8")
    assert run.returncode == 0, run.stdout
