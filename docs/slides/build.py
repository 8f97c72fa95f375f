"""`make slides`: each lecture's deck as offline HTML and as PDF."""

import argparse
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

from docs.slides.markup import NOTEBOOKS, deck_name
from docs.slides.pdf import print_decks
from hdcp.course.lectures import read_lectures

SOURCE = Path(__file__).parent


def write_html(names: list[str], out: Path) -> int:
    """Run Sphinx and return its exit code. It keeps no cache, so a changed notebook is always read."""
    settings = ["-D", f"root_doc={names[0]}", "-D", "include_patterns=" + ",".join(f"{n}.md" for n in names)]
    with tempfile.TemporaryDirectory() as cache:
        options = ["--builder", "revealjs", "--quiet", "--fail-on-warning", "--doctree-dir", cache]
        return build_main([*options, *settings, str(SOURCE), str(out)])


def main() -> int:
    decks = {str(lecture.number): deck_name(lecture) for lecture in read_lectures(NOTEBOOKS)}
    parser = argparse.ArgumentParser(prog="make slides", description=__doc__)
    parser.add_argument("lectures", nargs="*", help="their numbers; all of them by default")
    parser.add_argument("--out", type=Path, default=Path("build/slides"))
    args = parser.parse_args()

    names = []
    for number in args.lectures or decks:
        if number.lstrip("0") not in decks:
            parser.error(f"there is no lecture {number!r}; choose from 1 to {len(decks)}")
        names.append(decks[number.lstrip("0")])
        if not (SOURCE / f"{names[-1]}.md").is_file():
            parser.error(f"lecture {number} has no deck; write docs/slides/{names[-1]}.md")

    if failure := write_html(names, args.out):
        return failure
    print_decks([args.out / f"{name}.html" for name in names])
    print(f"Decks written to {args.out}, as HTML and PDF: {len(names)}.")
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
