import numpy as np
import pandas as pd
import pytest

from hdcp.datasets.example import example_closes

DAYS = pd.bdate_range("2018-12-03", "2020-01-31", name="Date")
CLOSES = pd.DataFrame(np.random.default_rng(0).uniform(90, 110, (len(DAYS), 2)), DAYS, ["b", "a"])


def test_only_the_chosen_year_is_kept(tmp_path):
    CLOSES.to_csv(tmp_path / "closes.csv")
    chosen = example_closes(tmp_path / "closes.csv", 2019)
    assert list(chosen.index[[0, -1]]) == [pd.Timestamp("2019-01-01"), pd.Timestamp("2019-12-31")]
    assert list(chosen.columns) == ["b", "a"]
    assert chosen.attrs["notes"][-1] == "Left out 44 rows outside 2019."


@pytest.mark.parametrize(
    ("table", "year", "message"),
    [
        (CLOSES, 2015, r"found 0\. The prices run from 2018-12-03 to 2020-01-31.*-p year"),
        (CLOSES, 2020, "found 23"),
        (CLOSES, "next", "year must be a whole number"),
        (CLOSES[["a"]], 2019, "one series"),
        (CLOSES.reset_index(drop=True), 2019, "no dates"),
    ],
)
def test_an_unsuitable_file_is_explained(tmp_path, table, year, message):
    table.to_csv(tmp_path / "closes.csv")
    with pytest.raises(ValueError, match=message):
        example_closes(tmp_path / "closes.csv", year)
