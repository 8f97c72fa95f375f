"""Chromium, allowed to talk to loopback only. `make browser-test` builds the site and runs these tests."""

import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.network_guard import is_loopback

OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
PATIENCE_MS = 60_000


@pytest.fixture(scope="session")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    assert chromium, "These tests need Chromium on the PATH; on Debian, apt-get install chromium."
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.fixture
def page(browser):
    """A page whose requests to other hosts are aborted, and fail the test."""
    outside = []

    def abort(route):
        outside.append(route.request.url)
        route.abort()

    with browser.new_context(viewport={"width": 1400, "height": 1000}, service_workers="block") as context:
        context.set_default_timeout(PATIENCE_MS)
        context.route(lambda url: not is_loopback(urlsplit(url).hostname), abort)
        yield context.new_page()
    assert outside == []
