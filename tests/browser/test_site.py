import functools
import re
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from docs.pictures import picture_of
from hdcp._runner import notebooks, report
from hdcp.course.lectures import read_lectures

ROOT = Path(__file__).parent.parent.parent
SITE = ROOT / "build/site"
SOURCES = [
    *notebooks.select(ROOT / "notebooks"),
    *sorted(ROOT.glob("docs/*.md")),
    *sorted(ROOT.glob("R*.md")),
    ROOT / "LEDGER.md",
    ROOT / "data/README.md",
]
LECTURES = read_lectures(ROOT / "notebooks")
PHONE = {"width": 360, "height": 740}

# Dollar signs left in the prose are maths that was never recognised.
RAW_MATHS = """() => {
    const article = document.querySelector("article").cloneNode(true);
    article.querySelectorAll("pre, code, .math").forEach(node => node.remove());
    return article.textContent.match(/.{0,30}\\$.{0,30}/g) ?? [];
}"""

# What sticks out of the text column, unless it is inside something that a finger can scroll to show it.
OUT_OF_REACH = """() => {
    const article = document.querySelector("article");
    const column = article.getBoundingClientRect();
    const scrolls = node => ["auto", "scroll"].includes(getComputedStyle(node).overflowX);
    const found = [];
    const visit = (node, left, right) => {
        const box = node.getBoundingClientRect();
        if (node.matches("mjx-assistive-mml, .headerlink")) {
            return;  // neither is shown
        } else if (box.width > 0 && (box.left < left - 2 || box.right > right + 2)) {
            found.push(`${node.tagName} ${node.textContent.slice(0, 60)}`);
        } else if (!node.matches("mjx-math")) {
            const [from, to] = scrolls(node) ? [box.left, box.left + node.scrollWidth] : [left, right];
            [...node.children].forEach(child => visit(child, from, to));
        }
    };
    [...article.children].forEach(child => visit(child, column.left, column.right));
    return found;
}"""

SIDEBAR = """groups => groups.map(group => [
    group.querySelector("summary").textContent,
    [...group.querySelectorAll("a")].map(link => link.pathname),
])"""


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
def test_a_page_shows_its_maths_figures_and_solutions_also_on_a_phone(page, site, source):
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
    check_on_a_phone(page)
    assert problems == []


def check_notebook(page, notebook):
    descriptions = [picture.alt for picture in map(picture_of, notebook.cells) if picture]
    shown = page.locator(".cell_output img").evaluate_all("images => images.map(image => image.alt)")
    assert shown == descriptions
    assert not re.search(r"sealed:|\bcheck\(|^Correct$", page.locator("article").text_content(), re.MULTILINE)
    assert page.locator("article mjx-container").count() > 0 or "$" not in str(notebook.cells)

    solutions = page.locator("details.solution").all()
    assert len(solutions) >= sum(notebooks.tagged(cell, "exercise") for cell in notebook.cells) > 0
    for solution in solutions:
        content = solution.locator("> :not(summary)").first
        expect(content).to_be_hidden()
        solution.locator("summary").click()
        expect(content).to_be_visible()


def check_on_a_phone(page):
    """On the page that is already loaded, since typesetting its maths takes most of a test's time."""
    page.set_viewport_size(PHONE)
    page.locator("article details").evaluate_all("folds => folds.forEach(fold => fold.open = true)")
    assert page.evaluate(OUT_OF_REACH) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


@pytest.fixture(scope="module")
def pages():
    """Every page that Sphinx wrote for the site, parsed. The slides have tests of their own."""
    built = [
        path for path in SITE.rglob("*.html") if path.relative_to(SITE).parts[0] not in ("_static", "slides")
    ]
    assert len(built) > len(SOURCES)
    return {path.resolve(): BeautifulSoup(path.read_bytes(), "html.parser") for path in built}


def test_every_picture_is_described_in_a_sentence(pages):
    """A file's name or a figure's number tells a blind reader nothing."""
    pictures = "article img:not(.toggler)"  # that one is an icon in Sphinx's index of modules
    images = [(path.name, image) for path, soup in pages.items() for image in soup.select(pictures)]
    assert images
    assert [(name, image.get("alt")) for name, image in images if len(image.get("alt", "").split()) < 6] == []


def test_the_front_page_opens_with_a_figure_and_the_reports_verdict(page, site):
    page.goto(f"{site}/docs/index.html")
    expect(page.locator("article img").first).to_be_in_viewport(ratio=1)
    series = {path.stem: notebooks.read(path) for path in notebooks.select(ROOT / "notebooks")}
    expect(page.locator(".verdict strong")).to_have_text(report.headline(series))
    expect(page.locator(".verdict strong")).to_be_in_viewport(ratio=1)


def test_the_sidebar_has_each_lecture_with_its_slides_and_the_book(page, site):
    page.goto(f"{site}/notebooks/{LECTURES[0].notebooks[-1].stem}.html")
    sidebar = page.get_by_role("navigation", name="Main")
    expected = []
    for lecture in LECTURES:
        lessons = [f"/notebooks/{path.stem}.html" for path in lecture.notebooks]
        slides = [f"/slides/lecture-{lecture.number:02}.{kind}" for kind in ("html", "pdf")]
        expected.append([f"{lecture.number}. {lecture.title}", lessons + slides])
    assert sidebar.locator("details").evaluate_all(SIDEBAR)[: len(LECTURES)] == expected

    # The next page is in the next lecture, whose group then opens.
    page.locator("a.right-next").click()
    expect(sidebar.locator("details[open] > summary")).to_have_text([expected[1][0]])
    for name in ("Slides as PDF", "The course as a book"):
        address = sidebar.get_by_role("link", name=name).evaluate("link => link.href")
        assert page.request.get(address).body().startswith(b"%PDF")
    sidebar.get_by_role("link", name="Slides", exact=True).click()
    expect(page.locator(".reveal.ready h1")).to_contain_text(LECTURES[1].title)


def test_the_sidebar_opens_on_a_phone(page, site):
    page.set_viewport_size(PHONE)
    page.goto(f"{site}/docs/index.html")
    page.locator("button.primary-toggle:visible").click()
    sidebar = page.get_by_role("navigation", name="Main")
    sidebar.get_by_text(LECTURES[2].title).click()
    sidebar.locator("details[open] a").first.click()
    page.wait_for_url(f"**/{LECTURES[2].notebooks[0].stem}.html")


def test_search_from_the_front_page_finds_a_notebook(page, site):
    page.goto(site)
    page.wait_for_url("**/docs/index.html")
    page.goto(f"{site}/search.html?q=oracle")
    expect(page.locator("ul.search a[href*='notebooks/']").first).to_be_visible()


def test_every_link_and_anchor_resolves(pages):
    anchors = {path: {"", *(tag["id"] for tag in soup.select("[id]"))} for path, soup in pages.items()}
    broken = []
    for path, soup in pages.items():
        for link in (urlsplit(tag["href"]) for tag in soup.select("a[href]")):
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            if not link.scheme and not (
                target.is_file() and unquote(link.fragment) in anchors.get(target, {""})
            ):
                broken.append((path.name, link.geturl()))
    assert broken == []
