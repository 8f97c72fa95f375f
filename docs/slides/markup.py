"""What a deck has beyond Markdown: its title slide, and the directives `picture`, `steps` and `notes`."""

import base64
import io
from pathlib import Path
from typing import ClassVar

from docutils import nodes
from docutils.parsers.rst import directives
from PIL import Image
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.util.docutils import SphinxDirective
from sphinx.util.typing import OptionSpec
from sphinx_revealjs.directives import RevealjsFragments

from docs.pictures import Picture, picture_of
from hdcp._runner import notebooks
from hdcp.course.lectures import Lecture, read_lectures

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


def deck_name(lecture: Lecture) -> str:
    return f"lecture-{lecture.number:02}"


def add_title(app: Sphinx, docname: str, source: list[str]) -> None:
    """Open a deck with its lecture's title and notebooks. One line, so that errors name the right line."""
    (lecture,) = (lecture for lecture in read_lectures(NOTEBOOKS) if deck_name(lecture) == docname)
    numbers = ", ".join(path.name[:2] for path in lecture.notebooks)
    subtitle = f"Lecture {lecture.number} · Notebooks {numbers}"
    source[0] = f"# {lecture.title} <small>{subtitle}</small>\n{source[0]}"
    app.env.metadata[docname]["orphan"] = True  # no table of contents lists the decks


class NotebookPicture(SphinxDirective):
    """`{picture} 05 name` shows what notebook 05 stores under that name."""

    required_arguments = 2
    option_spec: ClassVar[OptionSpec] = {"crop": directives.unchanged_required}

    def run(self) -> list[nodes.Node]:
        try:
            picture = _stored_picture(*self.arguments)
            png = _cropped(picture.png, self.options["crop"]) if "crop" in self.options else picture.png
        except ValueError as error:
            raise self.error(str(error)) from None
        address = f"data:image/png;base64,{base64.b64encode(png).decode()}"
        return [nodes.image(uri=address, alt=picture.alt)]


def _stored_picture(number: str, name: str) -> Picture:
    (path,) = notebooks.select(NOTEBOOKS, [number])
    stored = map(picture_of, notebooks.read(path).cells)
    pictures = {picture.name: picture for picture in stored if picture}
    if name not in pictures:
        raise ValueError(f"Notebook {number} has no picture {name!r}. Choose from: {', '.join(pictures)}.")
    return pictures[name]


def _cropped(png: bytes, edges: str) -> bytes:
    percents = [float(edge) for edge in edges.split()]
    if len(percents) != 4 or not all(0 <= percent <= 100 for percent in percents):
        raise ValueError(f"crop takes the left, top, right and bottom edges, from 0 to 100; got {edges!r}.")
    image = Image.open(io.BytesIO(png))
    left, top, right, bottom = (percent / 100 for percent in percents)
    part = image.crop((left * image.width, top * image.height, right * image.width, bottom * image.height))
    file = io.BytesIO()
    part.save(file, format="png")
    return file.getvalue()


class Notes(SphinxDirective):
    """`{notes} 3` holds what to say during the three minutes of a slide. The clock is added up here."""

    required_arguments = 1
    has_content = True

    def run(self) -> list[nodes.Node]:
        if not self.arguments[0].isdecimal():
            raise self.error(f"notes takes a whole number of minutes; got {self.arguments[0]!r}.")
        minutes = int(self.arguments[0])
        start = self.env.current_document.get("slides_clock") or 0
        self.env.current_document["slides_clock"] = start + minutes

        timing = nodes.strong(text=f"{minutes} min, until minute {start + minutes}.")
        return [
            nodes.raw(text=f'<aside class="notes" data-minutes="{minutes}">', format="html"),
            nodes.paragraph("", "", timing),
            *self.parse_content_to_nodes(),
            nodes.raw(text="</aside>", format="html"),
        ]


def draw_maths_as_svg(app: Sphinx, config: Config) -> None:
    config.mathjax_path = "mathjax/tex-svg.js"  # sphinx-mathjax-offline overwrites what conf.py says


def setup(app: Sphinx) -> None:
    app.add_directive("picture", NotebookPicture)
    app.add_directive("steps", RevealjsFragments)
    app.add_directive("notes", Notes)
    app.connect("config-inited", draw_maths_as_svg)
    app.connect("source-read", add_title)
