"""The copy of the notebooks that a student works in."""

import re
from itertools import takewhile
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

_ROOM_TO_WRITE = "*Your answer here.*"
_ROOM_TO_CODE = "# Your code here"
_LINK_INTO_CHECKOUT = re.compile(r"\[([^\[\]]+)\]\(\.\./([^)#]+)[^)]*\)")


def write_course(source: Path, folder: Path, *, solutions: bool = False) -> tuple[list[str], list[str]]:
    """Write the notebooks that `folder` lacks. Return the names written and the names left alone."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file; name a folder for the course.")
    folder.mkdir(parents=True, exist_ok=True)
    written, kept = [], []
    for path in sorted(source.glob("[0-9][0-9]_*.ipynb")):
        notebook = nbformat.read(path, as_version=4)
        if not solutions:
            notebook.cells = _without_solutions(_without_appendix(notebook.cells))
        for cell in notebook.cells:
            if cell.cell_type == "markdown":  # the manual is not copied, so a link to it would be dead
                cell.source = _LINK_INTO_CHECKOUT.sub(r"\1 (`\2` in the hdcp repository)", cell.source)
        content = f"{nbformat.writes(notebook)}\n".encode()
        try:
            with (folder / path.name).open("xb") as file:
                file.write(content)
            written.append(path.name)
        except FileExistsError:
            kept.append(path.name)
    return written, kept


def _without_appendix(cells: list[NotebookNode]) -> list[NotebookNode]:
    """The checks are for the replication, not for the lesson."""
    return list(takewhile(lambda cell: not cell.source.startswith("## Appendix"), cells))


def _without_solutions(cells: list[NotebookNode]) -> list[NotebookNode]:
    kept: list[NotebookNode] = []
    for cell in cells:
        tags = cell.metadata.get("tags", [])
        if "solution" in tags:
            room = _room_for(cell)
            if not (kept and kept[-1].source == room.source):
                kept.append(room)
            continue
        if "self-check" in tags:  # its stored "Correct" was about our solution
            cell.outputs, cell.execution_count = [], None
        kept.append(cell)
    return kept


def _room_for(solution: NotebookNode) -> NotebookNode:
    room: NotebookNode
    if solution.cell_type == "code":
        room = new_code_cell(solution.metadata.get("hdcp", {}).get("starter", _ROOM_TO_CODE))
    else:
        room = new_markdown_cell(_ROOM_TO_WRITE)
    room.id, room.metadata.tags = solution.get("id", room.id), ["answer"]
    return room
