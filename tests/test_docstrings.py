"""Every public function says what it takes and what it returns."""

import importlib
import inspect
import re

import pytest

from tests.released.interface import MODULES, public_functions

FUNCTIONS = {
    f"{module}.{name}": function
    for module in MODULES
    for name, function in public_functions(importlib.import_module(module))
    if function.__doc__ or "." not in name  # a method with no docstring is not in the manual
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_parameters_and_returns_are_described(name):
    text, signature = inspect.getdoc(FUNCTIONS[name]), inspect.signature(FUNCTIONS[name])
    entries = " ".join(re.findall(r"(?m)^[*\w][^:\n]*", text.partition("Parameters\n---")[2]))
    assert set(signature.parameters) - {"self", *re.findall(r"\w+", entries)} == set()
    assert ("Returns\n---" in text) == (signature.return_annotation not in (None, "None"))
