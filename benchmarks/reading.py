"""Time and memory of `hdcp.read_panel` on dated tables of 200 series."""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

N_SERIES = 200
CASES = [("plain", 10_000), ("plain", 100_000), ("decimal commas", 10_000), ("decimal commas", 100_000)]

# A fresh process for each file, so that the peak is that file's alone.
READ = """
import resource, sys, time
from hdcp import read_panel
start = time.process_time()
panel = read_panel(sys.argv[1])
seconds = time.process_time() - start
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(*panel.shape, seconds, peak)
"""


def write(path: Path, form: str, n_rows: int) -> None:
    """The same thousand rows of values over and over: formatting them all would outlast the reading."""
    block = np.random.default_rng(0).standard_normal((1000, N_SERIES))
    marks = str.maketrans({} if form == "plain" else {",": ";", ".": ","})
    rows = [",".join(f"{value:.6f}" for value in row).translate(marks) for row in block]
    sep = ",".translate(marks)
    with path.open("w") as file:
        print("Date", *(f"s{j}" for j in range(N_SERIES)), sep=sep, file=file)
        for i, time in enumerate(pd.date_range("2000-01-01", periods=n_rows, freq="h").astype(str)):
            print(time, rows[i % len(rows)], sep=sep, file=file)


def measure() -> pd.DataFrame:
    results = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "panel.csv"
        for form, n_rows in CASES:
            write(path, form, n_rows)
            printed = subprocess.check_output([sys.executable, "-c", READ, path], text=True)
            T, d, seconds, peak = map(float, printed.split())
            results.append(
                {
                    "form": form,
                    "rows": int(T),
                    "series": int(d),
                    "file MB": round(path.stat().st_size / 1e6),
                    "CPU seconds": round(seconds, 1),
                    "peak MB": round(peak / 1e6),
                }
            )
    return pd.DataFrame(results)
