"""The pictures that the notebooks store, for the site, the slides and the book.

A cell that draws one has the metadata {"hdcp": {"figure": name, "alt": description}}.
"""

import base64
from dataclasses import dataclass

from nbformat import NotebookNode


@dataclass(frozen=True)
class Picture:
    name: str
    alt: str
    png: bytes


def picture_of(cell: NotebookNode) -> Picture | None:
    """The picture that a cell stores, if any. No cell has two."""
    for output in cell.get("outputs", []):
        if "image/png" in output.get("data", {}):
            described = cell.metadata.get("hdcp", {})
            png = base64.b64decode(output.data["image/png"])
            return Picture(described.get("figure", ""), described.get("alt", ""), png)
    return None
