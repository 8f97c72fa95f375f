"""What sidebar.html shows: a group for each toctree of the front page, with the slides and the book.

The theme's own sidebar cannot link to files that Sphinx did not write.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sphinx.addnodes import toctree
from sphinx.application import Sphinx

from docs.slides.markup import deck_name
from hdcp.course.lectures import Lecture, read_lectures

BOOK = "hdcp.pdf"  # `make site` copies it here, and the slides to slides/


@dataclass(frozen=True)
class Group:
    caption: str | None
    titles: dict[str, str]  # by the name of the page
    slides: str | None  # their address without .html or .pdf, if the group is a lecture


def caption_of(lecture: Lecture) -> str:
    return f"{lecture.number}. {lecture.title}"


def slides_of(lecture: Lecture) -> str:
    return f"slides/{deck_name(lecture)}"


def add_groups(app: Sphinx, pagename: str, template: str, context: dict[str, Any], doctree: object) -> None:
    lectures = read_lectures(Path(app.srcdir) / "notebooks")
    slides = {caption_of(lecture): slides_of(lecture) for lecture in lectures}
    groups = []
    for tree in app.env.tocs[app.config.root_doc].findall(toctree):
        titles = {page: title or app.env.titles[page].astext() for title, page in tree["entries"]}
        groups.append(Group(tree["caption"], titles, slides.get(tree["caption"])))
    context.update(groups=groups, book=BOOK)


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", add_groups)
