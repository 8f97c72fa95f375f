"""``hdcp assignments``."""

import argparse
import importlib.util
from pathlib import Path


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "assignments",
        help="write graded assignments, with their own data for each student",
        description="Write an nbgrader course to DIR: four assignments and a project, with their own data "
        "for each student. Run it again to add students; their classmates' data and your edits stay.",
    )
    parser.add_argument("folder", type=Path, metavar="DIR", help="created if it is missing")
    parser.add_argument(
        "--roster", type=Path, required=True, metavar="FILE", help="a CSV or xlsx file with a column 'id'"
    )
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    if importlib.util.find_spec("nbgrader") is None:
        raise ValueError(
            "The assignments need nbgrader, which is not installed. Install hdcp's extra 'grading': "
            'in a clone, pip install -c constraints.txt -e ".[grading]"'
        )
    from hdcp.assignments.folder import write_course
    from hdcp.assignments.grading.enrolling import enrol
    from hdcp.assignments.roster import read_roster

    notes: list[str] = []
    roster = read_roster(args.roster, notes)
    for note in notes:
        print(note)
    root = args.folder.expanduser()
    new = write_course(root, roster)
    enrol(root, roster)

    print(f"Students on the roster: {len(roster)}. New data for: {', '.join(new) or 'nobody'}.")
    print(f"The course is in {root}. Back up its folder 'private', and keep it from the students.")
    released = sorted(folder.name for folder in root.glob("release/*") if folder.is_dir())
    if not released:
        print("Next, in the course folder: nbgrader generate_assignment assignment1")
    elif new:
        print("To add the new data to what you have released, run in the course folder:")
        for name in released:
            print(f"  nbgrader generate_assignment {name} --force")
    return 0
