"""False alarms and F1 of `detect` under the noise of real panels, complete and with gaps. Level 5%."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

import hdcp
from benchmarks.panels import GROUPS, Floats, add_changes, f1_score, noise
from hdcp.simulation import repeat

T, PANELS, WIDTHS, MISSING = 300, 200, (1, 5, 40), 0.2
# The noise, the number of series, and the norm of each of three changes in all of them.
CHANGES = [
    ("independent", 1, 1.5),
    ("independent", 5, 1.5),
    ("independent", 20, 2),
    ("GARCH", 5, 2),
    ("AR(2)", 5, 4),
    ("drift", 5, 3.5),
    ("random walks", 5, 7),
    ("trends", 5, 3),
]
Alarm = Callable[[Floats, np.random.Generator], tuple[bool, bool]]


def _with_gaps(X: Floats, rng: np.random.Generator) -> Floats:
    return np.where(rng.random(X.shape) < MISSING, np.nan, X)


def _warns(result: hdcp.Segmentation | hdcp.ChangeTestResult) -> bool:
    """Of drift, or of values that are held."""
    return any("drift" in sentence or "held" in sentence for sentence in result.warnings)


def _detects(X: Floats, rng: np.random.Generator) -> tuple[bool, bool]:
    """Whether there is an alarm, and whether there is one without a warning."""
    found = hdcp.detect(X, nan_policy="omit", rng=rng)
    return bool(found.locations), bool(found.locations) and not _warns(found)


def _rejects(X: Floats, rng: np.random.Generator) -> tuple[bool, bool]:
    result = hdcp.adaptive_test(X, serial="auto", n_resamples=39, rng=rng)
    return result.pvalue <= 0.05, result.pvalue <= 0.05 and not _warns(result)


def _cell(alarm: Alarm, kind: str, d: int, seed: int, reps: int = PANELS) -> str:
    alarms = repeat(lambda rng: alarm(noise(rng, T, d, kind, drawn=True), rng), reps=reps, rng=100 * seed + d)
    return "{:.3f} ({:.3f})".format(*np.mean(alarms, axis=0))


def _alarm_table(alarm: Alarm, reps: int) -> pd.DataFrame:
    kinds = [(group, kind) for group, members in GROUPS.items() for kind in members]
    rows = [
        [*names, *(_cell(alarm, names[1], d, seed, reps) for d in WIDTHS)] for seed, names in enumerate(kinds)
    ]
    return pd.DataFrame(rows, columns=["Group", "Noise", *(f"d = {d}" for d in WIDTHS)])


def false_alarms() -> pd.DataFrame:
    return _alarm_table(_detects, PANELS)


def false_rejections() -> pd.DataFrame:
    return _alarm_table(_rejects, PANELS // 2)


def false_alarms_with_gaps() -> pd.DataFrame:
    def ragged(X: Floats, rng: np.random.Generator) -> Floats:
        starts = np.append(0, rng.integers(0, 2 * T // 3, X.shape[1] - 1))
        return np.where(np.arange(T)[:, None] < starts, np.nan, X)

    def row(kind: str, seed: int) -> list[str]:
        alarms = [lambda X, rng, cut=cut: _detects(cut(X, rng), rng) for cut in (_with_gaps, ragged)]
        return [kind, *(_cell(alarm, kind, 10, seed) for alarm in alarms)]

    rows = [row(kind, seed) for seed, kind in enumerate(("independent", "factor", "AR(1)", "GARCH"))]
    return pd.DataFrame(rows, columns=["Noise", "A fifth missing", "Ragged starts"])


def f1_scores() -> pd.DataFrame:
    def outcome(kind: str, d: int, norm: float, rng: np.random.Generator) -> list[float]:
        X = noise(rng, T, d, kind, drawn=True)
        true = add_changes(rng, X, 3, d, norm)
        complete, gappy = hdcp.detect(X), hdcp.detect(_with_gaps(X, rng), nan_policy="omit")
        return [f1_score(complete.locations, true), f1_score(gappy.locations, true), bool(complete.warnings)]

    rows = [
        [*case, *np.mean(repeat(partial(outcome, *case), reps=PANELS, rng=seed), axis=0).round(2)]
        for seed, case in enumerate(CHANGES)
    ]
    return pd.DataFrame(rows, columns=["Noise", "d", "‖Δ‖", "F1", "F1, a fifth missing", "Any warning"])


def doubtful_shifts() -> pd.DataFrame:
    def has_any(kind: str, d: int, rng: np.random.Generator) -> bool:
        return not hdcp.detect(noise(rng, T, d, kind, drawn=True), rng=rng).doubtful.empty

    def row(kind: str, seed: int) -> list[object]:
        return [
            kind,
            *(np.mean(repeat(partial(has_any, kind, d), reps=PANELS // 2, rng=seed)) for d in WIDTHS),
        ]

    rows = [row(kind, seed) for seed, kind in enumerate(("independent", "AR(1)", "AR(2)", "drift"))]
    return pd.DataFrame(rows, columns=["Noise", *(f"d = {d}" for d in WIDTHS)])
