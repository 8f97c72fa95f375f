"""Rewrite a checkout's committed outputs: ``python -m hdcp._runner.refresh [NOTEBOOK ...]``."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from hdcp._bundle import bundled
from hdcp._files import write_changed
from hdcp._runner import notebooks, report
from hdcp._runner.execution import execute
from hdcp._runner.parameters import Job
from hdcp._runner.runner import failures_of, outputs_of


def refresh(root: Path, only: Sequence[str] = (), *, with_report: bool = True) -> list[str]:
    """Run notebooks in place and return the failures. One that stops on an error is left as it was."""
    paths = notebooks.select(root / "notebooks", only)
    sources = {path: path.read_bytes() for path in paths}
    drawn_before = {path: _drawn([path]) for path in paths}
    runs = execute([Job(path) for path in paths])
    edited = [path for path in paths if path.read_bytes() != sources[path]]
    complete = [run for run in runs if not run.error and run.job.path not in edited]

    for name in write_changed(root, outputs_of(complete)):
        print(f"wrote {name}")
    replaced = {name for run in complete for name in drawn_before[run.job.path]}
    for name in sorted(replaced - _drawn(notebooks.select(root / "notebooks"))):
        (root / "figures" / name).unlink(missing_ok=True)
        print(f"removed figures/{name}")
    if with_report and len(complete) == len(runs):
        for name in write_changed(root, stored_reports(root)):
            print(f"wrote {name}")
    failures = [line for run in runs for line in failures_of(run)]
    return failures + [f"{path.name} was edited while it ran, so it was left alone." for path in edited]


def stored_reports(root: Path) -> dict[str, bytes]:
    """The report and the ledger, from the outputs stored in the notebooks under `root`."""
    return report.pages({path.stem: notebooks.read(path) for path in notebooks.select(root / "notebooks")})


def _drawn(series: Sequence[Path]) -> set[str]:
    return {Path(name).name for path in series for name in notebooks.files_of(notebooks.read(path))}


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m hdcp._runner.refresh", description=refresh.__doc__)
    parser.add_argument("only", nargs="*", metavar="NOTEBOOK", help="numbers or names (default: all)")
    parser.add_argument("--no-report", action="store_true", help="leave the report and the ledger alone")
    args = parser.parse_args(argv)
    root = bundled("notebooks").parent
    if not (root / "pyproject.toml").exists():
        parser.error("this works only in a checkout installed with pip install -e; use hdcp replicate")
    try:
        failures = refresh(root, args.only, with_report=not args.no_report)
    except ValueError as error:
        parser.error(str(error))
    for line in failures:
        print(f"FAILED {line}", file=sys.stderr)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
