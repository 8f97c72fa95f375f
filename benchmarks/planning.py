"""Planned power against the rejection rate of the real tests."""

from functools import partial

import numpy as np
import pandas as pd

import hdcp
from hdcp import planning

# T, the target power, and the options of the plan.
SETTINGS = [
    (20, 0.5, {"test": "projection", "variance": "known"}),
    (20, 0.8, {"test": "projection"}),
    (100, 0.5, {"test": "projection", "theta": 0.2}),
    (1000, 0.8, {"test": "projection", "theta": 0.9, "alpha": 0.01}),
    (20, 0.8, {"test": "projection", "method": "permutation", "theta": 0.25}),
    (60, 0.5, {"test": "projection", "method": "permutation"}),
    (20, 0.5, {"test": "panel", "d": 3}),
    (20, 0.8, {"test": "panel", "d": 200, "theta": 0.3}),
    (40, 0.5, {"test": "panel", "d": 1000}),
    (50, 0.8, {"test": "panel", "d": 20, "theta": 0.7, "n_changed": 1}),
    (30, 0.8, {"test": "multivariate", "d": 3}),
    (200, 0.5, {"test": "multivariate", "d": 20, "theta": 0.25}),
    (40, 0.8, {"test": "multivariate", "d": 8, "method": "permutation"}),
    # The plan's weakest ground: a short sample in which only a huge change can be detected at all.
    (20, 0.4, {"test": "multivariate", "d": 3, "theta": 0.2}),
]
COLUMNS = [
    "test",
    "method",
    "variance",
    "T",
    "d",
    "n_changed",
    "theta",
    "alpha",
    "size",
    "planned",
    "simulated",
]


def simulate(size, T, reps, rng, *, test, d=1, theta=0.5, alpha=0.05, variance="pooled", **options):
    """The method that the test used, and how often it rejected."""
    changed = options.pop("n_changed", d)
    mean = np.zeros((T, d))
    mean[round(theta * T) :, :changed] = size / np.sqrt(changed)
    if test == "multivariate":
        options["covariance"] = "full" if variance == "pooled" else np.eye(d)
    else:
        options["variance"] = variance if variance == "pooled" else 1.0
    run = partial(getattr(hdcp, f"{test}_test"), n_resamples=399, rng=rng, **options)
    results = [run(mean + rng.standard_normal((T, d))) for _ in range(reps)]
    return results[0].method, np.mean([result.pvalue <= alpha for result in results])


def measure(reps: int = 2000, seed: int = 0) -> pd.DataFrame:
    """One row per setting, at the size of change that the plan says has the target power."""
    rows = []
    for (T, target, options), rng in zip(
        SETTINGS, np.random.default_rng(seed).spawn(len(SETTINGS)), strict=True
    ):
        size = planning.detectable_change(T, power=target, **options)
        method, rate = simulate(size, T, reps, rng, **options)
        row = {"variance": "pooled", "d": 1, "theta": 0.5, "alpha": 0.05, **options, "method": method}
        row.setdefault("n_changed", row["d"])
        rows.append({**row, "T": T, "size": size, "planned": target, "simulated": rate})
    table = pd.DataFrame(rows, columns=COLUMNS)
    return table.assign(se=np.sqrt(table.simulated * (1 - table.simulated) / reps), reps=reps)
