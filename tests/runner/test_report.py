import csv
from dataclasses import asdict
from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from hdcp._runner import report
from hdcp._runner.folder import write_changed
from hdcp.replication import Claims
from hdcp.replication.records import METADATA_KEY
from tests.toy_notebooks import snapshot


@pytest.fixture
def executed():
    claims = Claims("Lemma 1")
    claims.equal("right", expected=-1.5, observed=-1.5)
    claims.equal("mended", expected=1, observed=1, printed=2, described="holds as corrected")
    claims.equal("wrong", expected="DAX", observed="=1+1", described="does not reproduce")
    claims.at_least("our own", expected=1, observed=2, source="Ours: a method")
    claims.equal("a control", expected=1, observed=2, control=True)
    claims.misprint("Equation 3", "$d$", r"$\sqrt d$")
    claims.setting("Level 5%")
    output = new_output("display_data", metadata={METADATA_KEY: asdict(claims.findings)})
    notebook = new_notebook(cells=[new_markdown_cell("# A lemma"), new_code_cell(outputs=[output])])
    return {"02_b": notebook, "01_a": notebook}


def test_ours_and_controls_are_counted_apart(executed):
    text = report.markdown(executed).decode()
    assert "Of 6 claims from the paper, 2 hold, 2 hold as corrected and 2 do not reproduce." in text
    assert "| holds | 2 | 2 |" in text
    assert "Controls that fail, as they must: 2 of 2." in text
    assert (
        "| [Lemma 1](notebooks/01_a.ipynb) | mended | 1 (as printed: 2) | 1 | 0 | holds as corrected |"
        in text
    )
    assert r"| Equation 3 | $d$ | $\sqrt d$ |" in text
    assert "| Level 5% | [01](notebooks/01_a.ipynb), [02](notebooks/02_b.ipynb) |" in text


def test_csv_has_no_controls_and_no_formulas(executed):
    rows = list(csv.DictReader(report.claims_csv(executed).decode().splitlines()))
    assert [row["observed"] for row in rows if row["notebook"] == "01_a"] == ["-1.5", "1", "'=1+1", "2"]


def test_a_full_disk_replaces_no_file(tmp_path, monkeypatch):
    write_changed(tmp_path, {"a": b"old", "b": b"old"})
    real = Path.write_bytes

    def fill_up(path, content):
        real(path, content)
        if content == b"too much":
            raise OSError("No space left on device")

    monkeypatch.setattr(Path, "write_bytes", fill_up)
    with pytest.raises(OSError, match="No space"):
        write_changed(tmp_path, {"a": b"new", "b": b"too much"})
    assert snapshot(tmp_path) == {"a": b"old", "b": b"old"}


def test_the_headline_does_not_count_to_zero():
    assert report.headline([]) == "These notebooks check no claim from the paper."
