"""Run the benchmarks, or the named ones, and write each table between its markers in docs/."""

import argparse
import os
import platform
import re
from importlib import import_module
from importlib.metadata import version
from pathlib import Path

import pandas as pd

DOCS = Path(__file__).parents[1] / "docs"
TABLES = {
    "reading": ("performance", "reading.measure"),  # first: a child's peak memory starts at its parent's
    "simulations": ("performance", "speed.simulations"),
    "stopping": ("simulation", "stopping.measure"),
    "single-tests": ("performance", "speed.single_tests"),
    "detection": ("performance", "speed.detection"),
    "memory": ("performance", "speed.memory"),
    "scaling": ("performance", "speed.scaling"),
    "accuracy": ("performance", "accuracy.measure"),
    "size": ("calibration", "calibration.permutation_size"),
    "serial": ("calibration", "calibration.serial_size"),
    "power": ("calibration", "calibration.power"),
    "false-alarms": ("calibration", "detection.false_alarms"),
    "false-rejections": ("calibration", "detection.false_rejections"),
    "gaps": ("calibration", "detection.false_alarms_with_gaps"),
    "f1": ("calibration", "detection.f1_scores"),
    "neighbours": ("calibration", "neighbours.measure"),
    "doubtful": ("calibration", "detection.doubtful_shifts"),
    "coverage": ("calibration", "calibration.coverage"),
    "planning": ("calibration", "planning.measure"),
}


def markdown(table: pd.DataFrame) -> str:
    cells = table.map(lambda value: f"{round(value, 3):g}" if isinstance(value, float) else str(value))
    lines = [list(map(str, table.columns)), ["---"] * table.shape[1], *cells.to_numpy().tolist()]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def machine() -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    packages = ", ".join(
        f"{name} {version(name)}" for name in ("numpy", "ruptures", "skchange", "numba", "changeforest")
    )
    processor = model[1] if model else platform.machine()
    system = f"{platform.system()}, Python {platform.python_version()}"
    return f"{os.cpu_count()} cores ({processor}), {system}, {packages}."


def publish(page: str, name: str, text: str) -> None:
    path = DOCS / f"{page}.md"
    before, rest = path.read_text(encoding="utf-8").split(f"<!-- {name} -->")
    after = rest.split("<!-- end -->", maxsplit=1)[1]
    path.write_text(f"{before}<!-- {name} -->\n\n{text}\n\n<!-- end -->{after}", encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(TABLES)}")
    names = parser.parse_args().names or list(TABLES)
    if unknown := set(names) - set(TABLES):
        parser.error(f"unknown benchmarks {sorted(unknown)}; choose from {', '.join(TABLES)}")
    for name in names:
        page, function = TABLES[name]
        module, function = function.split(".")
        table = markdown(getattr(import_module(f"benchmarks.{module}"), function)())
        print(f"{name}\n{table}\n", flush=True)
        publish(page, name, table)
        if page == "performance":
            publish(page, "machine", machine())


if __name__ == "__main__":
    main()
