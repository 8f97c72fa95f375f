"""The page of a student's copy that gives the reading order."""

from pathlib import Path

import nbformat

from hdcp._files import write_changed
from hdcp.course.lectures import Lecture

PAGE = "reading_order.md"

_OPENING = """\
# Reading order

Read the notebooks from top to bottom: their numbers are not always in order.

A notebook without a link comes with another lecture's handout. To add a lecture yourself, run
`hdcp course . --lecture N` in this folder, with its number for `N`. Your work is kept.
"""


def write_page(course: list[Lecture], folder: Path) -> None:
    """List the whole course, with links to the notebooks that `folder` has.

    In a page that is already there, only the links of our own entries change, so a user's edits stay.
    """
    page = folder / PAGE
    # As bytes, since the user's editor may have chosen another encoding or other line ends.
    content = page.read_bytes() if page.exists() else _new_page(course).encode()
    for lecture in course:
        for path in lecture.notebooks:
            plain = _entry(path).encode()
            linked = f"- [{path.name}]({path.name}):".encode()
            if (folder / path.name).exists():
                content = content.replace(plain, linked)
            else:
                content = content.replace(linked, plain)
    write_changed(folder, {PAGE: content})


def _new_page(course: list[Lecture]) -> str:
    lines = [_OPENING]
    for lecture in course:
        lines.append(f"## Lecture {lecture.number}. {lecture.title}\n")
        lines.extend(f"{_entry(path)} {_title(path)}" for path in lecture.notebooks)
        lines.append("")
    return "\n".join(lines)


def _entry(path: Path) -> str:
    return f"- `{path.name}`:"


def _title(path: Path) -> str:
    opening: str = nbformat.read(path, as_version=4).cells[0].source
    return opening.partition("\n")[0].removeprefix("# ")
