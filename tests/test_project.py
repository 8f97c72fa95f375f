"""The files that describe the project agree with each other."""

import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

import hdcp

ROOT = Path(__file__).parent.parent


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


PROJECT = tomllib.loads(read("pyproject.toml"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
PINS = [Requirement(line) for line in read("constraints.txt").splitlines() if not line.startswith("#")]


def test_every_requirement_is_pinned_to_a_version_that_it_allows():
    for requirement in map(
        Requirement, [*PROJECT["dependencies"], *(line for extra in EXTRAS.values() for line in extra)]
    ):
        if requirement.name != "hdcp":
            pins = [pin for pin in PINS if pin.name == canonicalize_name(requirement.name)]
            assert pins, f"{requirement.name} is missing from constraints.txt"
            for pin in pins:
                assert str(pin.specifier).removeprefix("==") in requirement.specifier, requirement


@pytest.mark.parametrize("name", ["constraints.txt", "environment.yml", "pyproject.toml", "Makefile"])
def test_no_registry_is_named(name):
    assert "://" not in read(name)


def test_conda_installs_the_project_under_the_same_pins():
    python, pip, through_pip = yaml.safe_load(read("environment.yml"))["dependencies"]
    assert python.removeprefix("python=") in SpecifierSet(PROJECT["requires-python"])
    assert pip == "pip"
    constraints, project = through_pip["pip"]
    assert constraints == "-c constraints.txt"
    assert Requirement(project.replace("-e .", "hdcp")).extras <= EXTRAS.keys()


def test_the_citation_is_of_this_version_and_credits_the_paper():
    citation = yaml.safe_load(read("CITATION.cff"))
    assert (citation["version"], citation["license"]) == (hdcp.__version__, PROJECT["license"])
    assert [author["family-names"] for author in citation["preferred-citation"]["authors"]] == [
        "Aston",
        "Kirch",
    ]
