"""Print the public interface of whichever hdcp is imported, as JSON."""

import argparse
import contextlib
import importlib.util
import inspect
import json
from unittest import mock

MODULES = [
    "hdcp",
    *(f"hdcp.{name}" for name in ("rivals", "limits", "planning", "theory", "simulation", "datasets")),
    *(f"hdcp.{name}" for name in ("plotting", "replication", "course", "course.explorers")),
]
if importlib.util.find_spec("hdcp.assignments"):  # the first two releases lack it
    MODULES.append("hdcp.assignments")
# Released notebooks import these too.
PATHS = {
    "hdcp.simulation.rates": "size_corrected_rate",
    "hdcp.core.cusum": "cusum",
    "hdcp.core.multivariate": "multivariate_process",
    "hdcp.datasets.example": "example_closes",
}


def public_objects(module):
    for name in [PATHS[module.__name__]] if module.__name__ in PATHS else module.__all__:
        value = getattr(module, name)
        yield name, value
        if inspect.isclass(value) and not issubclass(value, Exception):
            for member in {*dir(value), *getattr(value, "__dataclass_fields__", ())}:
                if not member.startswith("_"):
                    yield f"{name}.{member}", getattr(value, member, None)


def public_functions(module):
    found = sorted(public_objects(module), key=lambda pair: pair[0])
    return [(name, value) for name, value in found if inspect.isfunction(value) or inspect.ismethod(value)]


def arguments(value):
    """Each argument's kind, its place if it can be given by position, and its default if it is plain."""
    if not callable(value) or (inspect.isclass(value) and issubclass(value, Exception)):
        return {}
    found = {}
    for place, argument in enumerate(inspect.signature(value).parameters.values()):
        plain = isinstance(argument.default, str | int | float | None)
        optional = argument.default is not argument.empty or argument.kind.name.startswith("VAR")
        found[argument.name] = {
            "kind": argument.kind.name,
            "place": place if "POSITIONAL" in argument.kind.name else None,
            "default": repr(argument.default) if plain else "optional" if optional else "required",
        }
    return found


def flags():
    from hdcp.cli import main

    parsers = []

    def capture(parser, *_):
        parsers.append(parser)
        raise InterruptedError

    with (
        mock.patch.object(argparse.ArgumentParser, "parse_args", capture),
        contextlib.suppress(InterruptedError),
    ):
        main([])
    (commands,) = (action for action in parsers[0]._actions if isinstance(action.choices, dict))
    return [
        f"{command} {flag} {choice}".strip()
        for command, parser in commands.choices.items()
        for action in parser._actions
        for flag in action.option_strings
        for choice in action.choices or [""]
    ]


if __name__ == "__main__":
    present = [name for name in PATHS if importlib.util.find_spec(name)]
    modules = [importlib.import_module(name) for name in [*MODULES, *present]]
    names = {
        f"{one.__name__}.{name}": arguments(value) for one in modules for name, value in public_objects(one)
    }
    print(json.dumps({"file": modules[0].__file__, "names": names, "flags": flags()}))
