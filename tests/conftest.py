"""Rules for every test: no traffic leaves this machine, and Hypothesis draws the same examples each run."""

import curl_cffi.requests
import pytest
from hypothesis import settings

from tests import network_guard

settings.register_profile("repeatable", derandomize=True, deadline=None, database=None)
settings.load_profile("repeatable")


@pytest.fixture(autouse=True, scope="session")
def _loopback_only():
    with pytest.MonkeyPatch.context() as patch:
        network_guard.install(patch, curl_cffi.requests)
        yield
