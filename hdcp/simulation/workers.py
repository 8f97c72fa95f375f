"""Spreading repetitions over cores, or over a cluster, through joblib."""

import os
from collections.abc import Callable
from contextlib import nullcontext
from functools import cache
from itertools import pairwise
from typing import Literal, TypeVar

import numpy as np
from joblib import Parallel, delayed, effective_n_jobs
from threadpoolctl import ThreadpoolController

from hdcp._checks import check_count
from hdcp._progress import progress_bar
from hdcp.simulation.dask_cluster import SCHEDULER_VARIABLE, cluster, is_connected

_Result = TypeVar("_Result")
_TASKS_PER_WORKER = 6
_LARGEST_TASK = 2000


def map_repetitions(
    task: Callable[[range], _Result],
    reps: int,
    n_jobs: int,
    progress: bool | None,
    prefer: Literal["threads", "processes"],
) -> list[_Result]:
    """``task`` on consecutive ranges that cover the repetitions, in order."""
    check_count("reps", reps)
    address = os.environ.get(SCHEDULER_VARIABLE)
    with cluster(address) if address and not is_connected() else nullcontext():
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
