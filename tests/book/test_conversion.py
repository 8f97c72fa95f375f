"""The build stops at what it cannot print faithfully."""

import pypdf
import pytest
import typst

from docs.book.build import to_typst, typeset


def test_unknown_maths_stops_the_build():
    with pytest.raises(ValueError, match="nosuchcommand"):
        to_typst(r"Take $\nosuchcommand{x}$.")


def test_maths_that_would_print_as_text_stops_the_build():
    with pytest.raises(ValueError, match="dollar signs"):
        to_typst(r"Take $\alpha as the level.")


def test_a_plus_sign_may_begin_a_line_of_a_formula():
    assert to_typst("$$a\n+ b$$").strip() == "$ a + b $"


def test_a_thick_space_is_kept():
    assert to_typst(r"$a \;\le\; b$").count("thick") == 2


def test_html_stops_the_build():
    with pytest.raises(ValueError, match="<sub>"):
        to_typst("Take x<sub>1</sub>.")


def test_a_missing_glyph_stops_the_build(tmp_path):
    with pytest.raises(typst.TypstError, match="could not be displayed"):
        typeset(to_typst("A change point is a 変化点."), tmp_path)


def test_a_warning_stops_the_build(tmp_path):
    with pytest.raises(ValueError, match="unknown font family"):
        typeset('#text(font: "No such font")[word]', tmp_path)
    assert not (tmp_path / "hdcp.pdf").exists()


def test_an_equation_that_cannot_fit_stops_the_build(tmp_path):
    with pytest.raises(typst.TypstError, match="too long"):
        typeset(to_typst("$$" + "x + " * 40 + "x$$"), tmp_path)


def test_the_papers_equation_takes_no_number_of_ours(tmp_path):
    pdf = typeset(to_typst(r"$$a = b$$ $$c = d \tag{3.2}$$ $$e = f$$"), tmp_path)
    text = pypdf.PdfReader(pdf).pages[-1].extract_text()
    assert text.index("(1)") < text.index("(paper 3.2)") < text.index("(2)")
