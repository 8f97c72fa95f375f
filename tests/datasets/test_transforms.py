import math
import statistics

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from hdcp.datasets import fuller_log_squared, log_returns

DAYS = pd.date_range("2020-03-02", periods=4)


@pytest.fixture
def prices():
    return pd.DataFrame({"a": [100, 104, 110, 99], "b": [50, np.nan, 45, 54]}, index=DAYS)


def test_a_return_spans_a_gap_in_any_series(prices):
    expected = pd.DataFrame(np.log([[1.1, 0.9], [0.9, 1.2]]), index=DAYS[2:], columns=["a", "b"])
    pd.testing.assert_frame_equal(log_returns(prices), expected, check_freq=False)


def test_nullable_columns_have_gaps_too(prices):
    pd.testing.assert_frame_equal(log_returns(prices.astype("Int64")), log_returns(prices))


def test_fuller_equals_the_formula_written_out():
    returns = np.random.default_rng(0).normal(scale=[0.01, 3.0], size=(9, 2))
    returns[4] = 0
    for series, observed in zip(returns.T, fuller_log_squared(returns, c=0.05).T, strict=True):
        offset = 0.05 * statistics.variance(series)
        assert_allclose(observed, [math.log(r**2 + offset) - offset / (r**2 + offset) for r in series])


@pytest.mark.parametrize("factor", [1e-9, 1e9])
def test_the_unit_of_the_returns_only_shifts_fuller(factor):
    returns = np.array([0.3, 0.0, -1.2, 0.7])
    assert_allclose(fuller_log_squared(factor * returns) - fuller_log_squared(returns), 2 * np.log(factor))


@pytest.mark.parametrize("transform", [log_returns, fuller_log_squared])
class TestBothTransforms:
    def test_the_container_and_labels_are_kept(self, transform, prices):
        frame = transform(prices[["a"]])
        pd.testing.assert_series_equal(transform(prices["a"]), frame["a"])
        assert_allclose(transform(prices["a"].tolist()), frame["a"].to_numpy(), strict=True)
        assert_allclose(transform(prices[["a"]].to_numpy()), frame.to_numpy(), strict=True)

    def test_the_input_is_not_modified(self, transform):
        values = np.array([[1.0, 5.0], [2.0, 3.0], [4.0, 4.0]])
        transform(values)
        assert values.tolist() == [[1, 5], [2, 3], [4, 4]]

    def test_small_integers_do_not_overflow(self, transform):
        assert_allclose(transform(np.array([200, 3, 250], dtype=np.uint8)), transform([200.0, 3.0, 250.0]))

    def test_text_is_refused(self, transform, prices):
        with pytest.raises(ValueError, match="note"):
            transform(prices.dropna().assign(note="closed"))

    def test_infinity_is_refused(self, transform, prices):
        with pytest.raises(ValueError, match="2020-03-04"):
            transform(prices[["a"]].replace(110, np.inf))


@pytest.mark.parametrize("price", [0, -3])
def test_a_price_at_or_below_zero_is_located(prices, price):
    with pytest.raises(ValueError, match=rf"found {price} in row 2 \(2020-03-04\), column 'b'"):
        log_returns(prices.replace(45, price))


@pytest.mark.parametrize("order", [[3, 2, 1, 0], [0, 2, 2, 3]])
def test_dates_out_of_order_are_refused(prices, order):
    with pytest.raises(ValueError, match=r"oldest first.* 2020-03-04 follows"):
        log_returns(prices.iloc[order])


def test_too_few_common_days_names_the_series_at_fault(prices):
    with pytest.raises(ValueError, match=r"found 1\. Most gaps are in column 'c' \(3 of 4 rows\)"):
        log_returns(prices.assign(c=[1, np.nan, np.nan, np.nan]))


@pytest.mark.parametrize(
    ("returns", "message"),
    [([0.1], "at least 2 returns"), ([[0.1, 0.0], [0.2, 0.0]], "column 1 is constant"), ([1, np.nan], "row")],
)
def test_fuller_refuses_returns_without_a_variance(returns, message):
    with pytest.raises(ValueError, match=message):
        fuller_log_squared(returns)


@pytest.mark.parametrize("c", [0, -0.02, np.nan, np.inf, "0.02", True])
def test_fullers_constant_must_be_a_positive_number(c):
    with pytest.raises(ValueError, match="c must be a positive number"):
        fuller_log_squared([0.1, -0.2], c=c)
