"""Spreading repetitions over cores, or over a Dask cluster, through joblib."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from functools import cache
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs, parallel_config
from threadpoolctl import ThreadpoolController

from hdcp import __version__
from hdcp._checks import check_count
from hdcp._progress import progress_bar

_connected = ContextVar("connected", default=False)

# Sent as text and run by eval, since a process without hdcp could not unpickle a function of ours.
_FINGERPRINT = """(lambda spec: spec and spec.origin and __import__("hashlib").sha256(b"".join(
    path.read_bytes().replace(b"\\r\\n", b"\\n")
    for path in sorted(__import__("pathlib").Path(spec.origin).parent.rglob("*.py"), key=lambda p: p.parts)
    if "_bundled" not in path.parts
)).hexdigest()[:12] + " with NumPy " + __import__("numpy").__version__
)(__import__("importlib.util").util.find_spec("hdcp"))"""

_Result = TypeVar("_Result")
_TASKS_PER_WORKER = 6
_LARGEST_TASK = 2000


def map_repetitions(
    task: Callable[[range], _Result], reps: int, n_jobs: int, progress: bool | None, prefer: str
) -> list[_Result]:
    """``task`` on consecutive ranges that cover the repetitions, in order. ``prefer`` is joblib's."""
    check_count("reps", reps)
    address = os.environ.get("HDCP_SCHEDULER")
    with cluster(address) if address and not _connected.get() else nullcontext():
        n_tasks = min(reps, max(_TASKS_PER_WORKER * effective_n_jobs(n_jobs), reps // _LARGEST_TASK))
        ranges = [range(*ends) for ends in pairwise(np.linspace(0, reps, n_tasks + 1).astype(int))]
        parallel = Parallel(n_jobs, prefer=prefer, return_as="generator", batch_size=1)
        results = []
        with _blas().limit(limits=1), progress_bar(reps, "repetitions", progress) as advance:
            outputs = parallel(delayed(_on_one_thread)(task, repetitions) for repetitions in ranges)
            for repetitions, output in zip(ranges, outputs, strict=True):
                results.append(output)
                advance(len(repetitions))
    return results


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController()


def _on_one_thread(task: Callable[[range], _Result], repetitions: range) -> _Result:
    # More BLAS threads would compete with the other workers and could change the last digits.
    with _blas().limit(limits=1):
        return task(repetitions)


@contextmanager
def cluster(address: str, *, timeout: float = 5.0) -> Iterator[None]:
    """Run the studies inside this block on the Dask scheduler at ``address``.

    The scheduler and every worker need the same hdcp and NumPy as this process; then the results equal
    the local ones exactly.

    Parameters
    ----------
    address : str
        Such as ``"tcp://127.0.0.1:8786"``.
    timeout : float
        Seconds to wait for the scheduler and for a first worker.

    Returns
    -------
    context manager

    Raises
    ------
    ConnectionError
        If the scheduler or a first worker does not answer in time.
    ValueError
        If an installation differs.
    """
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("A cluster needs Dask. Install hdcp with its 'cluster' extra.") from None
    try:
        client = Client(address, timeout=timeout, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(f"No Dask scheduler answers at {address!r}: {error}") from None
    with client:
        _check_installations(client, address, timeout)
        token = _connected.set(True)
        try:
            with parallel_config(backend="dask", client=client) as config:
                # Left to itself, joblib takes a cluster of one thread as a reason to work locally.
                config["backend"].effective_n_jobs = lambda n_jobs: max(2, sum(client.nthreads().values()))
                yield
        finally:
            _connected.reset(token)


def _check_installations(client: Any, address: str, timeout: float) -> None:
    try:
        client.wait_for_workers(1, timeout=timeout)
    except TimeoutError:
        raise ConnectionError(f"The scheduler at {address!r} has no workers; start some.") from None
    ours = eval(_FINGERPRINT, {})
    found = {f"Worker {name}": value for name, value in client.run(eval, _FINGERPRINT, {}).items()}
    found["The scheduler"] = client.run_on_scheduler(eval, _FINGERPRINT, {})
    faults = [
        f"{who} has another hdcp (source {theirs})." if theirs else f"{who} has no hdcp."
        for who, theirs in found.items()
        if theirs != ours
    ]
    if faults:
        raise ValueError(f"{' '.join(faults[:5])} Install this one there: {__version__}, source {ours}.")
