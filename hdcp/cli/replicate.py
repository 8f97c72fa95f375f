"""``hdcp replicate``."""

import argparse
import os
import re
import sys
from pathlib import Path

from hdcp._bundle import bundled


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "replicate",
        help="run the notebooks and write the figures and the replication report",
        description="Run the notebooks and write notebooks/, figures/, claims.csv and the reports.",
        epilog="The exit code is 1 if a notebook or a claim failed.",
    )
    # argparse knows -0.001 for a number, but before Python 3.14 it takes -1e-3 for a flag.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    add = parser.add_argument
    add("--out", type=Path, default=Path("build/replication"), metavar="DIR", help="default: %(default)s")
    add("--only", nargs="+", action="extend", default=[], metavar="NN", help="notebooks, by number or name")
    add(
        "--profile",
        choices=["quick", "paper", "precise"],
        help="a fifth of the paper's repetitions, the same (default), or ten times as many",
    )
    add(
        "-p",
        "--parameter",
        nargs=2,
        action="append",
        default=[],
        metavar=("NAME", "VALUE"),
        help="set a parameter in every chosen notebook that has it; may be repeated",
    )
    add("--jobs", type=int, metavar="N", help="notebooks run at once (default: one a core)")
    add("--scheduler", metavar="ADDRESS", help="run the simulations on this Dask scheduler")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from hdcp._checks import check_count
    from hdcp._runner import notebooks, parameters, runner
    from hdcp._runner.kernel import KernelStartError

    if args.jobs is not None:
        check_count("--jobs", args.jobs)
    paths = notebooks.select(bundled("notebooks"), args.only)
    jobs = parameters.jobs_for(paths, args.parameter, args.profile)
    scheduler = os.environ.get("HDCP_SCHEDULER") or None if args.scheduler is None else args.scheduler
    if scheduler is not None:
        from hdcp.simulation import cluster

        with cluster(scheduler):  # fail here, once, rather than in every notebook
            pass

    try:
        outcome = runner.replicate(jobs, args.out.expanduser(), args.jobs, scheduler)
    except KernelStartError as error:
        print(f"FAILED {error}", file=sys.stderr)
        return 1
    for note in outcome.notes:
        print(f"With your parameters: {note}")
    for failure in outcome.failures:
        print(f"FAILED {failure}", file=sys.stderr)
    if outcome.headline:
        print(f"{outcome.headline}\nReport: {outcome.folder / 'REPLICATION.md'}")
    if outcome.folder != args.out.expanduser():
        print(f"{args.out} was left as it was. The failed run is in {outcome.folder}.", file=sys.stderr)
    return 1 if outcome.failures else 0
