"""Running studies on a Dask cluster."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from joblib import parallel_config

from hdcp import __version__

SCHEDULER_VARIABLE = "HDCP_SCHEDULER"
_connected = ContextVar("connected", default=False)

# Sent as text and run by eval, since a process without hdcp could not unpickle a function of ours.
_FINGERPRINT = """(lambda spec: spec and spec.origin and __import__("hashlib").sha256(b"".join(
    path.read_bytes().replace(b"\\r\\n", b"\\n")
    for path in sorted(__import__("pathlib").Path(spec.origin).parent.rglob("*.py"), key=lambda p: p.parts)
    if "_bundled" not in path.parts
)).hexdigest()[:12] + " with NumPy " + __import__("numpy").__version__
)(__import__("importlib.util").util.find_spec("hdcp"))"""


def is_connected() -> bool:
    return _connected.get()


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
    connect: Any = Client
    try:
        client = connect(address, timeout=timeout, set_as_default=False)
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
