"""``hdcp course``."""

import argparse
from pathlib import Path

from hdcp._bundle import bundled


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "course",
        help="write a student's copy of the notebooks",
        description="Write the notebooks to DIR with room to answer, and a page with the reading order. "
        "No notebook is ever replaced.",
    )
    parser.add_argument("folder", type=Path, metavar="DIR", help="created if it is missing")
    parser.add_argument(
        "--lecture",
        type=int,
        nargs="+",
        action="extend",
        default=[],
        metavar="N",
        help="write only these lectures, as in --lecture 3 4; others can be added to DIR later",
    )
    parser.add_argument("--solutions", action="store_true", help="keep the worked solutions and the checks")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from hdcp.course.copies import write_course
    from hdcp.course.reading_order import PAGE

    written, kept = write_course(
        bundled("notebooks"), args.folder.expanduser(), solutions=args.solutions, lectures=args.lecture
    )
    print(f"Notebooks written to {args.folder}: {len(written)}.")
    if kept:
        print(
            f"Already there and left as they are: {', '.join(kept)}.\nDelete a notebook to get a fresh copy."
        )
    print(f"The reading order is in {args.folder / PAGE}.")
    return 0
