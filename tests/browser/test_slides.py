"""The decks that `make slides` built, as a lecturer projects and prints them."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect
from pypdf import PdfReader

from docs.slides.markup import NOTEBOOKS, deck_name
from docs.slides.pdf import BROKEN_MATHS
from hdcp.course.lectures import read_lectures

ROOT = Path(__file__).parent.parent.parent
SLIDES = Path(os.environ.get("HDCP_SLIDES", ROOT / "build/slides"))
LECTURES = read_lectures(NOTEBOOKS)
SMALLEST_SCALE = 0.85  # of a picture: its labels are then 12 pixels high on a slide of 720
MOST_WORDS = 75

# Go to each slide and measure it. Steps that are not yet shown already take their room.
MEASURE = """async () => {
    await Promise.all([window.MathJax.startup.promise, document.fonts.ready]);
    return Reveal.getSlides().map(slide => {
        const place = Reveal.getIndices(slide);
        Reveal.slide(place.h, place.v);
        const frame = slide.getBoundingClientRect();
        const shown = [...slide.querySelectorAll(":not(svg *)")];
        const outside = shown.filter(node => {
            const box = node.getBoundingClientRect();
            const beyond = box.right > frame.right - 40 || box.bottom > frame.bottom - 20;
            const scrolls = node.tagName == "CODE" && node.scrollWidth > node.clientWidth + 1;
            return box.width > 0 && (beyond || scrolls);
        });
        const prose = slide.cloneNode(true);
        prose.querySelectorAll("aside, .math, pre, table, h2").forEach(node => node.remove());
        return {
            title: slide.querySelector("h1, h2").textContent,
            outside: outside.map(node => node.tagName),
            scales: [...slide.querySelectorAll("img")].map(image => Math.min(
                image.clientWidth / image.naturalWidth, image.clientHeight / image.naturalHeight)),
            words: (prose.textContent.match(/\\p{L}+/gu) ?? []).length,
            minutes: [...slide.querySelectorAll("aside.notes")].map(notes => Number(notes.dataset.minutes)),
        };
    });
}"""

# Dollar signs and commands left in the text are maths that was never recognised.
RAW_MATHS = """() => {
    const deck = document.querySelector(".slides").cloneNode(true);
    deck.querySelectorAll("pre, code, mjx-container").forEach(node => node.remove());
    return deck.textContent.match(/.{0,30}([$\\\\]|:::).{0,30}/g) ?? [];
}"""


def open_deck(page, lecture):
    page.set_viewport_size({"width": 1280, "height": 720})
    page.goto((SLIDES / f"{deck_name(lecture)}.html").resolve().as_uri())
    page.wait_for_selector(".reveal.ready")


def class_minutes(lecture):
    syllabus = (ROOT / "docs/syllabus.md").read_text(encoding="utf-8")
    return int(re.search(rf"(?m)^\| {lecture.number}\. .*?\| (\d+) \|", syllabus)[1])


@pytest.mark.parametrize("lecture", LECTURES, ids=deck_name)
def test_a_deck_can_be_given_as_it_stands(page, lecture):
    open_deck(page, lecture)
    slides = page.evaluate(MEASURE)

    def titles(condition):
        return [slide["title"] for slide in slides if condition(slide)]

    faults = {
        "overflows": titles(lambda slide: slide["outside"]),
        "small picture": titles(lambda slide: min(slide["scales"], default=1) < SMALLEST_SCALE),
        "too many words": titles(lambda slide: slide["words"] > MOST_WORDS),
        "not one set of notes": titles(lambda slide: len(slide["minutes"]) != 1),
        "raw maths": page.evaluate(RAW_MATHS),
        "broken maths": page.locator(BROKEN_MATHS).all_text_contents(),
    }
    assert {fault: where for fault, where in faults.items() if where} == {}
    assert sum(slide["minutes"][0] for slide in slides) == class_minutes(lecture)
    assert page.locator("blockquote strong", has_text="Question").count() in (2, 3)
    assert page.locator(".fragment .math, .fragment.math").count() > 0
    assert page.locator("img").count() > 0

    printed = PdfReader(SLIDES / f"{deck_name(lecture)}.pdf").pages
    assert len(printed) == len(slides)
    assert all(sheet.extract_text().strip() for sheet in printed)


def test_the_speakers_window_shows_the_notes_and_their_maths(page):
    open_deck(page, LECTURES[0])
    page.evaluate("window.MathJax.startup.promise")
    page.evaluate("""() => {
        const place = Reveal.getIndices(document.querySelector("aside .math").closest("section"));
        Reveal.slide(place.h, place.v);
    }""")
    with page.expect_popup() as popup:
        page.keyboard.press("s")
    notes = popup.value.locator(".speaker-controls-notes .value")
    expect(notes).to_contain_text("until minute")
    expect(notes.locator("svg").first).to_be_visible()
    expect(notes.locator("math")).to_have_count(0)  # it would show each formula twice


@pytest.mark.parametrize("formula", [r"\fracc{1}{2}", r"\frac{1}{2"])
def test_a_broken_formula_stops_the_printing(tmp_path, formula):
    shutil.copytree(SLIDES / "_static", tmp_path / "_static")
    html = (SLIDES / "lecture-01.html").read_text(encoding="utf-8")
    deck = tmp_path / "lecture-01.html"
    deck.write_text(html.replace("</h2>", rf'</h2><span class="math">\({formula}\)</span>', 1), "utf-8")
    code = "import sys, pathlib, docs.slides.pdf as pdf; pdf.print_decks([pathlib.Path(sys.argv[1])])"
    run = subprocess.run([sys.executable, "-c", code, deck], cwd=ROOT, capture_output=True, text=True)
    assert (run.returncode, "lecture-01.md has a broken formula" in run.stderr) == (1, True)
    assert not deck.with_suffix(".pdf").exists()
