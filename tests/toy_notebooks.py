"""Tiny notebooks for testing the tools that run, copy and publish the real ones."""

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

SAVE = """\
import os, pathlib
def save(name, text):
    pathlib.Path(os.environ["HDCP_FIGURE_DIR"], name).write_text(str(text), "utf-8")"""


def claim(observed, options=""):
    return (
        "from hdcp.replication import Claims\n"
        "claims = Claims('Theorem 1')\n"
        f"claims.equal('It is one', expected=1, observed={observed}, {options})\n"
        "claims.show()"
    )


def write(path, *sources, parameters="profile = 'paper'\nseed = 0\nd = 1\nprices = None"):
    """A title, a parameters cell and a helper; the cells in `sources` are numbers 4, 5 and so on."""
    cells = [
        new_markdown_cell(f"# Title of {path.stem}"),
        new_code_cell(parameters, metadata={"tags": ["parameters"]}),
        new_code_cell(SAVE),
        *(new_code_cell(source) if isinstance(source, str) else source for source in sources),
    ]
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=cells), path)
    return path


def snapshot(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }
