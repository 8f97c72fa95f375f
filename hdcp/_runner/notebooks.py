"""Finding notebooks, and the form in which they are stored: free of all that differs between two runs."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from hdcp.replication.records import METADATA_KEY, Findings

_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
_FOLD_OPENS, _FOLD_CLOSES = "<details><summary>Solution</summary>", "</details>"
_PYTHON = {
    "kernelspec": {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"},
    "language_info": {"file_extension": ".py", "name": "python", "pygments_lexer": "ipython3"},
}


def select(folder: Path, only: Sequence[str] = ()) -> list[Path]:
    """The notebooks of the series, or those named by number (``5``, ``05``), name or path."""
    series = sorted(folder.glob("[0-9][0-9]_*.ipynb"))
    if not series:
        raise ValueError(f"There are no numbered notebooks in {folder}.")
    chosen = set()
    for name in only:
        matches = {path for path in series if name.zfill(2) == path.name[:2] or Path(name).stem == path.stem}
        if not (name and matches):
            numbers = " ".join(path.name[:2] for path in series)
            raise ValueError(f"There is no notebook {name!r}. Choose from: {numbers}.")
        chosen |= matches
    return sorted(chosen) or series


def read(path: Path) -> NotebookNode:
    notebook: NotebookNode = nbformat.read(path, as_version=4)
    return notebook


def to_bytes(notebook: NotebookNode) -> bytes:
    return f"{nbformat.writes(notebook)}\n".encode()


def tagged(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def title(notebook: NotebookNode) -> str:
    texts = (cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    heading = re.search(r"(?m)^# (.*)", "\n".join(texts))
    return heading[1].strip() if heading else "Untitled"


def findings_in(outputs: Sequence[NotebookNode]) -> Findings:
    findings = Findings()
    for output in outputs:
        if METADATA_KEY in output.get("metadata", {}):
            findings.absorb(output["metadata"][METADATA_KEY])
    return findings


def findings_of(notebook: NotebookNode) -> Findings:
    return findings_in([output for cell in notebook.cells for output in cell.get("outputs", [])])


def files_of(notebook: NotebookNode) -> list[str]:
    """The names of the figures and tables that a stored notebook wrote when it ran."""
    return list(notebook.metadata.get("hdcp", {}).get("files", []))


def normalise(notebook: NotebookNode, record: dict[str, object]) -> None:
    """Strip times, paths, versions and random ids in place, and keep `record` as the run's only trace."""
    notebook.metadata = nbformat.from_dict(_PYTHON | {"hdcp": record})
    notebook.nbformat_minor = 5
    seen: Counter[str] = Counter()
    in_appendix = False
    for cell in notebook.cells:
        in_appendix |= cell.cell_type == "markdown" and cell.source.startswith("## Appendix")
        if tagged(cell, "solution"):
            _fold(cell)
        elif in_appendix and cell.cell_type == "code":
            cell.metadata.tags = list(dict.fromkeys([*cell.metadata.get("tags", []), "hide-input"]))
            cell.metadata.jupyter = {"source_hidden": True}
        seen[cell.source] += 1
        cell.id = hashlib.sha256(f"{seen[cell.source]}{cell.source}".encode()).hexdigest()[:8]
        for key in ("papermill", "execution", "collapsed", "scrolled", "trusted"):
            cell.metadata.pop(key, None)
        if not cell.metadata.get("tags"):
            cell.metadata.pop("tags", None)
        if cell.cell_type == "code":
            cell.outputs = _normalised_outputs(cell.outputs)


def _fold(solution: NotebookNode) -> None:
    """JupyterLab shows the first line of folded code, and unfolds a Markdown cell whenever it is run."""
    solution.metadata.tags = list(dict.fromkeys([*solution.metadata.tags, "hide-cell"]))
    if solution.cell_type == "code":
        solution.metadata.jupyter = {"source_hidden": True, "outputs_hidden": True}
        if not solution.source.startswith("# Solution"):
            solution.source = f"# Solution\n{solution.source}"
    else:
        solution.metadata.pop("jupyter", None)
        solution.source = f"{_FOLD_OPENS}\n\n{unfolded(solution.source)}\n\n{_FOLD_CLOSES}"


def unfolded(markdown: str) -> str:
    """The text of a Markdown solution without its fold and title."""
    text = markdown.strip().removeprefix(_FOLD_OPENS).removesuffix(_FOLD_CLOSES)
    return text.strip().removeprefix("**Solution.**").strip()


def _normalised_outputs(outputs: list[NotebookNode]) -> list[NotebookNode]:
    kept: list[NotebookNode] = []
    for output in outputs:
        # A widget is dead without its kernel; the picture stored with it shows instead.
        output.get("data", {}).pop(_WIDGET_VIEW, None)
        if output.output_type == "stream" and kept and kept[-1].get("name") == output.name:
            kept[-1].text += output.text  # where a stream is split depends on timing
        else:
            kept.append(output)
    return kept
