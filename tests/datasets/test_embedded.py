import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from statsmodels.datasets import macrodata

from hdcp._bundle import bundled
from hdcp.datasets import (
    consumer_prices,
    log_returns,
    market_indices,
    read_panel,
    state_income,
    world_indices,
)


def test_the_stand_in_is_named_as_one():
    assert "stand-in" in market_indices().columns[0]


def test_the_papers_days_fall_on_the_expected_dates():
    days = log_returns(market_indices()).index
    assert len(days) == 222
    assert list(days[[143 - 1, 169 - 1]]) == [pd.Timestamp("2015-08-18"), pd.Timestamp("2015-10-05")]


def test_the_stand_in_has_no_close_on_english_bank_holidays():
    holidays = pd.to_datetime(["2015-04-06", "2015-05-04", "2015-08-31", "2015-12-28"])
    assert market_indices().iloc[:, 0].loc[holidays].isna().all()


def test_every_world_index_is_covered_on_every_weekday():
    present = world_indices().notna()
    assert present.mean().min() > 0.93
    assert present.groupby(present.index.day_name()).mean().min(axis=None) > 0.85


def test_no_world_index_has_a_spike_that_the_next_close_undoes():
    for name, closes in world_indices().items():
        returns = log_returns(closes).to_numpy()
        undone = np.minimum(abs(returns[:-1]), abs(returns[1:]))[returns[:-1] * returns[1:] < 0]
        assert undone.max() < 0.15, name


@pytest.mark.parametrize(
    ("load", "name"), [(market_indices, "market_indices_2015.csv"), (world_indices, "world_indices.csv")]
)
def test_the_general_reader_gives_the_same_table(load, name):
    pd.testing.assert_frame_equal(read_panel(bundled("data") / name), load(), check_index_type=False)


def test_rebuild_refuses_another_wheel(tmp_path):
    wheel = tmp_path / "other.whl"
    wheel.write_bytes(b"not the wheel")
    command = [sys.executable, bundled("data") / "rebuild.py", "--wheel", wheel, "--out", tmp_path]
    finished = subprocess.run(command, capture_output=True, text=True)
    assert finished.returncode == 1
    assert "SHA-256" in finished.stderr
    assert list(tmp_path.iterdir()) == [wheel]


def test_the_states_growth_has_more_series_than_rows_and_one_dominant_factor():
    growth = np.log(state_income()).diff().loc[1970:]
    assert growth.shape == (40, 48)
    assert np.linalg.eigvalsh(growth.corr())[-1] == pytest.approx(37.7, abs=0.05)


def test_consumer_prices_are_the_yearly_means_of_their_source():
    quarters = macrodata.load_pandas().data.cpi.to_numpy()
    expected = [quarters[first : first + 4].mean() for first in range(0, len(quarters), 4)]
    assert list(consumer_prices().index) == list(range(1959, 2010))
    assert consumer_prices().tolist() == pytest.approx(expected, abs=1e-5)
