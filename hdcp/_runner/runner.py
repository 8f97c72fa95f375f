"""``hdcp replicate``: run the notebooks, judge the run and publish it. A failed run replaces nothing."""

import tempfile
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from nbformat import NotebookNode

from hdcp._files import write_changed
from hdcp._runner import notebooks, report
from hdcp._runner.earlier import earlier_notebooks
from hdcp._runner.execution import Run, execute
from hdcp._runner.folder import OutputFolder
from hdcp._runner.parameters import Job


@dataclass(frozen=True)
class Outcome:
    """Where the outputs went, why the run failed if it did, and the verdicts that a changed model altered."""

    folder: Path
    headline: str
    failures: list[str]
    notes: list[str]


def replicate(
    jobs: Sequence[Job], out: Path, workers: int | None = None, scheduler: str | None = None
) -> Outcome:
    folder = OutputFolder(out)
    if any((out / "notebooks").resolve() == job.path.resolve().parent for job in jobs):
        raise ValueError(f"--out {out} would overwrite the source notebooks; for that, use make refresh.")
    expected = [name for job in jobs for name in _paths(job.path.stem, notebooks.read(job.path))]
    folder.check_free([*expected, "claims.csv", "REPLICATION.md", "LEDGER.md"])
    names = [job.path.stem for job in jobs]
    earlier_notebooks(folder, names)  # if their claims would be lost, stop before the work

    runs = execute(jobs, workers, scheduler)
    failures = [line for run in runs for line in failures_of(run)]
    notes = [line for run in runs if run.job.changes_model for line in _surprises(run)]
    files = outputs_of(runs)
    executed = {run.job.path.stem: run.notebook for run in runs}

    if any(run.error for run in runs):  # a report would be missing claims
        return Outcome(_set_aside(files), "", failures, notes)
    if failures and folder.owned():
        return Outcome(_set_aside(files | _reports(executed)), report.headline(executed), failures, notes)

    stored = [out / name for name in folder.owned() if name.startswith("notebooks/")]
    rerun = [path for path in stored if path.stem in executed]
    replaced = [name for path in rerun for name in _paths(path.stem, notebooks.read(path))]
    try:
        executed |= earlier_notebooks(folder, names)
        files |= _reports(executed)
        folder.publish(files, replaced)
    except ValueError as error:
        raise ValueError(f"{error} This run's outputs are in {_set_aside(files)}.") from None
    return Outcome(out, report.headline(executed), failures, notes)


def outputs_of(runs: Iterable[Run]) -> dict[str, bytes]:
    """The notebooks and figures of `runs`, by their path in an output folder."""
    files: dict[str, bytes] = {}
    for run in runs:
        files[f"notebooks/{run.job.path.name}"] = notebooks.to_bytes(run.notebook)
        files |= {f"figures/{name}": content for name, content in run.files.items()}
    return files


def failures_of(run: Run) -> list[str]:
    if run.error:
        return [f"{run.job.path.name}, {run.error}"]
    return [] if run.job.changes_model else _surprises(run)


def _surprises(run: Run) -> list[str]:
    return [
        f'{run.job.path.name}, {check.source}: "{check.claim}"\n'
        f"    verdict: {check.verdict}; the text says: {check.described}\n"
        f"    expected {check.relation} {check.expected}, observed {check.observed}, "
        f"tolerance {check.tolerance}"
        for check in notebooks.findings_of(run.notebook).surprises
    ]


def _paths(name: str, notebook: NotebookNode) -> list[str]:
    return [f"notebooks/{name}.ipynb", *(f"figures/{file}" for file in notebooks.files_of(notebook))]


def _reports(executed: dict[str, NotebookNode]) -> dict[str, bytes]:
    return {"claims.csv": report.claims_csv(executed), **report.pages(executed)}


def _set_aside(files: dict[str, bytes]) -> Path:
    folder = Path(tempfile.mkdtemp(prefix="hdcp-failed-"))
    write_changed(folder, files)
    return folder
