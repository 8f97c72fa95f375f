"""Running notebooks through papermill, side by side. Nothing is written outside a scratch folder."""

import importlib
import logging
import sys
import tempfile
import threading
from collections.abc import Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from dataclasses import dataclass
from pathlib import Path

import joblib
import papermill
from nbclient.exceptions import DeadKernelError
from nbformat import NotebookNode
from papermill.iorw import load_notebook_node
from papermill.parameterize import parameterize_notebook
from tqdm import tqdm

from hdcp._runner.kernel import Kernel, KernelStartError, environment
from hdcp._runner.notebooks import normalise, tagged
from hdcp._runner.parameters import Job

_AT_START_UP = "at start-up"


@dataclass(frozen=True)
class Run:
    """An executed notebook, the files it saved by name, and what stopped it, if anything did."""

    job: Job
    notebook: NotebookNode
    files: dict[str, bytes]
    error: str


def execute(jobs: Sequence[Job], workers: int | None = None, scheduler: str | None = None) -> list[Run]:
    """Run every job, `workers` at a time. An interrupt kills the kernels before it is passed on."""
    workers = min(workers or joblib.cpu_count(), len(jobs))
    # On a new machine the first import builds a font cache and says so; keep that out of the notebooks.
    importlib.import_module("matplotlib.font_manager")
    logging.getLogger("papermill").setLevel(logging.CRITICAL)  # errors are reported once, by the caller
    session = _Session(max(1, joblib.cpu_count() // workers), scheduler)
    with ThreadPoolExecutor(workers) as pool:
        try:
            # The later notebooks tend to take longer, and a long one started last would leave cores idle.
            futures = {job.path: pool.submit(session.run, job) for job in reversed(jobs)}
            pending = set(futures.values())
            with tqdm(total=len(jobs), unit="notebook", disable=None, smoothing=0) as bar:
                while pending:
                    # On Windows, Ctrl-C does not interrupt a wait that has no timeout.
                    finished, pending = wait(pending, timeout=0.2)
                    for future in finished:
                        future.result()
                        bar.update()
        except BaseException:
            session.abort()
            pool.shutdown(cancel_futures=True)
            raise
    return [futures[job.path].result() for job in jobs]


class _Session:
    def __init__(self, cores: int, scheduler: str | None) -> None:
        self._cores = cores
        self._variables = {"HDCP_SCHEDULER": scheduler} if scheduler else {}
        self._kernels: list[Kernel] = []
        self._aborted = threading.Event()

    def abort(self) -> None:
        self._aborted.set()
        for kernel in self._kernels:
            kernel.abort()

    def run(self, job: Job) -> Run:
        notebook = load_notebook_node(str(job.path))
        if job.values:
            notebook = parameterize_notebook(notebook, job.values, kernel_name="python3", language="python")
        with tempfile.TemporaryDirectory(prefix="hdcp-", ignore_cleanup_errors=True) as name:
            scratch = Path(name)
            for folder in ("work", "figures"):
                (scratch / folder).mkdir()
            variables = environment(scratch, self._cores) | self._variables
            kernel = Kernel(scratch / "work", variables, scratch / "kernel.log")
            self._kernels.append(kernel)
            notebook, error = self._execute(notebook, kernel)
            files = {path.name: path.read_bytes() for path in sorted((scratch / "figures").iterdir())}
        record: dict[str, object] = {"parameters": job.typed} if job.typed else {}
        normalise(notebook, {"files": list(files)} | record)
        return Run(job, notebook, files, error)

    def _execute(self, notebook: NotebookNode, kernel: Kernel) -> tuple[NotebookNode, str]:
        """Return the notebook as far as it ran, and the error that ended it."""
        where = _AT_START_UP

        def on_notebook_start(**started: NotebookNode) -> None:
            nonlocal notebook
            notebook = started["notebook"]  # papermill works on a copy, and keeps it if a cell fails

        def on_cell_execute(cell: NotebookNode, cell_index: int) -> None:
            nonlocal where
            if self._aborted.is_set():
                raise CancelledError
            above = [one for one in notebook.cells[:cell_index] if not tagged(one, "injected-parameters")]
            where = f"cell {len(above) + 1} ({cell.source.strip().splitlines()[0]})"

        try:
            papermill.execute_notebook(
                notebook,
                None,
                kernel_name="python3",
                language="python",
                progress_bar=False,
                km=kernel,
                on_notebook_start=on_notebook_start,
                on_cell_execute=on_cell_execute,
            )
        except papermill.PapermillExecutionError as error:
            return notebook, f"{where}: {error.ename}: {error.evalue}"
        except DeadKernelError:
            advice = f"If memory ran out, try --jobs 1. {kernel.last_words()}"
            return notebook, f"{where}: the kernel died. {advice}"
        except RuntimeError:
            if where != _AT_START_UP:
                raise
            raise KernelStartError(
                f"The Python kernel did not start. {kernel.last_words()}\n"
                f"Check that this command runs: {sys.executable} -m ipykernel_launcher --version"
            ) from None
        finally:
            kernel.close()
        # papermill takes sys.exit() for success, though the later cells never ran.
        outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
        exited = any(output.get("ename") == "SystemExit" for output in outputs)
        return notebook, f"{where}: SystemExit" if exited else ""
