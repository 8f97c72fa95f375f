"""Running repetitions on a Dask cluster.

The tasks go straight to Dask: joblib's backend waits for ever on a task that the cluster has given up.
"""

import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from time import monotonic
from typing import Any, TypeVar

from hdcp import __version__

# Sent as text and run by eval, since a process without hdcp could not unpickle a function of ours.
_FINGERPRINT = """(lambda spec: spec and spec.origin and __import__("hashlib").sha256(b"".join(
    path.read_bytes().replace(b"\\r\\n", b"\\n")
    for path in sorted(__import__("pathlib").Path(spec.origin).parent.rglob("*.py"), key=lambda p: p.parts)
    if "_bundled" not in path.parts
)).hexdigest()[:12] + " with NumPy " + __import__("numpy").__version__
)(__import__("importlib.util").util.find_spec("hdcp"))"""

_TIMEOUTS_WITHOUT_WORKERS = 12  # a restarted worker is back well within a minute
_WHY_WORKERS_DIE = (
    "A task may have run out of memory or crashed Python; the workers' logs say which. Give the workers "
    "more memory or lower batch_size, or try the study without the cluster and with n_jobs=1."
)

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Connection:
    client: Any
    timeout: float

    def n_threads(self) -> int:
        return int(sum(self.client.nthreads().values()))

    def map(self, task: Callable[[range], _Result], ranges: Sequence[range]) -> Iterator[_Result]:
        """The results in order. A task that cannot be finished ends the study with an error."""
        import cloudpickle

        # As bytes, which the scheduler need not understand, and which cannot crash a worker as they arrive.
        pickled = cloudpickle.dumps(task)
        futures = [self.client.submit(_run, pickled, one.start, one.stop, pure=False) for one in ranges]
        try:
            for future in futures:
                self._wait_for(future)
                yield _result_of(future)
        finally:
            if self.client.status == "running":
                self.client.cancel(futures)

    def _wait_for(self, future: Any) -> None:
        patience = _TIMEOUTS_WITHOUT_WORKERS * self.timeout
        last_worker_seen = monotonic()
        while not future.done():
            try:
                future.exception(timeout=1)
            except TimeoutError:
                if self.n_threads():
                    last_worker_seen = monotonic()
                elif monotonic() - last_worker_seen > patience:
                    raise ConnectionError(
                        f"Every worker died, and none came back in {patience:g} seconds. {_WHY_WORKERS_DIE}"
                    ) from None


connection: ContextVar[Connection | None] = ContextVar("connection", default=None)


def _run(pickled: bytes, start: int, stop: int) -> Any:
    task = pickle.loads(pickled)
    return task(range(start, stop))


def _result_of(future: Any) -> Any:
    from distributed import KilledWorker

    try:
        return future.result()
    except KilledWorker:
        raise RuntimeError(f"One task killed every worker that tried it. {_WHY_WORKERS_DIE}") from None
    except ModuleNotFoundError as error:
        raise ValueError(
            f"A worker cannot import {error.name!r}, which the study needs. Install it on every worker or "
            "put it on their PYTHONPATH, or define the function in the script that starts the study."
        ) from error


@contextmanager
def cluster(address: str, *, timeout: float = 5.0) -> Iterator[None]:
    """Run the studies inside this block on the Dask scheduler at ``address``.

    The scheduler and every worker need the same hdcp and NumPy as this process; then the results equal
    the local ones exactly. The workers must also be able to import any module of yours that a study uses.

    Parameters
    ----------
    address : str
        Such as ``"tcp://127.0.0.1:8786"``.
    timeout : float
        Seconds to wait for the scheduler and for a first worker. A study that has lost all its workers
        waits twelve times as long for a new one.

    Returns
    -------
    context manager

    Raises
    ------
    ConnectionError
        If the scheduler or a first worker does not answer in time, or all workers are lost.
    ValueError
        If an installation differs, or lacks a module that a study needs.
    RuntimeError
        If a task keeps killing its worker.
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
        token = connection.set(Connection(client, timeout))
        try:
            yield
        finally:
            connection.reset(token)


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
