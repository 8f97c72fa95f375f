"""Rules for every test: no traffic leaves this machine, and Hypothesis draws the same examples each run."""

import pytest
from hypothesis import settings

from tests import network_guard

settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")


def pytest_configure(config):
    # A hook rather than a fixture, so that it covers collection and the doctests outside this folder too.
    patch = pytest.MonkeyPatch()
    config.add_cleanup(patch.undo)
    network_guard.install(patch)
