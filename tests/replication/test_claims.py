import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from markdown_it import MarkdownIt

from hdcp.replication import Claims, repetitions
from hdcp.replication.markdown import plain, prose, table


def record(kind="equal", **options):
    claims = Claims("Theorem 0")
    getattr(claims, kind)("A claim", **options)
    (claim,) = claims.findings.controls if options.get("control") else claims.findings.claims
    return claim


@pytest.mark.parametrize(
    ("kind", "expected", "observed", "tolerance", "holds"),
    [
        ("equal", 0.05, 0.08, 0.03, True),
        ("equal", 0.05, 0.081, 0.03, False),
        ("equal", 0.05, 0.019, 0.03, False),
        ("at_least", 1, 0.9, 0.1, True),
        ("at_least", 1, 0.8, 0.1, False),
        ("at_least", 1, 9, 0, True),
        ("at_most", 1, 1.2, 0.1, False),
        ("at_most", 1, -9, 0, True),
        ("equal", [143, 169], np.array([143, 169]), 0, True),
        ("equal", [143, 169], pd.Series([143]), 0, False),
        ("equal", (1, 2), [1.05, 2.2], 0.1, False),
        ("equal", "oracle", "random", 0, False),
        ("equal", True, np.True_, 0, True),
        ("equal", [np.nan], [np.nan], 0, False),
        *[(kind, 0, np.nan, 1e300, False) for kind in ("equal", "at_least", "at_most")],
    ],
)
def test_verdict(kind, expected, observed, tolerance, holds):
    claim = record(kind, expected=expected, observed=observed, tolerance=tolerance)
    assert claim.verdict == ("holds" if holds else "does not reproduce")
    assert claim.surprising != holds


@pytest.mark.parametrize(
    ("printed", "observed", "verdict"),
    [(2, 1, "holds as corrected"), (1.05, 1, "holds"), (2, 3, "does not reproduce")],
)
def test_a_correction_counts_only_if_the_printed_form_fails(printed, observed, verdict):
    assert record(expected=1, observed=observed, printed=printed, tolerance=0.1).verdict == verdict


@pytest.mark.parametrize(("observed", "surprising"), [(5, False), (1, True), (np.nan, True)])
def test_a_control_must_fail_on_a_real_number(observed, surprising):
    assert record(expected=1, observed=observed, control=True).surprising == surprising


@pytest.mark.parametrize(
    ("kind", "expected", "tolerance"),
    [("equal", 0, 1e-12), ("at_most", 1e-10, 0), ("equal", 0.12345, 0.01), ("equal", 1, 1e-12)],
)
def test_round_off_does_not_show(kind, expected, tolerance):
    centre = expected if kind == "equal" else 0.0
    shown = {
        record(kind, expected=expected, observed=centre + noise, tolerance=tolerance)
        for noise in (0.0, 2e-16, -3e-14)
    }
    assert len(shown) == 1


def test_digits_that_decide_the_verdict_are_shown():
    assert record(expected=2e-12, observed=2.1e-12, tolerance=5e-13).observed == "2.1e-12"
    assert record(expected=0, observed=1e-10, tolerance=1e-12).observed == "1e-10"
    assert record(expected=1.3581, observed=1.3580986, tolerance=1e-6).observed == "1.358099"


@pytest.mark.parametrize(
    "options",
    [{"tolerance": -1}, {"tolerance": np.nan}, {"described": "true"}, {"control": True, "printed": 2}],
)
def test_bad_options_are_refused(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        record(expected=1, observed=1, **options)


def test_a_bound_on_a_list_is_refused():
    with pytest.raises(ValueError, match="two numbers"):
        record("at_most", expected=[1, 2], observed=[0, 9])


def test_text_stays_text_in_a_table():
    text = r"<b>x</b> | *y* _z_ [a](b) `c` &amp; \ a_b"
    tokens = MarkdownIt().enable("table").parse(table(["head"], [[plain(text)]]))
    cell = [token for token in tokens if token.type == "inline"][-1]
    assert [(child.type, child.content) for child in cell.children] == [("text", text)]


def test_maths_keeps_its_bars():
    assert prose(r"so $\|x\| < |y|$ and *") == r"so $\Vert x\Vert  < \vert y\vert$ and \*"


def test_repetitions():
    assert [repetitions(profile) for profile in ("quick", "paper", "precise")] == [200, 1000, 10000]
    with pytest.raises(ValueError, match="'fast'"):
        repetitions("fast")


def test_stating_claims_does_not_load_the_runner():
    code = "import sys, hdcp.replication, hdcp.course; print({'papermill', 'ipywidgets'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
