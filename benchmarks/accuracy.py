"""False alarms, F1 and time of `detect` and its peers on the same panels."""

import time
from functools import partial

import numpy as np
import pandas as pd

from benchmarks import peers
from benchmarks.panels import NOISES, add_changes, f1_score, noise
from hdcp.simulation import repeat

T, D, N_CHANGES, PANELS = 300, 50, 3, 100
CHANGES = {"none": None, "sparse": (2, 1.5), "dense": (D, 2.0)}  # series that move, norm of each change


def methods_for(kind: str) -> dict[str, peers.Segmenter]:
    change_free = noise(np.random.default_rng(0), T, D, kind)
    return {
        "hdcp.detect": peers.hdcp_detect,
        "inspect, binary segmentation": peers.inspect_segmentation,
        "ruptures Binseg": peers.ruptures_binseg,
        "skchange ESAC": partial(peers.skchange_esac, whole_length=True),
        "skchange ESAC, calibrated": peers.skchange_calibrated(change_free, 199, esac=True),
        "changeforest": peers.changeforest_binseg,
    }


def one_panel(
    methods: dict[str, peers.Segmenter], kind: str, change: str, rng: np.random.Generator
) -> list[dict]:
    X, size = noise(rng, T, D, kind), CHANGES[change]
    true = [] if size is None else add_changes(rng, X, N_CHANGES, *size)
    rows = []
    for name, segment in methods.items():
        start = time.process_time()
        found = segment(X)
        score = f1_score(found, true) if true else float(len(found) > 0)
        rows.append(
            {
                "noise": kind,
                "method": name,
                "change": change,
                "score": score,
                "s": time.process_time() - start,
            }
        )
    return rows


def measure() -> pd.DataFrame:
    rows = []
    for seed, kind in enumerate(NOISES):
        methods = methods_for(kind)
        for offset, change in enumerate(CHANGES):
            for panel in repeat(
                partial(one_panel, methods, kind, change), reps=PANELS, rng=10 * seed + offset
            ):
                rows += panel
    runs = pd.DataFrame(rows)
    table = runs.pivot_table(index=["noise", "method"], columns="change", values="score", sort=False).round(2)
    table.columns = ["False alarms", "F1, sparse", "F1, dense"]
    table["Median CPU ms"] = (1000 * runs.groupby(["noise", "method"]).s.median()).round().astype(int)
    return table.reset_index().rename(columns={"noise": "Noise", "method": "Method"})
