import csv
from dataclasses import asdict
from pathlib import Path

import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from hdcp._files import write_changed
from hdcp._runner import report
from hdcp._runner.report import claims_csv
from hdcp.replication import Claims
from hdcp.replication.records import METADATA_KEY
from tests.toy_notebooks import snapshot


def stored(claims):
    output = new_output("display_data", metadata={METADATA_KEY: asdict(claims.findings)})
    return new_notebook(cells=[new_markdown_cell("# Lemma 1: a title"), new_code_cell(outputs=[output])])


@pytest.fixture
def claims():
    claims = Claims("Lemma 1")
    claims.statement("right", "It is right.")
    claims.equal("right", expected=-1.5, observed=-1.5)
    claims.equal("right again", expected=1, observed=1)
    claims.statement("wrong", "It is the DAX.")
    claims.equal("wrong", expected="DAX", observed="=1+1", described="does not reproduce")
    claims.statement("open", "It is found.", note="The stand-in decides.")
    claims.across("found", [True, False, False], described="depends on unstated choices")
    claims.statement("constant", "The constant is 2.", kind="derived")
    claims.equal("constant", expected=2, observed=2)
    claims.statement("method", "It works.", source="Ours: a method")
    claims.at_least("our own", expected=1, observed=2)
    claims.equal("a control", expected=1, observed=2, control=True)
    claims.misprint("Equation 3", "$d$", r"$\sqrt d$")
    claims.setting("Level 5%")
    claims.report("summary", "Mostly right.")
    return claims


def test_a_statement_counts_once_and_ours_are_counted_apart(claims):
    pages = report.pages({"02_b": stored(claims), "01_a": stored(claims)})
    text, ledger = pages["REPLICATION.md"].decode(), pages["LEDGER.md"].decode()
    tally = "1 holds, 1 depends on unstated choices and 1 does not reproduce"
    assert f"Of 3 statements in the paper, {tally}." in text
    assert f"| [Lemma 1](notebooks/01_a.ipynb) | Mostly right. | {tally} |" in text
    assert "derived from the paper are counted apart: 1 holds." in text
    assert "own methods are counted apart: 1 holds." in text
    assert "true in 1 of 3" in text and "The stand-in decides." in text
    assert r"| $d$ | $\sqrt d$ |" in text
    assert "right again" in ledger and "a control" in ledger and "Level 5%" in ledger
    assert "right again" not in text


def test_a_passage_is_withheld_when_a_verdict_is_not_the_one_it_describes(claims):
    claims.equal("unexpected", expected=1, observed=2)
    text = report.pages({"01_a": stored(claims)})["REPLICATION.md"].decode()
    assert "Mostly right." not in text
    assert "A verdict is not the one that the text describes in [01]" in text


def test_csv_has_no_controls_and_no_formulas(claims):
    rows = list(csv.DictReader(claims_csv({"01_a": stored(claims)}).decode().splitlines()))
    assert [row["observed"] for row in rows] == ["-1.5", "1", "'=1+1", "1 of 3", "2", "2"]
    assert [row["statement"] for row in rows] == ["right", "right", "wrong", "open", "constant", "method"]
    assert [row["kind"] for row in rows] == [*["paper"] * 4, "derived", "ours"]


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
    assert report.headline({}) == "These notebooks check no claim from the paper."
