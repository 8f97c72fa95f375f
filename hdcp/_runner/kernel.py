"""A Jupyter kernel that is always this interpreter and owes nothing to the user's settings."""

import asyncio
import os
import sys
from pathlib import Path
from typing import Any

import matplotlib
from jupyter_client.asynchronous.client import AsyncKernelClient
from jupyter_client.kernelspec import KernelSpec
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop

_LAST_LINES = 5
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class KernelStartError(RuntimeError):
    """No notebook can run."""


def environment(scratch: Path, cores: int) -> dict[str, str]:
    """The variables of a kernel that writes its figures under `scratch` and may use `cores` cores."""
    shares = dict.fromkeys(_THREAD_LIMITS, "1") | {"LOKY_MAX_CPU_COUNT": str(cores)}
    fixed = {
        "HDCP_FIGURE_DIR": str(scratch / "figures"),
        "IPYTHONDIR": str(scratch / "ipython"),
        # matplotlib's own file sets nothing, and the user's is then not read.
        "MATPLOTLIBRC": str(Path(matplotlib.get_data_path(), "matplotlibrc")),
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",  # under Agg, figures vanish from notebooks
        "PYTHONHASHSEED": "0",
    }
    return shares | dict(os.environ) | fixed


class Kernel(AsyncKernelManager):
    def __init__(self, folder: Path, variables: dict[str, str], log: Path) -> None:
        super().__init__()
        self._log_file = log
        self._launch = {"cwd": str(folder), "env": variables}
        self._clients: list[AsyncKernelClient] = []

    @property
    def kernel_spec(self) -> KernelSpec:
        command = [sys.executable, "-m", "hdcp._runner.launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=command, language="python")

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        # What a cell prints reaches the notebook; the process's own streams would break the progress bar.
        with self._log_file.open("wb") as log:
            await super().start_kernel(**options | self._launch | {"stdout": log, "stderr": log})

    def last_words(self) -> str:
        """The end of what the process wrote, as a sentence to follow the news of its death."""
        text = self._log_file.read_text(encoding="utf-8", errors="replace")
        lines = [line for line in text.splitlines() if line.strip()][-_LAST_LINES:]
        return "\n    ".join(["Its last words:", *lines]) if lines else "It left no message."

    def client(self, **options: Any) -> AsyncKernelClient:  # type: ignore[override]
        self._clients.append(super().client(**options))
        return self._clients[-1]

    def close(self) -> None:
        """Release the process, its sockets and this thread's event loop: papermill leaves them open."""
        loop = ensure_event_loop()
        for client in self._clients:
            client.stop_channels()
        if loop.run_until_complete(self.is_alive()):
            loop.run_until_complete(self.shutdown_kernel())
        else:
            loop.run_until_complete(self.cleanup_resources())
        loop.close()

    def abort(self) -> None:
        """Kill the kernel and its workers. Safe from another thread."""
        if self.provisioner is not None:
            asyncio.run(self.provisioner.kill())
