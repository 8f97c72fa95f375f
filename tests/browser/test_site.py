import functools
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from hdcp._runner import notebooks

ROOT = Path(__file__).parent.parent.parent
SITE = ROOT / "build/site"
SOURCES = [
    *notebooks.select(ROOT / "notebooks"),
    *sorted(ROOT.glob("docs/*.md")),
    *sorted(ROOT.glob("R*.md")),
]

# Dollar signs left in the prose are maths that was never recognised.
RAW_MATHS = """() => {
    const article = document.querySelector("article").cloneNode(true);
    article.querySelectorAll("pre, code, .math").forEach(node => node.remove());
    return article.textContent.match(/.{0,30}\\$.{0,30}/g) ?? [];
}"""


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def site():
    with ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(QuietHandler, directory=SITE)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.mark.parametrize("source", SOURCES, ids=lambda path: path.stem)
def test_a_page_shows_its_maths_figures_and_solutions(page, site, source):
    problems = []
    page.on("pageerror", problems.append)
    page.on("response", lambda response: response.status < 400 or problems.append(response.url))
    page.goto(f"{site}/{source.relative_to(ROOT).with_suffix('.html').as_posix()}")

    expect(page.locator("article .math:not(:has(mjx-container))")).to_have_count(0)
    assert page.locator("mjx-merror, mjx-mtext[style*=red]").all_text_contents() == []
    assert page.evaluate(RAW_MATHS) == []
    assert (
        page.evaluate("[...document.images].filter(image => !image.naturalWidth).map(image => image.src)")
        == []
    )
    if source.suffix == ".ipynb":
        check_notebook(page, notebooks.read(source))
    assert problems == []


def check_notebook(page, notebook):
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    pictures = sum("image/png" in output.get("data", {}) for output in outputs)
    assert page.locator(".cell_output img").count() == pictures
    assert page.locator("article mjx-container").count() > 0 or "$" not in str(notebook.cells)

    solutions = page.locator("details.solution").all()
    assert len(solutions) >= sum(notebooks.tagged(cell, "exercise") for cell in notebook.cells) > 0
    for solution in solutions:
        content = solution.locator("> :not(summary)").first
        expect(content).to_be_hidden()
        solution.locator("summary").click()
        expect(content).to_be_visible()


def test_search_from_the_front_page_finds_a_notebook(page, site):
    page.goto(site)
    page.wait_for_url("**/docs/index.html")
    page.goto(f"{site}/search.html?q=oracle")
    expect(page.locator("ul.search a[href*='notebooks/']").first).to_be_visible()


def test_every_link_and_anchor_resolves():
    built = [path for path in SITE.rglob("*.html") if "_static" not in path.parts]
    pages = {path.resolve(): BeautifulSoup(path.read_bytes(), "html.parser") for path in built}
    anchors = {path: {"", *(tag["id"] for tag in soup.select("[id]"))} for path, soup in pages.items()}
    assert len(pages) > len(SOURCES)
    broken = []
    for path, soup in pages.items():
        for link in (urlsplit(tag["href"]) for tag in soup.select("a[href]")):
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            if not link.scheme and not (
                target.is_file() and unquote(link.fragment) in anchors.get(target, {""})
            ):
                broken.append((path.name, link.geturl()))
    assert broken == []
