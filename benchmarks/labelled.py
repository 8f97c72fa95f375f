"""F1 on two public collections of labelled real series, beside the peers. No data of theirs is kept here.

    python -m benchmarks.labelled SKAB_FOLDER TCPD_FOLDER

The folders are clones of https://github.com/waico/SKAB and https://github.com/alan-turing-institute/TCPD.
"""

import argparse
import json
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import peers
from benchmarks.__main__ import markdown, publish
from benchmarks.panels import Floats

Labelled = tuple[Floats, list[list[int]]]  # the series, and each annotator's changes
METHODS: dict[str, peers.Segmenter] = {
    "hdcp.detect": peers.hdcp_detect,
    "ruptures Binseg": peers.ruptures_bic,
    "skchange PELT": peers.skchange_pelt,
    "No change": lambda X: [],
}


def skab(folder: Path) -> Iterator[Labelled]:
    for path in sorted(folder.rglob("*.csv")):
        table = pd.read_csv(path, sep=";", index_col=0)
        if "changepoint" in table:
            sensors = table.drop(columns=["anomaly", "changepoint"])
            yield sensors.to_numpy(), [np.flatnonzero(table["changepoint"]).tolist()]


def turing(folder: Path) -> Iterator[Labelled]:
    """Gaps are interpolated, since the peers cannot take them."""
    annotations = json.loads((folder / "annotations.json").read_text(encoding="utf-8"))
    for path in sorted(folder.glob("datasets/*/*.json")):
        data = json.loads(path.read_text(encoding="utf-8"))
        series = pd.DataFrame(np.array([one["raw"] for one in data["series"]], float).T)
        yield series.interpolate(limit_direction="both").to_numpy(), list(annotations[data["name"]].values())


def _hits(true: Iterable[int], found: set[int], margin: int) -> int:
    """Each true change takes the nearest estimate within the margin that is still free."""
    free = set(found)
    for k in sorted(true):
        if near := [(abs(k - estimate), estimate) for estimate in free if abs(k - estimate) <= margin]:
            free.remove(min(near)[1])
    return len(found) - len(free)


def f1_of_annotators(found: list[int], annotations: list[list[int]], margin: int) -> float:
    """As van den Burg and Williams (2020) define it. Row 0 counts as a change."""
    estimates, truths = {0, *found}, [{0, *changes} for changes in annotations]
    precision = _hits(set().union(*truths), estimates, margin) / len(estimates)
    recall = np.mean([_hits(true, estimates, margin) / len(true) for true in truths])
    return float(2 * precision * recall / (precision + recall))


def measure(name: str, collection: list[Labelled], margin: int) -> pd.DataFrame:
    rows = {}
    for method, segment in METHODS.items():
        found = [
            segment((X - X.mean(axis=0)) / np.where(X.std(axis=0), X.std(axis=0), 1)) for X, _ in collection
        ]
        scores = [
            f1_of_annotators(ks, labels, margin) for ks, (_, labels) in zip(found, collection, strict=True)
        ]
        rows[method] = [round(np.mean(scores), 2), round(np.mean([len(ks) for ks in found]), 1)]
    return pd.DataFrame(rows, [f"F1, {name} ({len(collection)} files)", f"Changes a file, {name}"]).T


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("skab", type=Path)
    parser.add_argument("tcpd", type=Path)
    folders = parser.parse_args()
    if not (folders.tcpd / "annotations.json").is_file():
        parser.error(f"{folders.tcpd} has no annotations.json")
    sensors, series = list(skab(folders.skab)), list(turing(folders.tcpd))
    if not (sensors and series):
        parser.error(f"found {len(sensors)} labelled SKAB files and {len(series)} Turing series")
    scores = measure("SKAB", sensors, margin=30).join(measure("Turing", series, margin=5))
    table = markdown(scores.reset_index(names="Method"))
    print(table)
    publish("performance", "labelled", table)


if __name__ == "__main__":
    main()
