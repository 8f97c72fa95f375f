"""Repairs to text that was written for GitHub or for `help`."""

import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.addnodes import pending_xref
from sphinx.application import Sphinx
from sphinx.transforms import SphinxTransform


class FolderLinks(SphinxTransform):
    """GitHub can list a folder and the site cannot: keep only the text of such a link."""

    default_priority = 100

    def apply(self, **options: Any) -> None:
        for link in list(self.document.findall(pending_xref)):
            folder = Path(self.env.relfn2path(link["reftarget"])[1])
            if link["reftype"] == "myst" and link.get("refdomain") is None and folder.is_dir():
                link.replace_self(nodes.inline("", "", *link.children))


def keep_bars(app: Sphinx, what: str, name: str, obj: object, options: object, lines: list[str]) -> None:
    """In our docstrings |x| is an absolute value; in reStructuredText it would be a substitution."""
    for number, line in enumerate(lines):
        if not line.lstrip().startswith((">>>", "...")):
            lines[number] = re.sub(r"``.*?``|\|", lambda found: r"\|" if found[0] == "|" else found[0], line)


def setup(app: Sphinx) -> None:
    app.connect("autodoc-process-docstring", keep_bars)
    app.add_transform(FolderLinks)
