"""Build the course as one PDF: `python -m docs.book.build`.

`manuscript.py` turns the stored notebooks into Markdown, and `listings.py` chooses the code that is printed.
Pandoc converts the Markdown to Typst with the help of `filter.lua`, and `layout.typ` sets the pages.
"""

import re
import shutil
import subprocess
from pathlib import Path

import pypandoc  # type: ignore[import-untyped]
import typst

from docs.book.manuscript import write_manuscript

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
_DISPLAY = re.compile(r"\$\$.+?\$\$", re.DOTALL)


def to_typst(markdown: str) -> str:
    """Convert Markdown as GitHub reads it. Maths that pandoc does not know is an error."""
    # A line of a formula that begins with a plus sign would start a list.
    markdown = _DISPLAY.sub(lambda formula: formula[0].replace("\n", " "), markdown)
    command = [
        pypandoc.get_pandoc_path(),
        "--from=gfm+smart+raw_attribute+attributes-emoji-autolink_bare_uris-gfm_auto_identifiers",
        "--to=typst",
        f"--lua-filter={HERE / 'filter.lua'}",
        "--wrap=none",
        "--fail-if-warnings",
    ]
    run = subprocess.run(command, input=markdown, capture_output=True, encoding="utf-8", check=False)
    if run.returncode != 0:
        raise ValueError(f"Pandoc cannot convert the book. Mend the text that it names:\n{run.stderr}")
    return run.stdout


def typeset(body: str, folder: Path) -> Path:
    """Write `body` into `folder` as hdcp.typ, and set it as hdcp.pdf."""
    source, pdf = folder / "hdcp.typ", folder / "hdcp.pdf"
    shutil.copy(HERE / "layout.typ", folder)
    source.write_text(f'#import "layout.typ": *\n#show: book\n\n{body}', encoding="utf-8")

    # With Typst's own fonts every machine sets the same pages. PDF/A makes a missing glyph an error.
    content, warnings = typst.compile_with_warnings(source, ignore_system_fonts=True, pdf_standards=["a-2b"])
    if warnings:
        found = "\n".join(warning.diagnostic for warning in warnings)
        raise ValueError(f"Typst warns about {source}. Mend the text that it names:\n{found}")
    pdf.write_bytes(content)
    return pdf


def main() -> None:
    folder = ROOT / "build" / "book"
    shutil.rmtree(folder, ignore_errors=True)  # a failed build must not leave the last book in place
    folder.mkdir(parents=True)
    try:
        pdf = typeset(to_typst(write_manuscript(ROOT, folder)), folder)
    except typst.TypstError as error:
        raise SystemExit(error.diagnostic) from error
    print(f"Wrote {pdf.relative_to(ROOT)}")


if __name__ == "__main__":
    main()
