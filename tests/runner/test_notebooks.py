from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from hdcp._runner.notebooks import normalise, to_bytes


def test_solutions_are_folded_once_and_their_first_line_gives_nothing_away():
    tags = {"tags": ["solution"]}
    cells = [
        new_markdown_cell("**Solution.** It is 4.", metadata=tags),
        new_code_cell("x = 4", metadata=tags),
    ]
    notebook = new_notebook(cells=cells)
    normalise(notebook, {})
    once = to_bytes(notebook)
    normalise(notebook, {})
    assert to_bytes(notebook) == once
    prose, code = notebook.cells
    assert prose.source == "<details><summary>Solution</summary>\n\nIt is 4.\n\n</details>"
    assert (code.source, code.metadata.jupyter.source_hidden) == ("# Solution\nx = 4", True)
