"""The printed book, compared with the notebooks as plain JSON."""

import base64
import io
import json
import re
from itertools import takewhile
from pathlib import Path

import numpy as np
import typst
from PIL import Image

from hdcp.course.lectures import read_lectures

ROOT = Path(__file__).parents[2]
LECTURES = read_lectures(ROOT / "notebooks")
NOTEBOOKS = [path for lecture in LECTURES for path in lecture.notebooks]


def lesson(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    return list(takewhile(lambda cell: not "".join(cell["source"]).startswith("## Appendix"), cells))


def tagged(cells, tag):
    return [cell for cell in cells if tag in cell["metadata"].get("tags", [])]


def in_print_order():
    cells = [cell for path in NOTEBOOKS for cell in lesson(path)]
    solutions = tagged(cells, "solution")
    return [cell for cell in cells if cell not in solutions] + solutions


def prose(cells):
    return "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")


def letters(text):
    return re.sub(r"[^A-Za-z0-9]", "", text)


def openings(pages, word):
    """The page on which each lecture or chapter begins, in the book's order."""
    found = {number: re.match(rf"{word} (\d+) (?!\d)", text) for number, text in pages.items()}
    return {match[1]: number for number, match in found.items() if match}


def test_lectures_and_chapters_come_in_reading_order(pages):
    begins = {page: f"lecture {number}" for number, page in openings(pages, "Lecture").items()}
    begins |= {page: number for number, page in openings(pages, "Chapter").items()}
    expected = []
    for lecture in LECTURES:
        expected += [f"lecture {lecture.number}", *(path.name[:2] for path in lecture.notebooks)]
    assert [begins[page] for page in sorted(begins)] == expected


def test_the_contents_give_each_chapters_title_and_page(pages):
    first = next(number for number, text in pages.items() if text.startswith("Contents"))
    contents = letters(pages[first] + pages[first + 1])
    chapters = openings(pages, "Chapter")
    for path in NOTEBOOKS:
        number, title = path.name[:2], lesson(path)[0]["source"][0]
        assert letters(f"{number} {title} {chapters[number]}") in contents


def test_every_page_after_the_title_ends_with_its_number(pages):
    assert [number for number, text in pages.items() if not text.endswith(str(number))] == [1]


def test_a_link_to_a_notebook_gives_the_page_of_its_chapter(pages):
    chapters = openings(pages, "Chapter")
    cells = [cell for cell in in_print_order() if not prose([cell]).startswith("Next: ")]
    targets = re.findall(r"\]\((\d\d)_\w+\.ipynb\)", prose(cells))
    text = " ".join(pages[number] for number in pages if number >= min(chapters.values()))
    printed = [int(page) for page in re.findall(r"(?:\(|chapter \d\d, )p\. (\d+)", text)]
    assert [page for page in printed if page in chapters.values()] == [chapters[each] for each in targets]


def test_every_exercise_and_its_solution_point_to_each_other(pages):
    def pointers(word):
        pattern = rf"{word} on page (\d+)"
        return [(here, int(there)) for here, text in pages.items() for there in re.findall(pattern, text)]

    exercises, solutions = pointers("Solution"), pointers("Question")
    assert len(exercises) == len(tagged(in_print_order(), "exercise"))
    assert exercises == [(there, here) for here, there in solutions]
    assert max(here for here, _ in exercises) < min(here for here, _ in solutions)


def test_all_prose_is_printed_and_the_solutions_only_at_the_back(pages):
    back = next(number for number, text in pages.items() if text.startswith("Solutions"))
    bodies = {number: letters(text.removesuffix(str(number))) for number, text in pages.items()}
    front_text = "".join(body for number, body in bodies.items() if number < back)
    back_text = "".join(body for number, body in bodies.items() if number >= back)
    for cell in in_print_order():
        if prose([cell]).startswith("Next: "):
            continue
        source = re.sub(r"\$\$.*?\$\$|\$.*?\$|\]\(.*?\)", "|", prose([cell]), flags=re.DOTALL)
        phrases = [letters(each) for each in re.findall(r"\b(?:[a-z]+ ){5}[a-z]+\b", source)]
        if len(phrases) >= 3:  # a page break may cut one of them
            text = back_text if tagged([cell], "solution") else front_text
            assert sum(phrase not in text for phrase in phrases) <= 1, source


def test_every_displayed_equation_is_numbered(pages):
    displays = re.findall(r"\$\$(.+?)\$\$", prose(in_print_order()), flags=re.DOTALL)
    expected, ours = [], 0
    for display in displays:
        if tag := re.search(r"\\tag\{(.+?)\}", display):
            expected.append(f"(paper {tag[1]})")
        else:
            ours += 1
            expected.append(f"({ours})")

    # The text has such brackets too, as in "G(1)", so we look for the numbers in their order among them.
    printed = iter(re.findall(r"\((?:\d+|paper [\d.]+)\)", " ".join(pages.values())))
    assert [number for number in expected if number not in printed] == []
    assert not any(f"({ours + 1})" in text for text in pages.values())


def test_every_picture_is_printed_in_order_and_numbered(book, pages):
    outputs = [output for cell in in_print_order() for output in cell.get("outputs", [])]
    stored = [output["data"]["image/png"] for output in outputs if "image/png" in output.get("data", {})]
    expected = [Image.open(io.BytesIO(base64.b64decode("".join(each)))) for each in stored]
    printed = [each.image for page in book.pages for each in page.images]
    assert len(printed) == len(expected)
    for ours, theirs in zip(printed, expected, strict=True):
        assert ours.convert("RGB").tobytes() == theirs.convert("RGB").tobytes()

    captions = re.findall(r"Figure ?(\d+) ?\. ?[^\d\s]", " ".join(pages.values()))
    assert captions == [str(number) for number in range(1, len(expected) + 1)]


def test_every_parameter_is_printed_with_its_value(pages):
    chapters = openings(pages, "Chapter")
    for path in NOTEBOOKS:
        first = chapters[path.name[:2]]
        end = min([page for page in chapters.values() if page > first], default=len(pages))
        text = " ".join(pages[number] for number in range(first, end))
        for line in tagged(lesson(path), "parameters")[0]["source"]:
            assert " ".join(line.split()) in text


def test_checks_set_up_and_markup_are_left_out(pages):
    unwanted = re.compile(
        r"sealed:|\bcheck\(|\bCorrect\b(?! [a-z])|Appendix|claims\.\w|Parameters\(|import (numpy|hdcp)|Next: "
        r"|shared_legend|save_figure|\.ipynb|</?\w+>|\*\*[A-Z][a-z]+ |\\(frac|tag|Big)"
    )
    found = {number: match[0] for number, text in pages.items() if (match := unwanted.search(text))}
    assert found == {}


def test_nothing_is_printed_in_the_side_margins(book):
    dots_per_inch = 50
    margin = int(20 / 25.4 * dots_per_inch)  # of 21 mm; punctuation may hang out a little
    source = ROOT / "build" / "book" / "hdcp.typ"
    sheets = typst.compile(source, format="png", ppi=dots_per_inch, ignore_system_fonts=True)
    assert len(sheets) == len(book.pages)
    inked = []
    for number, sheet in enumerate(sheets, start=1):
        grey = np.asarray(Image.open(io.BytesIO(sheet)).convert("L"))
        if min(grey[:, :margin].min(), grey[:, -margin:].min()) < 200:
            inked.append(number)
    assert inked == []
