"""``hdcp course``."""

import argparse
from pathlib import Path

from hdcp._bundle import bundled


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "course",
        help="write a student's copy of the notebooks",
        description="Write the notebooks to DIR with room to answer. Existing files are never replaced.",
    )
    parser.add_argument("folder", type=Path, metavar="DIR", help="created if it is missing")
    parser.add_argument("--solutions", action="store_true", help="keep the worked solutions and the checks")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from hdcp.course.copies import write_course

    written, kept = write_course(bundled("notebooks"), args.folder.expanduser(), solutions=args.solutions)
    print(f"Notebooks written to {args.folder}: {len(written)}.")
    if kept:
        print(
            f"Already there and left as they are: {', '.join(kept)}.\nDelete a notebook to get a fresh copy."
        )
    return 0
