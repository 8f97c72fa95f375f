import numpy as np
import pandas as pd
import pytest

from hdcp.assignments import hand_in, load, student


@pytest.fixture
def panels(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "panels").mkdir()
    for name, value in [("Ann", 1), ("007", 2)]:
        (tmp_path / "panels" / f"north_{name}.csv").write_text(f"week,well1\n1,{value}\n")


@pytest.mark.parametrize(("typed", "value"), [("Ann", 1), (" ann ", 1), ("007", 2)])
def test_load_forgives_case_and_spaces(panels, typed, value):
    assert load(typed, "north").loc[1, "well1"] == value


def test_an_accent_is_the_same_however_a_file_system_spells_it():
    assert student.folded("Zoe\u0308") == student.folded("zo\u00eb")


@pytest.mark.parametrize(("typed", "words"), [("", "is empty"), (7, "leading zeros"), ("*", "no file")])
def test_load_explains_a_wrong_id(panels, typed, words):
    with pytest.raises(ValueError, match=words):
        load(typed, "north")


@pytest.mark.parametrize("typed", ["", "007", "nobody"])
def test_the_marker_chooses_the_data(panels, typed, monkeypatch):
    monkeypatch.setenv(student.SUBMITTER, "Ann")
    assert load(typed, "north").loc[1, "well1"] == 1


def test_hand_in_takes_what_numpy_and_pandas_return(monkeypatch):
    shown = []
    monkeypatch.setattr(student, "display", lambda bundle, raw: shown.append(bundle))
    hand_in(a=np.float32(0.5), b=np.True_, c=pd.Series([1, 2], ["x", "y"]), d=np.array([[3.0]]))
    assert shown[0][student.HANDED_IN] == {"a": [0.5], "b": [1.0], "c": [1.0, 2.0], "d": [3.0]}
    assert "b = True" in shown[0]["text/plain"]


@pytest.mark.parametrize("answer", [None, "yes", np.nan, [1, [2, 3]], ..., {"north": 1.0}, len])
def test_hand_in_refuses_what_is_no_answer(answer):
    with pytest.raises(ValueError, match="x must be a number"):
        hand_in(x=answer)


def test_without_our_marker_nbgrader_gives_no_points(monkeypatch):
    monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    with pytest.raises(RuntimeError, match="not marked"):
        hand_in(x=1)
