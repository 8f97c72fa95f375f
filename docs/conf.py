"""Sphinx settings for `make site`. The source folder is the checkout, so links written for GitHub resolve."""

import itertools
import re
from pathlib import Path

import nbformat
from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.transforms import SphinxTransform

from hdcp import __version__
from hdcp._runner.notebooks import unfolded

project = "hdcp"
author = "the hdcp developers"
copyright = "2026, the hdcp developers"
release = __version__

extensions = ["myst_nb", "sphinx-mathjax-offline", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "docs/index"
include_patterns = [
    "README.md",
    "REPLICATION.md",
    "LEDGER.md",
    "data/README.md",
    "docs/*.md",
    "notebooks/*.ipynb",
]
exclude_patterns = [".*", "build"]

myst_enable_extensions = ["dollarmath", "amsmath", "html_image"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
nb_execution_mode = "off"
nb_render_markdown_format = "myst"  # for the maths in the claims tables
nb_ipywidgets_js = {}  # they come from a CDN, and a stored picture stands in for each widget
smartquotes = False  # it would turn --only into a dash

autodoc_member_order = "bysource"
autodoc_typehints = "none"
autodoc_preserve_defaults = True
napoleon_use_rtype = False
napoleon_use_param = False  # it cannot describe "a, b : float" together
napoleon_custom_sections = [("Attributes", "params_style")]

html_theme = "sphinx_book_theme"
html_title = "hdcp"
html_theme_options = {"show_toc_level": 2, "navbar_persistent": []}
html_context = {"default_mode": "light"}  # the figures are drawn for a white page
html_static_path = ["site/style.css"]
html_css_files = ["style.css"]
html_extra_path = ["site/index.html"]


def prepare_notebook(app, docname, source):
    if docname.startswith("notebooks/"):
        notebook = nbformat.reads(source[0], as_version=4)
        title, number = notebook.cells[0], Path(docname).name[:2]  # the text refers to notebooks by number
        title.source = title.source.replace("# ", f"# {number} · ", 1)
        fold_solutions(notebook)
        source[0] = nbformat.writes(notebook)


def fold_solutions(notebook):
    """myst-nb can fold only code. Wrap each run of solution cells, prose included, in one <details>."""
    runs = itertools.groupby(notebook.cells, lambda cell: "solution" in cell.metadata.get("tags", []))
    notebook.cells = []
    for is_solution, run in runs:
        cells = list(run)
        if is_solution:
            for cell in cells:
                cell.metadata = {}
                cell.source = unfolded(cell.source.removeprefix("# Solution\n"))
            opening = nbformat.v4.new_markdown_cell('<details class="solution"><summary>Solution</summary>')
            cells = [opening, *cells, nbformat.v4.new_markdown_cell("</details>")]
        notebook.cells += cells


class FolderLinks(SphinxTransform):
    """GitHub can list a folder and the site cannot: keep only the text of such a link."""

    default_priority = 100

    def apply(self):
        for link in list(self.document.findall(pending_xref)):
            folder = Path(self.env.relfn2path(link["reftarget"])[1])
            if link["reftype"] == "myst" and link.get("refdomain") is None and folder.is_dir():
                link.replace_self(nodes.inline("", "", *link.children))


def keep_bars(app, what, name, obj, options, lines):
    """In our docstrings |x| is an absolute value; in reStructuredText it would be a substitution."""
    for number, line in enumerate(lines):
        if not line.lstrip().startswith((">>>", "...")):
            lines[number] = re.sub(r"``.*?``|\|", lambda found: r"\|" if found[0] == "|" else found[0], line)


def setup(app):
    app.connect("autodoc-process-docstring", keep_bars)
    app.connect("source-read", prepare_notebook)
    app.add_transform(FolderLinks)
