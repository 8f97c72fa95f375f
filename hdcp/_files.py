"""Writing files so that nothing is lost and no text is run."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path


def check_output(flag: str, path: Path, suffixes: Sequence[str]) -> None:
    """Refuse a file that could not be written, before the work that fills it."""
    target = path.resolve()
    if path.suffix.lower() not in suffixes or target.is_dir():
        raise ValueError(f"{flag} must name a {', '.join(suffixes)} file; got {str(path)!r}.")
    if not target.parent.is_dir():
        raise ValueError(f"Cannot write {str(path)!r}: its folder does not exist. Choose another {flag}.")
    if not all(os.access(place, os.W_OK) for place in (target, target.parent) if place.exists()):
        raise ValueError(f"Cannot write {str(path)!r}: permission denied. Choose another {flag}.")


def write_changed(root: Path, files: Mapping[str, bytes]) -> list[str]:
    """Write the files that differ and name them. All are staged first, so a full disk replaces none."""
    staged: dict[str, Path] = {}
    try:
        for name, content in files.items():
            target = root / name
            if not (target.is_file() and target.read_bytes() == content):
                target.parent.mkdir(parents=True, exist_ok=True)
                staged[name] = target.with_name(f".{target.name}.{os.getpid()}.part")
                staged[name].write_bytes(content)
        try:
            _move_into_place(root, staged)
        except KeyboardInterrupt:  # finish, rather than leave half of each run
            _move_into_place(root, staged)
            raise
    finally:
        for part in staged.values():
            part.unlink(missing_ok=True)
    return list(staged)


def _move_into_place(root: Path, staged: Mapping[str, Path]) -> None:
    for name, part in staged.items():
        if part.exists():
            part.replace(root / name)


def as_text(cell: object) -> object:
    """A spreadsheet runs text that starts like a formula; an apostrophe stops it. Numbers are left alone."""
    if not isinstance(cell, str) or re.fullmatch(r"-([\d.]+(e[-+]\d+)?|inf)", cell):
        return cell
    return f"'{cell}" if re.match(r"[\t\r]|\s*[-=+@]", cell) else cell
