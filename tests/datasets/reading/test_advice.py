"""Each option that a refusal spells out is followed as it is written, and gives the right answer.

Advice that leaves a value to the user, such as the name of a sheet, is followed in test_faults.py.
"""

import ast
import re

import numpy as np
import pandas as pd
import pytest

from hdcp import read_panel
from hdcp.datasets import prepare_panel

NAN = np.nan


def advice(call):
    with pytest.raises(ValueError) as refusal:
        call()
    pairs = re.findall(r"\((\w+)=('.*?'|\[.*?\]|\w+)\)", str(refusal.value))
    return [{name: ast.literal_eval(value)} for name, value in pairs]


def dated(*cells):
    return "date,a\n" + "".join(f"2020-01-{day:02},{cell}\n" for day, cell in enumerate(cells, 1))


def twice_a_day(first, second):
    return "date,a\n" + "".join(
        f"2020-01-{d:02},{x + d % 3}.5\n" for d in range(1, 7) for x in (first, second)
    )


@pytest.mark.parametrize(
    ("text", "answers"),
    [
        ("date,a\n03/02/2020,1\n04/05/2020,2\n", [[1, 2], [1, 2]]),
        ("a;b\n1,234;5\n2,345;6\n", [[1234, 2345], [1.234, 2.345]]),
        ("1,5\n2,5\n3,5\n", [[1, 2, 3], [1.5, 2.5, 3.5]]),
        ("0,1,2,3\n5,3,4,9\n7,1,8,2\n", [[5, 7], [0, 5, 7]]),
        (dated(1, "broken", 3), [[1, NAN, 3]]),
        (dated(1, 2, 3) + "2020-01-03,4\n", [[1, 2, 3], [1, 2, 3, 4]]),
        (dated(1, 2, 3) + "2020-13-45,4\n2020-01-05,5\n", [[1, 2, 3, 4, 5]]),
        (twice_a_day(1, 1), [[2.5, 3.5, 1.5] * 2, [2.5, 2.5, 3.5, 3.5, 1.5, 1.5] * 2]),
        (
            "Title,rate\n2015,1\n2016,2\n2015 Q1,3\n2015 Q2,4\n2015 JAN,5\n2015 FEB,6\n",
            [[1, 2], [3, 4], [5, 6]],
        ),
        # No option is offered where each would stack units or erase data.
        (twice_a_day(1, 100), []),
        (dated(1, "<LOD", 3), []),
        (dated(1, "12 kg", "13 kg", 4), []),
        ("date,site,a\n" + "".join(f"2020-01-{d},{s},1\n" for s in "xy" for d in (10, 11, 45, 13)), []),
    ],
)
def test_advice_on_reading(saved, text, answers):
    path = saved(text)
    found = [read_panel(path, **options).iloc[:, 0].tolist() for options in advice(lambda: read_panel(path))]
    np.testing.assert_equal(found, answers)


def test_each_frequency_keeps_its_name(saved):
    path = saved("Title,rate\nUnit,%\n2015,1\n2016,2\n2015 Q1,3\n2015 Q2,4\n")
    assert list(read_panel(path, time="quarters")) == ["rate"]
    with pytest.raises(ValueError, match="neither a column nor a kind of time"):
        read_panel(path, time="days")


@pytest.mark.parametrize(
    ("a", "offered"),
    [
        ([1, NAN, 3, 4], {"keep": (4, 2), "drop": (3, 2), "drop-series": (4, 1), "previous": (4, 2)}),
        ([1, NAN, NAN, NAN, 5], {"keep": (5, 2), "drop-series": (5, 1)}),
    ],
)
def test_advice_on_gaps(a, offered):
    panel = pd.DataFrame({"a": a, "b": np.arange(len(a)) % 2})
    choices = advice(lambda: prepare_panel(panel))
    assert {options["missing"]: prepare_panel(panel, **options).shape for options in choices} == offered


def test_advice_on_returns_that_are_no_prices():
    panel = pd.DataFrame({"a": [0.1, -0.2, 0.3]})
    (options,) = advice(lambda: prepare_panel(panel, transform="returns"))
    assert prepare_panel(panel, **options).equals(panel)
