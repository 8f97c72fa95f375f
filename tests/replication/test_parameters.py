import numpy as np
import pytest

from hdcp.replication import Claims, Parameters

DECLARED = {"d": (200, 10, 1000), "phi": (0.5, 0, 2), "lengths": ([20, 40], 10, 99), "law": ("gaussian", "t")}
DEFAULTS = {name: declaration[0] for name, declaration in DECLARED.items()}


@pytest.mark.parametrize(
    "values", [{"seed": 7, "profile": "quick"}, {"lengths": (20, 40), "d": np.int64(200)}]
)
def test_the_same_setting_says_nothing(values, capsys):
    assert Parameters(DEFAULTS | values, **DECLARED).are_defaults
    assert capsys.readouterr().out == ""


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (
            {"phi": 1, "law": "t"},
            "Changed: phi = 1 (default 0.5), law = 't' (default 'gaussian'). The numbers",
        ),
        ({"d": 5}, "d = 5 (default 200; outside the range 10 to 1000"),
        ({"lengths": [20, 100]}, "outside the range 10 to 99"),
    ],
)
def test_another_setting_gets_one_line(values, words, capsys):
    assert not Parameters(DEFAULTS | values, **DECLARED).are_defaults
    (line,) = capsys.readouterr().out.splitlines()
    assert words in line


@pytest.mark.parametrize(
    "values",
    [
        {"d": 0},
        {"d": 2.5},
        {"phi": np.nan},
        {"phi": "1"},
        {"lengths": 20},
        {"lengths": [40, 20]},
        {"law": "x"},
        {"alpha": 5},
    ],
)
def test_an_impossible_value_is_named(values):
    with pytest.raises(ValueError, match=f"{next(iter(values))} must"):
        Parameters(DEFAULTS | values, **DECLARED)


def test_a_parameter_without_a_range_may_be_any_text(capsys):
    assert not Parameters({"europe": "DAX"}, europe=("DAX,CAC",)).are_defaults
    assert "europe = 'DAX' (default 'DAX,CAC')" in capsys.readouterr().out


def test_no_check_of_any_kind_is_judged_away_from_the_defaults():
    claims = Claims("Lemma 1", judged=False)
    claims.equal("wrong", expected=1, observed=2, tolerance=np.nan)
    claims.across("open", [True, False])
    claims.at_most("a control that passes", expected=1, observed=0, control=True)
    checks = claims.findings.claims + claims.findings.controls
    assert [(check.observed, check.verdict) for check in checks] == [
        (observed, "not judged") for observed in ("2", "1 of 2", "0")
    ]
    assert claims.findings.surprises == []
