"""These tests read what `make book` wrote."""

from pathlib import Path

import pypdf
import pytest

BOOK = Path(__file__).parents[2] / "build" / "book" / "hdcp.pdf"


@pytest.fixture(scope="session")
def book():
    if not BOOK.exists():
        pytest.fail(f"{BOOK} is missing. Run `make book` first.")
    return pypdf.PdfReader(BOOK)


@pytest.fixture(scope="session")
def pages(book):
    """The text of each page, by its printed number, with single spaces between the words."""
    texts = [page.extract_text().replace("\N{WORD JOINER}", "") for page in book.pages]
    return {number: " ".join(text.split()) for number, text in enumerate(texts, start=1)}
