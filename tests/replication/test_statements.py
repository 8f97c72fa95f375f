"""Statements, rivals and verdicts over a grid of variants."""

import pytest

from hdcp.replication import Claims
from hdcp.replication.markdown import findings_blocks


@pytest.mark.parametrize(
    ("n_true", "verdict"),
    [
        (20, "holds"),
        (18, "holds"),
        (17, "depends on unstated choices"),
        (1, "depends on unstated choices"),
        (0, "does not reproduce"),
    ],
)
def test_a_claim_over_variants(n_true, verdict):
    claims = Claims("Section 4")
    claims.across("It is so", (i < n_true for i in range(20)))
    (check,) = claims.findings.claims
    assert (check.verdict, check.observed) == (verdict, f"{n_true} of 20")


def test_no_variants_is_an_error():
    with pytest.raises(ValueError, match="outcomes is empty"):
        Claims("Section 4").across("It is so", [])


@pytest.mark.parametrize(("rival", "rejected"), [(0.08, True), (0.06, False), (float("nan"), False)])
def test_a_rival_is_ruled_out_only_if_it_would_fail_the_check(rival, rejected):
    claims = Claims("Figure 1")
    claims.equal("Size", expected=0.05, observed=0.05, tolerance=0.02, rival=("too many alarms", rival))
    assert claims.findings.claims[0].rejects_rival is rejected
    assert ("**not** too many alarms" in findings_blocks(claims.findings)[0]) is not rejected


def test_a_statement_gets_its_worst_verdict_with_its_note_beside_it():
    claims = Claims("Lemma 1")
    claims.statement("both", "Both are one.", source="Lemma 1 b", note="On a stand-in.")
    claims.equal("First", expected=1, observed=2)
    claims.equal("Second", expected=1, observed=1)
    heading = "**Lemma 1 b.** Both are one. Verdict: **does not reproduce**. On a stand-in."
    assert findings_blocks(claims.findings)[0] == heading


def test_an_unknown_kind_is_refused():
    with pytest.raises(ValueError, match="'derived'"):
        Claims("Lemma 1").statement("a", "A.", kind="theirs")
