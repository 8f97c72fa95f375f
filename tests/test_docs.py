"""The examples in the README and the manual run, and the links in every page and notebook lead somewhere."""

import doctest
import pkgutil
import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import matplotlib.pyplot as plt
import pytest
from markdown_it import MarkdownIt

from hdcp._runner import notebooks

ROOT = Path(__file__).parent.parent
PAGES = sorted(
    [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("data/*.md"), *ROOT.glob("benchmarks/*.md")]
)
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))


def name(path):
    return path.relative_to(ROOT).as_posix()


def parse(path):
    if path.suffix == ".ipynb":
        text = "\n\n".join(cell.source for cell in notebooks.read(path).cells if cell.cell_type == "markdown")
    else:
        text = path.read_text(encoding="utf-8")
    return MarkdownIt().enable("table").parse(text)


def python_blocks(path):
    return [
        token for token in parse(path) if token.type == "fence" and token.info in ("pycon", "python", "py")
    ]


@pytest.mark.parametrize("page", [page for page in PAGES if python_blocks(page)], ids=name)
def test_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    names = {"__name__": "__main__"}
    for block in python_blocks(page):
        examples = doctest.DocTestParser().get_doctest(
            block.content, names, page.name, str(page), block.map[0] + 1
        )
        assert examples.examples, (
            f"The block at line {block.map[0] + 1} has no >>> prompt, so it is never run."
        )
        runner.run(examples, clear_globs=False)
        names = examples.globs
    plt.close("all")
    assert runner.failures == 0


@pytest.mark.parametrize("page", PAGES + NOTEBOOKS, ids=name)
def test_links(page):
    inline = [child for token in parse(page) for child in token.children or []]
    links = [urlsplit(token.attrs.get("href") or token.attrs.get("src") or "") for token in inline]
    files = {unquote(link.path) for link in links if not link.scheme}
    assert [file for file in files if not (page.parent / file).exists()] == []


def test_the_table_of_equations_names_real_functions():
    rows = re.findall(r"(?m)^\|.*", (ROOT / "docs/paper.md").read_text(encoding="utf-8"))
    names = set(re.findall(r"`([\w.]+)`", " ".join(rows))) - {"hdcp"}
    assert len(names) > 30
    assert all(callable(pkgutil.resolve_name(f"hdcp.{name}")) for name in names)
