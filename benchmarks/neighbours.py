"""How often `detect` finds a step that is plain in its own series, whatever the other columns are."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from scipy import stats

import hdcp
from benchmarks.panels import Floats, noise
from hdcp.simulation import repeat

PANELS = 100
MULTIPLES = (1, 3, 100)


def _loud_spell(rng: np.random.Generator, T: int, d: int) -> Floats:
    X = rng.standard_normal((T, d))
    start = rng.integers(T - T // 5)
    X[start : start + T // 5] *= rng.uniform(5, 30)
    return X


def _mixture(rng: np.random.Generator, T: int, d: int) -> Floats:
    kinds = ("rare flags", "counts", "heavy tails", "louder for a while")
    columns = np.hstack([NEIGHBOURS[kind](rng, T, d) for kind in kinds])
    return rng.permutation(columns, axis=1)[:, :d]


NEIGHBOURS: dict[str, Callable[[np.random.Generator, int, int], Floats]] = {
    **{
        kind: partial(noise, kind=kind, drawn=True)
        for kind in ("independent", "rare flags", "counts", "heavy tails", "factor", "AR(1)")
    },
    "louder for a while": _loud_spell,
    "a mixture": _mixture,
    "2,000 beside 20 rows": partial(noise, kind="independent"),
}


def panel_with_a_plain_step(rng: np.random.Generator, kind: str, multiple: float = 1) -> tuple[Floats, int]:
    """The t statistic of the first series is 3 above Bonferroni's threshold, or that times ``multiple``."""
    if kind == "2,000 beside 20 rows":
        T, d = 20, 2001
    else:
        T, d = int(rng.integers(60, 400)), int(rng.integers(3, 40))
    location = int(rng.integers(T // 4, 3 * T // 4 + 1))
    x = rng.standard_normal(T)
    before, after = x[:location], x[location:]
    before -= before.mean()
    after -= after.mean()
    standard_error = np.sqrt(x @ x / (T - 2) * (1 / len(before) + 1 / len(after)))
    threshold = stats.t.isf(0.05 / (2 * T * d), T - 2)
    after += multiple * (threshold + 3) * standard_error
    return np.column_stack([x, NEIGHBOURS[kind](rng, T, d - 1)]), location


def is_found(rng: np.random.Generator, kind: str, multiple: float = 1) -> bool:
    """Whether a change is reported within a tenth of the rows of the step."""
    X, location = panel_with_a_plain_step(rng, kind, multiple)
    return any(abs(k - location) <= len(X) / 10 for k in hdcp.detect(X, rng=rng).locations)


def measure() -> pd.DataFrame:
    def rate(kind: str, multiple: int, seed: int) -> float:
        return float(np.mean(repeat(partial(is_found, kind=kind, multiple=multiple), reps=PANELS, rng=seed)))

    rows = [[kind, *(rate(kind, m, seed) for m in MULTIPLES)] for seed, kind in enumerate(NEIGHBOURS)]
    return pd.DataFrame(rows, columns=["The other columns", "At that size", "3 times", "100 times"])
