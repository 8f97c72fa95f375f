"""Print decks with Chromium: a page for each slide, with all its steps shown."""

import shutil
from pathlib import Path

from playwright.sync_api import Browser, Error, Playwright, sync_playwright

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_OFFLINE = ["--disable-background-networking", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND"]
_PATIENCE_MS = 120_000
# What MathJax leaves of a syntax error, of an unknown command, and of unmatched braces.
BROKEN_MATHS = "[data-mml-node=merror], [data-mml-node=mtext][fill=red], .math:not(:has(mjx-container))"


def print_decks(decks: list[Path]) -> None:
    """Write a PDF beside each HTML file."""
    with sync_playwright() as playwright:
        page = _launch(playwright).new_page()
        page.set_default_timeout(_PATIENCE_MS)
        for deck in decks:
            page.goto(f"{deck.resolve().as_uri()}?print-pdf")
            page.wait_for_selector(".pdf-page")
            page.evaluate("Promise.all([window.MathJax?.startup.promise, document.fonts.ready])")
            if slides := page.locator("section:not(.stack)", has=page.locator(BROKEN_MATHS)).all():
                titles = [slide.locator("h1, h2").text_content() for slide in slides]
                raise SystemExit(
                    f"{deck.stem}.md has a broken formula on the slide or in the notes of {titles}."
                )
            page.pdf(path=deck.with_suffix(".pdf"), prefer_css_page_size=True, print_background=True)


def _launch(playwright: Playwright) -> Browser:
    on_path = next(filter(None, map(shutil.which, _NAMES)), None)
    try:
        if on_path:
            return playwright.chromium.launch(executable_path=on_path, args=_OFFLINE)
        return playwright.chromium.launch(channel="chrome", args=_OFFLINE)  # where macOS and Windows keep it
    except Error as error:
        reason = error.message.partition("\n")[0]
        raise SystemExit(
            f"The HTML slides are ready, but the PDFs need Chromium or Google Chrome ({reason}).\n"
            "On Debian: apt-get install chromium."
        ) from None
