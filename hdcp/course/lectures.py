"""The order of the course, as `lectures.toml` beside the notebooks gives it."""

import tomllib
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Lecture:
    number: int
    title: str
    notebooks: tuple[Path, ...]


def read_lectures(folder: Path) -> list[Lecture]:
    """The lectures of the notebooks in `folder`. Each notebook must be in exactly one."""
    plan = folder / "lectures.toml"
    entries = tomllib.loads(plan.read_text(encoding="utf-8"))["lecture"]
    paths = {path.name[:2]: path for path in folder.glob("[0-9][0-9]_*.ipynb")}

    listed = [number for entry in entries for number in entry["notebooks"]]
    for number in [*listed, *sorted(paths)]:
        if number not in paths:
            raise ValueError(f'{plan} lists {number!r}, which is no notebook\'s number. Write it like "05".')
        if listed.count(number) != 1:
            raise ValueError(f"{plan} must list notebook {number} once, not {listed.count(number)} times.")

    return [
        Lecture(position, entry["title"], tuple(paths[number] for number in entry["notebooks"]))
        for position, entry in enumerate(entries, start=1)
    ]
