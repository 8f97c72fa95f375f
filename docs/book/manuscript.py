"""The text of the book, as Markdown with calls to the functions of `layout.typ`."""

import json
import re
import struct
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from docs.book.listings import printed_code
from docs.pictures import Picture, picture_of
from hdcp.course.lectures import read_lectures

_ONLY_FOR_THE_SCREEN = re.compile(
    r"^Next: .*|</?details>|<summary>Solution</summary>", re.MULTILINE | re.DOTALL
)
_EXERCISE = re.compile(r"\*\*(?P<title>.+?)\*\*\s*(?P<question>.*)", re.DOTALL)
_PAPERS_FIGURE = re.compile(r'save_figure\(\w+, "figure_(\d)_(\d)"')


@dataclass
class _Chapter:
    number: str
    title: str
    text: list[str] = field(default_factory=list)
    solutions: list[str] = field(default_factory=list)


def write_manuscript(root: Path, folder: Path) -> str:
    """The book of the checkout at `root`. Its pictures are written into `folder`."""
    blocks = [_read(root / "docs" / "book" / "preface.md"), _typst("#contents()")]
    solutions = [_typst('#unnumbered("solutions")[Solutions]')]
    for lecture in read_lectures(root / "notebooks"):
        blocks.append(_typst(f"#lecture({lecture.number}, {_quoted(lecture.title)})"))
        for path in lecture.notebooks:
            chapter = _read_chapter(path, folder)
            arguments = f"{_quoted(chapter.number)}, {_quoted(chapter.title)}"
            blocks += [_typst(f"#chapter({arguments})"), *chapter.text]
            solutions += [_typst(f"#solutions-of({arguments})"), *chapter.solutions]
    return "\n\n".join([*blocks, *solutions, *_reference(root / "docs")])


def lesson_cells(path: Path) -> list[NotebookNode]:
    """A notebook's cells without its appendix and its self-checks."""
    cells = nbformat.read(path, as_version=4).cells
    lesson = takewhile(lambda cell: not cell.source.startswith("## Appendix"), cells)
    return [cell for cell in lesson if "self-check" not in cell.metadata.get("tags", [])]


def _read_chapter(path: Path, folder: Path) -> _Chapter:
    cells = lesson_cells(path)
    heading, _, cells[0].source = cells[0].source.partition("\n")
    chapter = _Chapter(number=path.name[:2], title=heading.removeprefix("# "))

    exercises = 0
    for position, (cell, code) in enumerate(zip(cells, printed_code(cells), strict=True)):
        tags = cell.metadata.get("tags", [])
        blocks = chapter.solutions if "solution" in tags else chapter.text
        if "exercise" in tags:
            exercises += 1
            title, question = _split_exercise(cell.source, path)
            key = _quoted(f"{chapter.number}-{exercises}")
            blocks += [*_call(f"exercise({key})", title), question]
            chapter.solutions += _call(f"solution({key})", title)
        elif cell.cell_type == "markdown":
            blocks.append(_ONLY_FOR_THE_SCREEN.sub("", cell.source))
        else:
            blocks += _code_cell(cell, code, folder / f"{chapter.number}-{position}.png")
    return chapter


def _split_exercise(source: str, path: Path) -> tuple[str, str]:
    parts = _EXERCISE.fullmatch(source)
    if parts is None:
        raise ValueError(f"An exercise in {path.name} begins {source[:40]!r}. Begin it with a title in bold.")
    return parts["title"], parts["question"]


def _code_cell(cell: NotebookNode, code: str, picture_file: Path) -> list[str]:
    blocks = [_fenced("python", code)] if code else []
    for output in cell.outputs:
        data = output.get("data", {})
        if "text/html" in data:
            blocks.append(_fenced("dataframe", data["text/html"]))
        elif "image/png" not in data:
            blocks.append(_fenced("output", output.get("text") or data["text/plain"]))
    if picture := picture_of(cell):
        blocks.append(_figure(picture, cell.source, picture_file))
    return blocks


def _figure(picture: Picture, code: str, file: Path) -> str:
    file.write_bytes(picture.png)
    (pixels,) = struct.unpack(">I", picture.png[16:20])  # the width, from the PNG's header
    caption = picture.alt
    if number := _PAPERS_FIGURE.search(code):
        caption += f" This is our version of the paper's Figure {number[1]}.{number[2]}."
    return _typst(f"#picture({_quoted(file.name)}, {pixels}, {_quoted(caption)})")


def _reference(docs: Path) -> list[str]:
    """The syllabus's table of notation, and the bibliography."""
    notation = _read(docs / "syllabus.md").split("\n## Notation\n")[1].split("\n## ")[0]
    bibliography = _read(docs / "bibliography.md").removeprefix("# Bibliography")
    return [
        _typst('#unnumbered("notation")[Notation]'),
        notation,
        _typst('#unnumbered("bibliography")[Bibliography]\n#show: references'),
        bibliography,
    ]


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _fenced(language: str, text: str) -> str:
    return f"~~~~~~{language}\n{text.rstrip()}\n~~~~~~"


def _typst(code: str) -> str:
    return _fenced("{=typst}", code)


def _call(function: str, markdown: str) -> list[str]:
    return [_typst(f"#{function}["), markdown, _typst("]")]


def _quoted(text: str) -> str:
    """A Typst string, with the apostrophe that the rest of the book has."""
    return json.dumps(text.replace("'", "’"), ensure_ascii=False)
