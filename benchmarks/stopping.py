"""What a size study saves by stopping each permutation test once its decision is settled."""

import time
from functools import partial

import numpy as np
import pandas as pd

import hdcp
from hdcp import rivals, theory
from hdcp import simulation as sim

REPS = 200
TESTS = {
    "panel_test": hdcp.panel_test,
    'panel_test, scale="factor"': partial(hdcp.panel_test, scale="factor"),
    "jirak_test, sigma=1": partial(rivals.jirak_test, sigma=1),
    "adaptive_test": hdcp.adaptive_test,
}


def measure() -> pd.DataFrame:
    model = theory.Model(100, theory.Noise.mixed(s=1, Phi=0.5, d=50))
    rows = []
    for name, test in TESTS.items():
        scenario = sim.Scenario(model, {name: test})
        # A function that returns a bare number gets all its permutations.
        in_full = sim.Scenario(model, {name: lambda X, test=test: test(X).pvalue})
        start = time.process_time()
        stopped_size = sim.size(scenario, reps=REPS, n_jobs=1).rate.item()
        middle = time.process_time()
        full_size = np.mean(sim.statistics(in_full, reps=REPS, n_jobs=1).statistic <= 0.05)
        stopped, full = middle - start, time.process_time() - middle
        rows.append(
            {
                "Test": f"`{name}`",
                "All permutations (s)": round(full, 1),
                "Stopping early (s)": round(stopped, 1),
                "Times as fast": round(full / stopped, 1),
                "Same size": "yes" if stopped_size == full_size else "no",
            }
        )
    return pd.DataFrame(rows)
