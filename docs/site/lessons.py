"""A notebook as a page of the site: numbered, with its solutions folded and its pictures described."""

import itertools
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from sphinx.application import Sphinx

from docs.pictures import picture_of
from hdcp._runner.notebooks import tagged, unfolded


def prepare_notebook(app: Sphinx, docname: str, source: list[str]) -> None:
    if not docname.startswith("notebooks/"):
        return
    notebook = nbformat.reads(source[0], as_version=4)
    title = notebook.cells[0]
    number = Path(docname).name[:2]  # the text refers to notebooks by number
    title.source = title.source.replace("# ", f"# {number} · ", 1)

    # A reader cannot run a self-check, and its stored "Correct" is about our solution.
    cells = [cell for cell in notebook.cells if not tagged(cell, "self-check")]
    for cell in cells:
        if picture := picture_of(cell):
            cell.metadata.mystnb = {"image": {"alt": picture.alt}}
    notebook.cells = with_folded_solutions(cells)
    source[0] = nbformat.writes(notebook)


def with_folded_solutions(cells: list[NotebookNode]) -> list[NotebookNode]:
    """myst-nb can fold only code. Wrap each run of solution cells, prose included, in one <details>."""
    folded: list[NotebookNode] = []
    for is_solution, run in itertools.groupby(cells, lambda cell: tagged(cell, "solution")):
        if not is_solution:
            folded.extend(run)
            continue
        folded.append(new_markdown_cell('<details class="solution"><summary>Solution</summary>'))
        for cell in run:
            cell.metadata.tags = []  # or myst-nb would fold the code a second time
            cell.source = unfolded(cell.source.removeprefix("# Solution\n"))
            folded.append(cell)
        folded.append(new_markdown_cell("</details>"))
    return folded


def setup(app: Sphinx) -> None:
    app.connect("source-read", prepare_notebook)
