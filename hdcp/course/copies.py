"""The copy of the notebooks that a student works in."""

import re
from collections.abc import Collection
from itertools import takewhile
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from hdcp.course import reading_order
from hdcp.course.exercises import with_room_to_answer
from hdcp.course.lectures import Lecture, read_lectures

_LINK_INTO_CHECKOUT = re.compile(r"\[([^\[\]]+)\]\(\.\./([^)#]+)[^)]*\)")
_LINK_TO_NOTEBOOK = re.compile(r"\[([^\[\]]+)\]\((\d\d_\w+\.ipynb)[^)]*\)")


def write_course(
    source: Path, folder: Path, *, solutions: bool = False, lectures: Collection[int] = ()
) -> tuple[list[str], list[str]]:
    """Write the notebooks that `folder` lacks, for these lectures or for all, and the reading order.

    Return the names of the notebooks written and of those left alone.
    """
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file; name a folder for the course.")
    course = read_lectures(source)
    wanted = _notebooks_of(course, lectures)
    folder.mkdir(parents=True, exist_ok=True)
    at_hand = {path.name for path in [*wanted, *folder.glob("*.ipynb")]}

    written, kept = [], []
    for path in wanted:
        content = _copy_of(path, at_hand, solutions)
        try:
            with (folder / path.name).open("xb") as file:
                file.write(content)
            written.append(path.name)
        except FileExistsError:
            kept.append(path.name)
    reading_order.write_page(course, folder)
    return written, kept


def _notebooks_of(course: list[Lecture], numbers: Collection[int]) -> list[Path]:
    for number in numbers:
        if not 1 <= number <= len(course):
            raise ValueError(f"There is no lecture {number}. Choose from 1 to {len(course)}.")
    chosen = [lecture for lecture in course if lecture.number in numbers or not numbers]
    return sorted(path for lecture in chosen for path in lecture.notebooks)


def _copy_of(path: Path, at_hand: Collection[str], solutions: bool) -> bytes:
    notebook = nbformat.read(path, as_version=4)
    if not solutions:
        notebook.cells = with_room_to_answer(_without_appendix(notebook.cells))
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _without_dead_links(cell.source, at_hand)
    return f"{nbformat.writes(notebook)}\n".encode()


def _without_appendix(cells: list[NotebookNode]) -> list[NotebookNode]:
    """The checks are for the replication, not for the lesson."""
    return list(takewhile(lambda cell: not cell.source.startswith("## Appendix"), cells))


def _without_dead_links(markdown: str, at_hand: Collection[str]) -> str:
    """The manual is not copied. A missing notebook may come later, and the reading order then links to it."""

    def redirect(link: re.Match[str]) -> str:
        text, name = link.groups()
        if name in at_hand:
            return link[0]
        number = name[:2]
        which = "" if re.search(rf"\b{number}\b", text) else f" (notebook {number})"
        return f"[{text}]({reading_order.PAGE}){which}"

    markdown = _LINK_INTO_CHECKOUT.sub(r"\1 (`\2` in the hdcp repository)", markdown)
    return _LINK_TO_NOTEBOOK.sub(redirect, markdown)
