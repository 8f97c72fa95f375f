"""Wall time and memory. Each figure is set beside its yardstick, measured in the same run."""

import signal
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import hdcp
from benchmarks import figures, peers
from benchmarks.panels import Floats, add_changes
from hdcp import simulation as sim
from hdcp import theory

PATIENCE = 30  # seconds


def seconds(work: Callable[[], object], tries: int = 3) -> float:
    """The best of a few tries, which leaves out compilation and caches being filled."""
    times = []
    for _ in range(tries):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def peak_megabytes(work: Callable[[], object]) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def row(work: str, ours: float, against: str, theirs: float, *, faster: float = 0, within: float = 0) -> dict:
    """The target, if any, is ``faster`` times faster, or ``within`` that many times the yardstick."""
    result = f"{ours / theirs:.2f} times" if within else f"{theirs / ours:.1f} times faster"
    target = f"at most {within:g}" if within else f"at least {faster:g}" if faster else ""
    met = ours <= within * theirs if within else faster * ours <= theirs
    return {
        "Work": work,
        "hdcp": f"{ours:.3g}",
        "Against": against,
        "Its figure": f"{theirs:.3g}",
        "Result": result,
        "Target": f"{target}: {'met' if met else '**missed**'}" if target else "",
    }


def five_changes(T: int, d: int) -> Floats:
    """Each of norm 2, on a random tenth of the series."""
    rng = np.random.default_rng(0)
    X = rng.standard_normal((T, d))
    add_changes(rng, X, 5, d // 10, 2)
    return X


def _replicate(*arguments: str) -> None:
    with tempfile.TemporaryDirectory() as out:
        command = [Path(sys.executable).with_name("hdcp"), "replicate", "--out", out, *arguments]
        subprocess.run(command, check=True, capture_output=True)


def simulations() -> pd.DataFrame:
    names = ["2.1", "2.2", "2.3", "2.4", "2.5"]
    ours = {name: seconds(partial(figures.by_hdcp, name), 2) for name in names}
    one_core = sum(seconds(partial(figures.by_hdcp, name, n_jobs=1), 1) for name in names)
    plain = {name: seconds(partial(figures.by_plain_numpy, name), 1) for name in names}
    drawing = seconds(lambda: np.random.default_rng(0).standard_normal((figures.REPS, figures.T, figures.D)))
    notebook = seconds(partial(_replicate, "--only", "12"), 2)
    return pd.DataFrame(
        [
            *(row(f"Figure {name}", ours[name], "plain NumPy", plain[name]) for name in names),
            row("All five", sum(ours.values()), "plain NumPy", sum(plain.values()), faster=10),
            row("All five, one core", one_core, "plain NumPy", sum(plain.values())),
            row("Figure 2.2", ours["2.2"], "drawing its noise once", drawing, within=3),
            row("Notebook 12, start to end", notebook, "plain Figure 2.4", plain["2.4"], faster=5),
        ]
    )


def single_tests() -> pd.DataFrame:
    X = five_changes(100_000, 200)
    cumsum = seconds(partial(X.cumsum, axis=0), 5)
    rows = []
    for test in (hdcp.projection_test, hdcp.panel_test):
        ours = seconds(partial(test, X, method="asymptotic"), 5)
        rows.append(row(f"`{test.__name__}`, 100,000×200", ours, "one `cumsum`", cumsum, within=2))
    return pd.DataFrame(rows)


def _timed_peer(segment: peers.Segmenter, X: Floats) -> tuple[float, str]:
    """One run, cut off at `PATIENCE`: ruptures needs many minutes for 100,000 rows."""

    def give_up(*_: object) -> None:
        raise TimeoutError

    signal.signal(signal.SIGALRM, give_up)
    signal.alarm(PATIENCE)
    start = time.perf_counter()
    try:
        outcome = f"{len(segment(X))} found"
    except TimeoutError:
        outcome = "stopped unfinished"
    signal.alarm(0)
    return time.perf_counter() - start, outcome


def detection() -> pd.DataFrame:
    rows = []
    peers.skchange_esac(five_changes(300, 20))  # compiles it
    for T, d in ((10_000, 200), (100_000, 50)):
        X, name = five_changes(T, d), f"{T:,}×{d}"
        ours = seconds(partial(hdcp.detect, X))
        work = f"{name}, {len(hdcp.detect(X).locations)} found"
        for peer, segment in (
            ("ruptures Binseg", peers.ruptures_binseg),
            ("skchange ESAC", peers.skchange_esac),
        ):
            theirs, outcome = _timed_peer(segment, X)
            rows.append(row(work, ours, f"{peer}, {outcome}", theirs, faster=3))
        memory, allowed = peak_megabytes(partial(hdcp.detect, X)), 4 * X.nbytes / 1e6 + 200
        rows.append(row(f"{name}, peak MB", memory, "4 times the input + 200 MB", allowed, within=1))
    rows.append(row(work, ours, "one `cumsum`", seconds(partial(X.cumsum, axis=0)), within=100))
    X = five_changes(1000, 200)
    calibrated = seconds(lambda: peers.skchange_calibrated(X, 99)(X), 2)
    rows.append(
        row(
            "1,000×200",
            seconds(partial(hdcp.detect, X)),
            "skchange, 99 calibration runs",
            calibrated,
            faster=10,
        )
    )
    return pd.DataFrame(rows)


def scaling() -> pd.DataFrame:
    calls = {
        "`projection_test`": hdcp.projection_test,
        "`panel_test`, 199 permutations": partial(hdcp.panel_test, n_resamples=199),
        "`adaptive_test`, 199 permutations": partial(hdcp.adaptive_test, n_resamples=199),
        "`detect`": hdcp.detect,
    }
    rows = []
    for small, large in (((10_000, 50), (100_000, 50)), ((100, 10_000), (100, 100_000))):
        panels = five_changes(*small), five_changes(*large)
        for name, call in calls.items():
            before, after = (seconds(partial(call, X), 2) for X in panels)
            rows.append(
                row(
                    f"{name}, {large[0]:,}×{large[1]:,}",
                    after,
                    f"{small[0]:,}×{small[1]:,}",
                    before,
                    within=12,
                )
            )
    study = sim.Scenario(theory.Model(100, theory.Noise.independent(d=200), 0.05), {"panel": sim.Panel()})
    before, after = (seconds(partial(sim.power, study, reps=reps)) for reps in (1000, 10_000))
    rows.append(row("`simulation.power`, 10,000 repetitions", after, "1,000", before, within=12))
    memory = peak_megabytes(partial(hdcp.projection_test, panels[1], scale="factor"))
    rows.append(
        row("Factor-scaled projection, 100×100,000, peak MB", memory, "one d-by-d matrix", 8e4, within=1)
    )
    return pd.DataFrame(rows)
