"""Fill the comments of docs/index.md with the report's verdict and with the lectures."""

import re
from pathlib import Path

from sphinx.application import Sphinx

from docs.site.sidebar import BOOK, caption_of, slides_of
from hdcp.course.lectures import Lecture, read_lectures

# The bold count and the sentence after it, then the rest of their paragraph.
_VERDICT = re.compile(r"## Verdict\n\n(\*\*.+?\*\*)\s(.+?\.)\s(.+?)\n\n", re.DOTALL)


def fill_front_page(app: Sphinx, docname: str, source: list[str]) -> None:
    if docname != app.config.root_doc:
        return
    root = Path(app.srcdir)
    lectures = read_lectures(root / "notebooks")
    fillings = {
        "<!-- the verdict -->": verdict((root / "REPLICATION.md").read_text(encoding="utf-8")),
        "<!-- the table of lectures -->": table_of(lectures),
        "<!-- the notebooks, by lecture -->": "\n\n".join(map(toctree_of, lectures)),
    }
    for comment, filling in fillings.items():
        if comment not in source[0]:
            raise ValueError(f"{docname}.md has lost the line {comment}; put it back.")
        source[0] = source[0].replace(comment, filling)


def verdict(report: str) -> str:
    """The reservations use the course's terms, so a newcomer finds them folded."""
    found = _VERDICT.search(report)
    if not found:
        raise ValueError("REPLICATION.md must have a section 'Verdict' that opens with a count in bold.")
    count, theorems, reservations = found.groups()
    blocks = [
        '<div class="verdict">',
        count,
        theorems,
        "<details><summary>Where we differ from the paper</summary>",
        reservations,
        "</details></div>",
    ]
    return "\n\n".join(blocks)


def table_of(lectures: list[Lecture]) -> str:
    # The slides and the book join the site after Sphinx has run, so these links are HTML, which it skips.
    lines = ["| Lecture | Slides |", "|---|---|"]
    for lecture in lectures:
        lesson = f"[{caption_of(lecture)}](../notebooks/{lecture.notebooks[0].name})"
        slides = f"../{slides_of(lecture)}"
        lines.append(f'| {lesson} | <a href="{slides}.html">HTML</a>, <a href="{slides}.pdf">PDF</a> |')
    lines.append(f'\nTo read on paper, take <a href="../{BOOK}">the whole course as a book (PDF)</a>.')
    return "\n".join(lines)


def toctree_of(lecture: Lecture) -> str:
    pages = [f"../notebooks/{path.stem}" for path in lecture.notebooks]
    return "\n".join(["```{toctree}", f':caption: "{caption_of(lecture)}"', ":hidden:", "", *pages, "```"])


def setup(app: Sphinx) -> None:
    app.connect("source-read", fill_front_page)
