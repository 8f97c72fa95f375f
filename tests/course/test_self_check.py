import numpy as np
import pandas as pd
import pytest

from hdcp.course import check, seal


@pytest.mark.parametrize(
    ("answer", "expected", "tolerance", "message"),
    [
        (None, 1, None, "Not answered yet"),
        (0.1 + 0.2, 0.3, None, "Correct"),
        (0.08, 0.05, 0.03, "Correct"),
        (1e-16, 0, None, "Correct"),
        (np.array([[2.0]]), 2, None, "Correct"),
        (pd.Series([1, 2]), (1, 2), None, "Correct"),
        ([1.1, 25], [1, 20], [0.2, 6], "Correct"),
        (0, 1e-12, None, "too low"),
        (0.09, 0.05, 0.03, "0.09 is too high (1.8 times"),
        (-3, 3, None, "sign is wrong"),
        ([10, 30], [1, 3], None, "10 times"),
        ([2, 4, 9], [1, 3, 8], None, "too high by about 1"),
        ([1, 0, 8], [1, 3, 8], None, "1 of 3 entries are off; the worst, at [1], is too low"),
        (1, [1, 1], None, "shape (2,), and yours is one number"),
        (np.ones((2, 3)), np.ones((3, 2)), None, "transpose"),
        (np.nan, 1, 1e9, "missing or infinite"),
        ("1", 1, None, "type str"),
        (1 + 1j, 1, None, "type complex"),
        ([1, [2, 3]], [1, 2], None, "type list"),
        (np.mean, 1, None, "should be one number"),
    ],
)
def test_says_what_is_off(capsys, answer, expected, tolerance, message):
    check(answer, expected, tolerance=tolerance, hint="Centre first.")
    printed = capsys.readouterr().out
    assert message in printed
    assert ("Hint: Centre first." in printed) == (message not in ("Correct", "Not answered yet"))


@pytest.mark.parametrize(
    ("answer", "printed"),
    [
        (None, "rows: Not answered yet\n"),
        (4, "rows: Correct\n"),
        (5, "rows: Not yet: 5 is too high.\nHint: Count.\n"),
    ],
)
def test_the_name_comes_first(answer, printed, capsys):
    check(answer, seal(4), hint="Count.", name="rows")
    assert capsys.readouterr().out == printed


def test_a_faulty_exercise_is_refused():
    with pytest.raises(ValueError, match="expected must be finite"):
        check(1, np.nan)
    with pytest.raises(ValueError, match="tolerance"):
        check(1, 1, tolerance=-1)


@pytest.mark.parametrize(
    ("answer", "expected", "printed"),
    [
        (1 / 3, 1 / 3, "Correct"),
        ([[1, 2], [3, 4]], [[1, 2], [3, 4]], "Correct"),
        (1, 4, "Not yet: 1 is too low."),
        ([1, 2], [2, 4], "Not yet: not every entry is right."),
    ],
)
def test_a_sealed_answer_is_checked_but_not_given_away(answer, expected, printed, capsys):
    check(answer, seal(expected))
    assert capsys.readouterr().out.strip() == printed
