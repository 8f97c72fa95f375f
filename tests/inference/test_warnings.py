"""What a result says about doubtful data, and that it says nothing about clean data."""

import pickle
from functools import partial

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import xarray as xr

import hdcp

T = 240
TIME = np.arange(T)[:, None]
DAYS = pd.date_range("2020-01-01", periods=T, name="day")
NOISE = pd.DataFrame(np.random.default_rng(0).standard_normal((T, 3)), DAYS, ["a", "b", "c"])
STACKED = NOISE[:80].stack(future_stack=True).rename_axis(["day", "unit"])
ANALYSES = [
    hdcp.projection_test,
    partial(hdcp.panel_test, n_resamples=19),
    hdcp.multivariate_test,
    partial(hdcp.adaptive_test, n_resamples=19),
    partial(hdcp.rivals.jirak_test, n_resamples=19),
    partial(hdcp.binary_segmentation, test=hdcp.projection_test),
    hdcp.detect,
]


def said(X):
    return " ".join(hdcp.projection_test(X).warnings)


@pytest.mark.parametrize("analyse", ANALYSES)
def test_every_analysis_warns_and_shows_it(analyse):
    assert analyse(NOISE).warnings == []
    result = analyse(NOISE[::-1])
    (warning,) = result.warnings
    assert "runs backwards" in warning and warning in repr(result)


@pytest.mark.parametrize(
    ("X", "words"),
    [
        (NOISE.sample(frac=1, random_state=0), "not sorted"),
        (NOISE.to_period()[::-1], "backwards"),
        (NOISE.set_axis(DAYS.date)[::-1], "backwards"),
        (NOISE.set_axis(DAYS.strftime("%Y-%m-%d"))[::-1], "backwards"),
        (NOISE[:60].set_axis(range(2020, 1960, -1)), "backwards"),
        (NOISE.set_axis(pd.Index(-np.arange(T) / 10, name="Time")), "backwards"),
    ],
)
def test_time_out_of_order(X, words):
    assert words in said(X)


WIDE = np.random.default_rng(1).standard_normal((20, 30))


@pytest.mark.parametrize(
    "X",
    [
        pd.DataFrame(WIDE, columns=DAYS[:30]),
        pd.DataFrame(WIDE, columns=[f"1/{day}/20" for day in range(1, 31)]),
        pd.DataFrame(WIDE, [f"country {i}" for i in range(20)], map(str, range(1990, 2020))),
        xr.DataArray(WIDE, {"when": DAYS[:30].rename(None)}, dims=["station", "when"]),
        xr.DataArray(WIDE, dims=["station", "time"]),
    ],
)
def test_time_across_the_columns(X):
    assert "across the columns" in said(X)
    assert said(X.T) == ""


@pytest.mark.parametrize("X", [STACKED, STACKED.swaplevel().sort_index(), pd.concat([NOISE.a, NOISE.b])])
def test_stacked_units(X):
    assert "stacked" in said(X)


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(T)[::-1],  # a file with the newest row first, turned round
        pd.Index([f"sample {i}" for i in range(T)]),
        DAYS.strftime("%d/%m/%Y"),
        pd.MultiIndex.from_product([range(2000, 2020), range(1, 13)], names=["year", "month"]),
        pd.MultiIndex.from_product([range(2000, 2020), list("JFMAmjyaSOND")], names=["year", "month"]),
        pd.MultiIndex.from_product([["north"], DAYS]),
    ],
)
def test_harmless_labels(index):
    assert said(NOISE.set_axis(index)) == ""


@pytest.mark.parametrize("X", [100 + NOISE.cumsum(), NOISE + TIME / 40, NOISE.assign(counter=TIME)])
def test_levels_and_trends(X):
    (warning,) = hdcp.projection_test(X).warnings
    assert "levels or a trend" in warning


@pytest.mark.parametrize(
    ("cycle", "period"),
    [
        (3 * (TIME % 7 > 4), 7),
        (3 * (TIME % 7 > 4) + 5 * (TIME >= 100), 7),
        (2 * (TIME % 2), 2),
        (4 * np.sin(2 * np.pi * TIME / 52), 52),
        (np.sin(2 * np.pi * TIME / 12) + 3 * np.sin(2 * np.pi * TIME / 4), 12),  # a harmonic is strongest
    ],
)
def test_a_cycle_is_named_and_is_no_trend(cycle, period):
    (warning,) = hdcp.projection_test(NOISE + cycle).warnings
    assert f"--season {period} (season={period})" in warning


def test_a_stuck_sensor_is_no_stale_close():
    X = NOISE.copy()
    X.iloc[31:40, 1] = 0.25
    assert "9 rows of 'b' from 2020-02-01" in said(X) and "close" not in said(X)


@pytest.mark.parametrize(("rows", "d"), [(40, 1), (100, 5), (300, 1), (100, 200)])
def test_white_noise_with_clear_steps_or_none_seldom_gets_a_warning(rows, d):
    rng, warned = np.random.default_rng(2), 0
    for run in range(20):
        X = rng.standard_normal((rows, d))
        for k in rng.choice(np.arange(10, rows - 5, 10), run % 4, replace=False):
            X[k:] += 4 * rng.choice([-1, 1], d)
        warned += bool(said(X))
    assert warned <= 2


def test_a_result_keeps_only_an_excerpt_as_it_was():
    X = np.random.default_rng(3).standard_normal((100, 5000)).cumsum(axis=0)
    result = hdcp.projection_test(X)
    X[:] = 0
    stored = pickle.dumps(result)
    assert len(stored) < X.nbytes / 20
    assert "levels or a trend" in pickle.loads(stored).warnings[0]


@pytest.mark.parametrize("analyse", ANALYSES)
@pytest.mark.parametrize("table", [pl.DataFrame, pa.table])
def test_a_date_column_of_polars_or_pyarrow_gives_the_labels(table, analyse):
    X = NOISE + np.outer(TIME >= 100, [0, 5, 0])
    result = analyse(
        table({"a": X.a.to_numpy(), "day": DAYS.date.tolist()} | {k: X[k].to_numpy() for k in "bc"})
    )
    assert repr(result) == repr(analyse(X))


def test_dates_of_polars_and_pyarrow_keep_their_zone():
    X = (NOISE + 5 * (TIME >= 100)).tz_localize("Asia/Tokyo")
    for table in (pa.table(X), pa.table(X.reset_index()), pl.from_pandas(X.reset_index())):
        assert hdcp.projection_test(table).first_after == X.index[100]
