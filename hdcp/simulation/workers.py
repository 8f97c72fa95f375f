"""Spreading repetitions over cores, or over a Dask cluster."""

import os
from collections.abc import Callable, Iterable
from contextlib import nullcontext
from functools import cache, partial
from itertools import pairwise
from typing import TypeVar

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs
from threadpoolctl import ThreadpoolController

from hdcp._checks import check_count
from hdcp._progress import progress_bar
from hdcp.simulation.dask_cluster import cluster, connection

_Result = TypeVar("_Result")
_TASKS_PER_WORKER = 6
_LARGEST_TASK = 2000


def map_repetitions(
    task: Callable[[range], _Result], reps: int, n_jobs: int, progress: bool | None, prefer: str
) -> list[_Result]:
    """``task`` on consecutive ranges that cover the repetitions, in order. ``prefer`` is joblib's."""
    check_count("reps", reps)
    address = os.environ.get("HDCP_SCHEDULER")
    results = []
    with (
        cluster(address) if address and connection.get() is None else nullcontext(),
        _blas().limit(limits=1),
        progress_bar(reps, "repetitions", progress) as advance,
    ):
        ranges, outputs = _start(partial(_on_one_thread, task), reps, n_jobs, prefer)
        for repetitions, output in zip(ranges, outputs, strict=True):
            results.append(output)
            advance(len(repetitions))
    return results


def _start(
    task: Callable[[range], _Result], reps: int, n_jobs: int, prefer: str
) -> tuple[list[range], Iterable[_Result]]:
    if (remote := connection.get()) is not None:
        ranges = _split(reps, max(remote.n_threads(), 1))
        return ranges, remote.map(task, ranges)
    ranges = _split(reps, effective_n_jobs(n_jobs))
    parallel = Parallel(n_jobs, prefer=prefer, return_as="generator", batch_size=1)
    return ranges, parallel(delayed(task)(repetitions) for repetitions in ranges)


def _split(reps: int, n_workers: int) -> list[range]:
    n_tasks = min(reps, max(_TASKS_PER_WORKER * n_workers, reps // _LARGEST_TASK))
    ends = np.linspace(0, reps, n_tasks + 1).astype(int)
    return [range(start, stop) for start, stop in pairwise(ends)]


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController()


def _on_one_thread(task: Callable[[range], _Result], repetitions: range) -> _Result:
    # More BLAS threads would compete with the other workers and could change the last digits.
    with _blas().limit(limits=1):
        return task(repetitions)
