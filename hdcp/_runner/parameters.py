"""From ``-p NAME VALUE`` to the values each notebook receives. A value is data: it is never run."""

import ast
import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from hdcp._checks import check_choice, check_count
from hdcp._runner import notebooks
from hdcp.replication.profiles import PROFILES

_SAME_MODEL = {"profile", "seed"}
_FILES = {"path", "prices"}  # the parameters of the series that name files
_COMPUTED = object()
_KINDS = {bool: "True or False", int: "a number", float: "a number", list: 'a list such as "[1, 2]"'}


@dataclass(frozen=True)
class Job:
    """A notebook and those parameters that differ from its defaults, as values and as the user typed them."""

    path: Path
    values: dict[str, object] = field(default_factory=dict)
    typed: dict[str, str] = field(default_factory=dict)

    @property
    def changes_model(self) -> bool:
        return bool(self.values.keys() - _SAME_MODEL)


def jobs_for(paths: Sequence[Path], pairs: Sequence[Sequence[str]], profile: str | None) -> list[Job]:
    """Give each parameter to the notebooks that declare it. One that none declares is an error."""
    typed: dict[str, str] = {}
    for name, text in [*pairs, *([("profile", profile)] if profile else [])]:
        if typed.setdefault(name, text) != text:
            raise ValueError(f"Parameter {name} is given twice, as {typed[name]!r} and {text!r}; keep one.")
    check_choice("profile", typed.get("profile", "paper"), PROFILES)
    declared = {path: defaults(path) for path in paths}
    known = {name for names in declared.values() for name in names}
    if unknown := sorted(typed.keys() - known - {"profile"}):
        names = ", ".join(sorted(known)) or "none"
        raise ValueError(f"No chosen notebook has the parameter {unknown[0]!r}. They have: {names}.")
    return [_job(path, declared[path], typed) for path in paths]


def defaults(path: Path) -> dict[str, object]:
    """The names assigned in the cell tagged ``parameters``, with their values where these are literals."""
    found: dict[str, object] = {}
    sources = [cell.source for cell in notebooks.read(path).cells if notebooks.tagged(cell, "parameters")]
    for statement in ast.parse("\n".join(sources)).body:
        match statement:
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
                found |= dict(zip(map(ast.unparse, targets), map(_literal, values), strict=True))
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(ast.Name(name), _, ast.expr() as value):
                found[name] = _literal(value)
    return found


def _job(path: Path, declared: dict[str, object], typed: dict[str, str]) -> Job:
    values = {name: _value(name, typed[name], declared[name]) for name in declared if name in typed}
    changed = {name: value for name, value in values.items() if value != declared[name]}
    return Job(path, changed, {name: typed[name] for name in changed})


def _literal(source: str | ast.expr) -> object:
    """Through JSON, so that tuples become lists, which papermill can write."""
    try:
        return json.loads(json.dumps(ast.literal_eval(source)))
    except (ValueError, SyntaxError, TypeError):
        return _COMPUTED


def _value(name: str, text: str, default: object) -> object:
    """Read `text` as the kind of value that `default` is."""
    if name in _FILES:
        return _files(name, text)
    value = _COMPUTED if isinstance(default, str) else _literal(text)
    if name == "seed":
        check_count("seed", text if value is _COMPUTED else value, minimum=0)
    if (wanted := _KINDS.get(type(default))) and _KINDS.get(type(value)) != wanted:
        raise ValueError(f"Parameter {name} must be {wanted}; got {text!r}.")
    return text if value is _COMPUTED else value


def _files(name: str, text: str) -> object:
    """One file, a list of files, a mapping from names to files, or None."""
    if text == "None":
        return None
    value = _literal(text)
    if isinstance(value, list):
        return [_full_path(name, str(file)) for file in value]
    if isinstance(value, dict):
        return {key: _full_path(name, str(file)) for key, file in value.items()}
    return _full_path(name, text)


def _full_path(name: str, text: str) -> str:
    """Kernels run in a scratch folder, so a file is passed by its full path."""
    file = Path(text).expanduser()
    if not file.exists():
        raise ValueError(f"Parameter {name}: there is no file {text!r} (looking from {Path.cwd()}).")
    return str(file.resolve())
