"""What tells units apart, and what counts or places the rows, is told by how its values behave."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pytest

import hdcp
from hdcp import read_panel
from hdcp.datasets import prepare_panel

N = 60
DAYS = pd.date_range("2024-01-01", periods=N)
LEVELS = {"alpha": 120, "beta": 900, "gamma": 4000}


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def wide(rng):
    return pd.DataFrame(rng.standard_normal((N, 3)) + list(LEVELS.values()), columns=list(LEVELS)).round(2)


@pytest.fixture
def read(saved):
    return lambda table, **options: read_panel(saved(table.to_csv(index=False)), **options)


def stacked(wide, **times):
    return wide.assign(**times).melt(list(times), var_name="probe")


def with_own_stamps(wide, rng):
    table = stacked(wide, time=pd.date_range("2024-03-04", periods=N, freq="5min"))
    table["time"] += pd.to_timedelta(rng.integers(0, 4000, len(table)), "ms")
    return table


@pytest.mark.parametrize("interleaved", [False, True])
def test_units_with_their_own_stamps_are_widened(read, wide, rng, interleaved):
    table = with_own_stamps(wide, rng)
    panel = read(table.sort_values("time") if interleaved else table)
    np.testing.assert_array_equal(panel[list(LEVELS)], wide)
    assert (panel.index.floor("5min") == pd.date_range("2024-03-04", periods=N, freq="5min")).all()


def test_units_that_report_at_random_times_keep_them(read, wide, rng):
    table = stacked(wide).assign(time=DAYS[0] + pd.to_timedelta(rng.permutation(10**6)[: 3 * N], "s"))
    panel = read(table)
    assert panel.count().to_dict() == dict.fromkeys(LEVELS, N)


@pytest.mark.parametrize(
    "times",
    [
        {"year": 2021 + np.arange(N) // 52, "week": np.arange(N) % 52 + 1},
        {"year": 2001 + np.arange(N) // 4, "quarter": np.arange(N) % 4 + 1},
        {"visit": np.arange(N)},
    ],
    ids=" ".join,
)
def test_a_long_table_whose_time_is_in_parts_or_a_count(read, wide, times):
    np.testing.assert_array_equal(read(stacked(wide, **times))[list(LEVELS)], wide)


@pytest.mark.parametrize("names", [list(LEVELS), [101, 102, 103]])
@pytest.mark.parametrize("in_a_row", [1, 5])
def test_named_units_that_take_turns_on_one_clock(read, wide, names, in_a_row):
    table = stacked(wide.set_axis(names, axis=1), turn=np.arange(N) // in_a_row)
    table = table.sort_values("turn", kind="stable").drop(columns="turn")
    panel = read(table.assign(time=pd.date_range("2024-03-04", periods=3 * N, freq="min")))
    assert [panel[str(name)].dropna().tolist() for name in names] == wide.T.to_numpy().tolist()


def test_months_with_a_letter_beside_a_year(read, wide):
    table = stacked(wide, year=2015 + np.arange(N) // 12, period=[f"M{i % 12 + 1:02}" for i in range(N)])
    np.testing.assert_array_equal(read(table)[list(LEVELS)], wide)


def test_absent_weeks_keep_their_place(read, wide):
    panel = read(wide.assign(year=2021 + np.arange(N) // 52, week=np.arange(N) % 52 + 1).drop([5, 6]))
    assert list(panel.index) == list(pd.date_range("2021-01-04", periods=N, freq="7D").delete([5, 6]))


def test_units_with_numbers_for_names(read, wide):
    table = stacked(wide.set_axis([7, 12, 31], axis=1), date=DAYS)
    np.testing.assert_array_equal(read(table), wide)


def test_rows_that_the_user_keeps_stacked_get_a_warning(read, wide, rng):
    for options in ({"time": False}, {"columns": ["value"]}):
        panel = read(with_own_stamps(wide, rng), **options)
        assert "'probe'" in prepare_panel(panel).attrs["warnings"][0]


@pytest.mark.parametrize("name", ["weekday", "weather", "state", "holiday", "grade"])
def test_a_label_of_one_series_is_only_left_out(read, rng, name):
    labels = {
        "weekday": DAYS.day_name(),
        "weather": rng.choice(["sun", "rain"], N),
        "state": np.repeat(["on", "off", "on"], N // 3),
        "holiday": np.where(np.arange(N) % 11, "no", "yes"),
        "grade": rng.choice(["pass", "fail", "rework"], N),
    }[name]
    sales = (rng.standard_normal(N) + 30 * pd.factorize(labels)[0]).round(2)
    panel = read(pd.DataFrame({"date": DAYS, "label": labels, "sales": sales}))
    assert (panel["sales"].tolist(), panel.attrs["warnings"]) == (sales.tolist(), [])


@pytest.mark.parametrize(
    "counter",
    [np.r_[40:70, 0:30], np.r_[0:20, 25:65], np.tile(np.arange(1, 13), 5), np.tile(np.arange(20) * 500, 3)],
)
def test_counters_are_left_out_and_can_be_asked_for(read, wide, counter):
    table = wide.assign(date=DAYS, c=counter)
    panel = read(table)
    assert list(panel) == list(LEVELS) and "'c'" in panel.attrs["notes"][0]
    assert read(table, columns=["c", "beta"])["c"].tolist() == counter.tolist()


@pytest.mark.parametrize(("block", "place"), [("chromosome", "start"), ("core", "z")])
def test_positions_are_left_out(read, rng, block, place):
    positions = rng.integers(1, 9000, (3, 20)).cumsum(axis=1).ravel()
    values = rng.standard_normal(N).round(2)
    panel = read(pd.DataFrame({block: np.repeat(["a1", "a2", "a3"], 20), place: positions, "ratio": values}))
    assert panel.to_dict("list") == {"ratio": values.tolist()}


@pytest.mark.parametrize("times", [{}, {"date": DAYS}])
def test_a_rising_measurement_stays(read, wide, rng, times):
    table = wide.assign(
        population=rng.integers(1, 900, N).cumsum(), price_index=100 + rng.random(N).cumsum(), **times
    )
    assert list(read(table))[-2:] == ["population", "price_index"]


def test_parts_of_a_date_under_one_letter(read, wide):
    panel = read(wide.assign(D=DAYS.day, M=DAYS.month, Y=DAYS.year))
    assert (list(panel), list(panel.index)) == (list(LEVELS), list(DAYS))


def test_wins_and_draws_are_no_weeks_and_days(read, rng):
    table = pd.DataFrame(
        {"Year": range(1960, 2020), "W": rng.integers(5, 25, N), "D": rng.integers(3, 12, N)}
    )
    assert list(read(table)) == ["W", "D"]


def test_an_unnamed_first_column_of_years(saved):
    panel = read_panel(
        saved("   JAN  FEB\n" + "".join(f"{1951 + i} {i % 7}.5 {i % 3}.25\n" for i in range(12)))
    )
    assert (list(panel), str(panel.index[0])) == (["JAN", "FEB"], "1951")


@pytest.mark.parametrize("top", ["", "Title", "Date"])
def test_names_come_from_the_row_that_names(saved, top):
    metadata = "Decimals,2,2\nScale,One,Two\nUnit,Percent,Euro\nMethod,a,b\nSource,Office,Bank\n"
    body = "".join(f"2016-{month:02},1.{month},2.{month}\n" for month in range(1, 13))
    assert list(read_panel(saved(f"{top},rate,debt\n{metadata}{body}"))) == ["rate", "debt"]


def test_values_beyond_a_limit(saved):
    panel = read_panel(saved('a,b\n<1,"< 0,05"\n3,"0,2"\n>200,…\n'))
    np.testing.assert_array_equal(panel, [[0.5, 0.025], [3, 0.2], [200, np.nan]])
    assert "half the limit" in panel.attrs["notes"][0]


def test_an_age_group_is_no_value_under_a_limit(read, wide):
    groups = ["<18", "18-64", ">64"]
    assert list(read(stacked(wide.set_axis(groups, axis=1), date=DAYS))) == groups


@pytest.mark.parametrize("name", ["timestamp", "Time", "day", "Zeit"])
def test_excels_day_numbers_under_any_name_for_time(read, wide, name):
    table = wide.assign(**{name: 45000.25 + np.arange(N) / 4})
    assert read(table).index[0] == pd.Timestamp("2023-03-15 06:00")
    assert f"time='{name}'" in read(table).attrs["notes"][0]
    assert read(table, time=name).index[0] == 45000.25
    assert read(wide.assign(**{name: 36000 + 60 * np.arange(N)})).index[0] == 36000


def test_a_polars_table_keeps_its_names(wide):
    assert list(hdcp.projection_test(pl.from_pandas(wide)).shift.index) == list(LEVELS)


def test_bytes_in_a_parquet_file_matter_only_if_asked_for(saved, wide):
    content = io.BytesIO()
    wide.assign(geometry=b"\xff\x00").to_parquet(content)
    pd.testing.assert_frame_equal(read_panel(saved(content.getvalue())), wide)
    with pytest.raises(ValueError, match="'geometry' hold bytes"):
        read_panel(saved(content.getvalue()), columns=["geometry"])
