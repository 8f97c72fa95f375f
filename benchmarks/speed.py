"""Wall time and memory. Each figure is set beside its yardstick, measured in the same run."""

import signal
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import hdcp
from benchmarks import figures, peers
from benchmarks.panels import Floats, add_changes
from hdcp import simulation as sim
from hdcp import theory

PATIENCE = 30  # seconds
_STOPPED = "stopped unfinished"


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


def shown(value: float) -> str:
    """Three significant digits, never in scientific notation."""
    return np.format_float_positional(value, precision=3, fractional=False, trim="-")


def compared(work: str, ours: float, other: str, theirs: float) -> dict[str, str]:
    ratio = max(ours, theirs) / min(ours, theirs)
    return {
        "Work": work,
        "hdcp (s)": shown(ours),
        "Compared with": other,
        "Its time (s)": shown(theirs),
        "hdcp is": f"{ratio:.1f} times as {'fast' if ours < theirs else 'slow'}",
    }


def five_changes(T: int, d: int) -> Floats:
    """Each of norm 2, on a random tenth of the series."""
    rng = np.random.default_rng(0)
    X = rng.standard_normal((T, d))
    add_changes(rng, X, 5, d // 10, 2)
    return X


def simulations() -> pd.DataFrame:
    names = ["2.1", "2.2", "2.3", "2.4", "2.5"]
    ours = {name: seconds(partial(figures.by_hdcp, name), 2) for name in names}
    one_core = sum(seconds(partial(figures.by_hdcp, name, n_jobs=1), 1) for name in names)
    plain = {name: seconds(partial(figures.by_plain_numpy, name), 1) for name in names}
    return pd.DataFrame(
        [
            *(compared(f"Figure {name}", ours[name], "plain NumPy", plain[name]) for name in names),
            compared("All five", sum(ours.values()), "plain NumPy", sum(plain.values())),
            compared("All five, one core", one_core, "plain NumPy", sum(plain.values())),
        ]
    )


def single_tests() -> pd.DataFrame:
    X = five_changes(100_000, 200)
    cumsum = seconds(partial(X.cumsum, axis=0), 5)
    rows = []
    for test in (hdcp.projection_test, hdcp.panel_test):
        ours = seconds(partial(test, X, method="asymptotic"), 5)
        rows.append(compared(f"`{test.__name__}`, 100,000×200", ours, "one `cumsum`", cumsum))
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
        outcome = _STOPPED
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
            row = compared(work, ours, f"{peer}, {outcome}", theirs)
            if outcome == _STOPPED:  # it has no time, and so no ratio
                row |= {"Its time (s)": f"over {PATIENCE}", "hdcp is": "faster"}
            rows.append(row)
    X = five_changes(1000, 200)
    calibrated = seconds(lambda: peers.skchange_calibrated(X, 99)(X), 2)
    ours = seconds(partial(hdcp.detect, X))
    return pd.DataFrame([*rows, compared("1,000×200", ours, "skchange, 99 calibration runs", calibrated)])


def memory() -> pd.DataFrame:
    calls = [("`detect`", hdcp.detect, shape) for shape in ((10_000, 200), (100_000, 50), (100, 100_000))]
    calls.append(
        ('`projection_test`, `scale="factor"`', partial(hdcp.projection_test, scale="factor"), calls[-1][2])
    )
    rows = []
    for name, call, (T, d) in calls:
        X = five_changes(T, d)
        peak = peak_megabytes(partial(call, X))
        rows.append([name, f"{T:,}×{d:,}", round(X.nbytes / 1e6), round(peak)])
    return pd.DataFrame(rows, columns=["Call", "Rows × series", "Input (MB)", "Peak beyond the input (MB)"])


def scaling() -> pd.DataFrame:
    calls = {
        "`projection_test`": hdcp.projection_test,
        "`panel_test`, 199 permutations": partial(hdcp.panel_test, n_resamples=199),
        "`adaptive_test`, 199 permutations": partial(hdcp.adaptive_test, n_resamples=199),
        "`detect`": hdcp.detect,
    }
    rows = []
    for small, large in (((20_000, 25), (200_000, 25)), ((100, 10_000), (100, 100_000))):
        panels = five_changes(*small), five_changes(*large)
        for name, call in calls.items():
            before, after = (seconds(partial(call, X), 2) for X in panels)
            rows.append([name, f"{large[0]:,}×{large[1]:,}", after, f"{small[0]:,}×{small[1]:,}", before])
    study = sim.Scenario(theory.Model(100, theory.Noise.independent(d=200), 0.05), {"panel": sim.Panel()})
    before, after = (seconds(partial(sim.power, study, reps=reps)) for reps in (1000, 10_000))
    rows.append(["`simulation.power`", "10,000 repetitions", after, "1,000 repetitions", before])
    return pd.DataFrame(
        [
            [name, small, shown(before), large, shown(after), f"{after / before:.1f}"]
            for name, large, after, small, before in rows
        ],
        columns=["Call", "Small", "Small (s)", "Large", "Large (s)", "Ratio of the times"],
    )
