"""The notebooks that earlier runs left in an output folder, and whose claims stay in its report."""

import csv
import io
from collections.abc import Collection
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from hdcp._runner import notebooks, report
from hdcp._runner.folder import OutputFolder

_COLUMNS_OF_EVERY_VERSION = 7


def earlier_notebooks(folder: OutputFolder, rerun: Collection[str]) -> dict[str, NotebookNode]:
    """By name, those not in `rerun`. One may have been saved again, as long as it holds the same claims."""
    table = folder.root / "claims.csv"
    recorded = _rows_by_notebook(table.read_bytes()) if table.exists() else {}
    names = [Path(name).stem for name in folder.listed() if name.startswith("notebooks/")]
    only_the_report_is_left = not table.exists() and (folder.root / "REPLICATION.md").exists()
    unedited = folder.owned()
    found = {}
    for name in names:
        if name in rerun:
            continue
        path = folder.root / "notebooks" / f"{name}.ipynb"
        notebook = _read_if_possible(path)
        held = [] if notebook is None else _claims_of(name, notebook)
        if name in recorded:
            is_lost = held != recorded[name]
        else:
            is_lost = only_the_report_is_left and not held and f"notebooks/{path.name}" not in unedited
        if is_lost:
            raise ValueError(
                f"{path} is missing, or no longer holds the claims that are in the report, so they would be "
                f"lost. Move it out of the folder and add {name[:2]} to --only, or choose another --out."
            )
        if notebook is not None:
            found[name] = notebook
    return found


def _read_if_possible(path: Path) -> NotebookNode | None:
    try:
        return notebooks.read(path)
    except (OSError, ValueError, AttributeError, nbformat.ValidationError):
        return None


def _claims_of(name: str, notebook: NotebookNode) -> list[list[str]]:
    return _rows_by_notebook(report.claims_csv({name: notebook})).get(name, [])


def _rows_by_notebook(content: bytes) -> dict[str, list[list[str]]]:
    _, *rows = csv.reader(io.StringIO(content.decode(), newline=""))
    found: dict[str, list[list[str]]] = {}
    for row in rows:
        found.setdefault(row[0], []).append(row[:_COLUMNS_OF_EVERY_VERSION])
    return found
