import numpy as np
import pandas as pd
import pytest

from hdcp.datasets import prepare_panel

DAYS = pd.date_range("2019-12-29", periods=5)
GAPPY = pd.DataFrame({"a": [1.0, 2, 4, 16, 32], "b": [np.nan, 3, np.nan, 9, 3]}, DAYS)


def noise(T=300, d=3):
    return np.random.default_rng(0).standard_normal((T, d))


def test_a_gap_is_an_error_that_names_the_place_and_the_option():
    with pytest.raises(ValueError, match=r"'b' .* 2019-12-29 \(2 gaps in all\).*--missing"):
        prepare_panel(GAPPY)


@pytest.mark.parametrize(
    ("missing", "expected", "said"),
    [
        ("drop", {"a": [2, 16, 32], "b": [3, 9, 3]}, "Dropped 2 rows of 5"),
        ("drop-series", {"a": [1, 2, 4, 16, 32]}, "series with gaps: 'b'"),
        (
            "previous",
            {"a": [2, 4, 16, 32], "b": [3, 3, 9, 3]},
            "Filled 1 gap with the previous value. Dropped 1 row",
        ),
    ],
)
def test_remedies_for_gaps_say_what_they_did(missing, expected, said):
    data = prepare_panel(GAPPY, missing=missing)
    assert data.to_dict("list") == expected
    assert said in " ".join(data.attrs["notes"])
    assert GAPPY.attrs == {}


def test_returns_use_the_common_days():
    np.testing.assert_allclose(np.exp(prepare_panel(GAPPY, transform="returns")), [[8, 3], [2, 1 / 3]])


def test_kept_gaps_stay_and_a_series_of_nothing_else_is_left_out():
    pd.testing.assert_frame_equal(prepare_panel(GAPPY.assign(c=np.nan), missing="keep"), GAPPY)


def test_with_kept_gaps_a_return_runs_from_the_series_own_previous_price():
    returns = prepare_panel(GAPPY, transform="returns", missing="keep")
    np.testing.assert_allclose(np.exp(returns), [[2, np.nan], [2, np.nan], [4, 3], [2, 1 / 3]])
    assert returns.index.equals(DAYS[1:])


def test_with_kept_gaps_fullers_offset_comes_from_the_observed_returns():
    square = np.log(3) ** 2  # of both returns of b, whose variance is twice that
    expected = np.log(1.04 * square) - 0.04 / 1.04
    volatility = prepare_panel(GAPPY, transform="fuller", missing="keep")
    np.testing.assert_allclose(volatility["b"], [np.nan, np.nan, expected, expected])


def test_returns_of_returns_are_refused():
    with pytest.raises(ValueError, match=r"above zero.*--transform none"):
        prepare_panel(pd.DataFrame(noise()), transform="fuller")


def test_a_constant_series_is_left_out_aloud():
    data = prepare_panel(GAPPY.assign(b=7.0))
    assert (list(data), data.attrs["notes"]) == (["a"], ["Left out as constant: 'b'."])


@pytest.mark.parametrize(
    ("index", "span", "kept"),
    [
        (DAYS, {"end": "2019"}, [1, 2, 4]),
        (DAYS + pd.Timedelta(hours=16), {"start": "2019-12-30", "end": "2020-01-01"}, [2, 4, 16]),
        (DAYS.tz_localize("UTC"), {"start": 2020}, [16, 32]),
        (pd.period_range("2019Q3", periods=5, freq="Q"), {"start": "2019Q4", "end": "2020-04"}, [2, 4, 16]),
        (pd.Index([10, 20, 30, 40, 50]), {"start": "20", "end": 35}, [2, 4]),
        (pd.RangeIndex(5), {"start": 2, "end": 3}, [2, 4]),
        (pd.Index([0, 1, 2, 3, 5]), {"start": 2, "end": 3}, [2, 4]),
        (pd.RangeIndex(2000, 2005), {"start": 2001, "end": 2002}, [2, 4]),
        (pd.Index([2000, 2001, 2002, 2003, 2005]), {"start": 2001, "end": 2002}, [2, 4]),
        (pd.RangeIndex(5, name="t"), {"start": 1, "end": 2}, [2, 4]),
    ],
)
def test_a_span_includes_both_ends(index, span, kept):
    assert prepare_panel(GAPPY[["a"]].set_axis(index), **span)["a"].tolist() == kept


@pytest.mark.parametrize(("start", "cause"), [("01/02/2020", "must be a date"), ("2021", "No rows")])
def test_bad_spans(start, cause):
    with pytest.raises(ValueError, match=cause):
        prepare_panel(GAPPY, start=start)


TIME = np.arange(300)[:, None]


@pytest.mark.parametrize("values", [100 + noise().cumsum(axis=0), noise() + TIME / 50])
def test_levels_and_trends_get_a_warning(values):
    (warning,) = prepare_panel(pd.DataFrame(values)).attrs["warnings"]
    assert "3 of 3 series" in warning and "--transform" in warning


@pytest.mark.parametrize(
    "values",
    [noise(), noise(40, 500), noise() + 10 * (TIME > 100), noise() + 4 * (TIME // 100 == 1), noise().round()],
)
def test_noise_steps_and_counts_do_not(values):
    assert prepare_panel(pd.DataFrame(values)).attrs["warnings"] == []


def test_repeated_closes_get_a_warning():
    prices = pd.DataFrame(100 + noise().cumsum(axis=0), pd.date_range("2020-01-01", periods=300), list("abc"))
    assert prepare_panel(prices, transform="fuller").attrs["warnings"] == []
    prices.iloc[31:37, 1] = 101.0
    (warning,) = prepare_panel(prices, transform="fuller").attrs["warnings"]
    assert "6 rows of 'b' from 2020-02-01" in warning
