"""A cycle is fitted by least squares, and keeps its phase where dates are absent."""

import numpy as np
import pandas as pd
import pytest

import hdcp
from hdcp._input.clock import phases_of


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("seed", range(6))
def test_an_exact_cycle_alters_nothing(seed):
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((208, 2))
    X[56:121] += 8
    X[rng.random(X.shape) < 0.1 * (seed % 2)] = np.nan
    cycle = np.tile(10.0**seed * rng.standard_normal((52, 2)), (4, 1))
    plain, cyclic = (hdcp.detect(Y, season=52, nan_policy="omit") for Y in (X, X + cycle))
    assert plain.locations == cyclic.locations == pytest.approx([56, 121], abs=1)
    np.testing.assert_allclose(plain.changes["statistic"], cyclic.changes["statistic"], rtol=1e-6)


@pytest.mark.parametrize("missing", [0, 0.1])
def test_shifts_are_those_of_least_squares_with_two_cycles(rng, missing):
    rows = np.arange(104)
    x = rng.standard_normal(104) + 5 * np.sin(2 * np.pi * rows / 52) + 20 * (rows >= 70)
    x[rng.random(104) < missing] = np.nan
    seen = ~np.isnan(x)

    def least_squares(locations):
        design = np.column_stack([*(rows >= k for k in locations), np.eye(52)[rows % 52]])
        return np.linalg.lstsq(design[seen], x[seen])[0][: len(locations)]

    found = hdcp.detect(x, season=52, nan_policy="omit")
    assert found.locations
    np.testing.assert_allclose(found.shifts[0], least_squares(found.locations), atol=1e-8)
    result = hdcp.adaptive_test(x, season=52, nan_policy="omit", n_resamples=19)
    np.testing.assert_allclose(result.shift, least_squares([result.location]))


DAYS = pd.date_range("2023-01-02", periods=280)
TRADING = pd.bdate_range("2023-01-02", periods=280)
HOURS = pd.date_range("2023-03-20", periods=280, freq="h")
OPEN = pd.DatetimeIndex([day + pd.Timedelta(hours=9.5 + hour) for day in TRADING[:40] for hour in range(7)])


@pytest.mark.parametrize(
    ("index", "season"),
    [
        (DAYS, 7),
        (DAYS.tz_localize("Europe/Berlin"), 7),
        (pd.Index(DAYS.date), 7),
        (pd.Index(DAYS.strftime("%Y-%m-%d")), 7),
        (TRADING, 5),
        (HOURS, 24),
        (OPEN, 7),
        (OPEN, 35),
        (pd.date_range("2000-01-31", periods=280, freq="ME"), 12),
        (pd.date_range("1950-01-01", periods=280, freq="QS"), 4),
        (pd.period_range("2000-01", periods=280, freq="M"), 12),
        (pd.date_range("2020-01-05", periods=280, freq="W"), 52),
        (pd.RangeIndex(280), 7),
    ],
)
def test_the_phase_follows_the_dates(rng, index, season):
    kept = np.append(True, rng.random(279) > 0.1)
    assert phases_of(index[kept], season).tolist() == (np.arange(280) % season)[kept].tolist()


def test_a_change_is_found_after_rows_are_dropped(rng):
    X = pd.DataFrame(rng.standard_normal((280, 3)) + np.resize([0, 0, 0, 0, 0, 9, 9], 280)[:, None], DAYS)
    X.iloc[169:] += 2
    found = hdcp.detect(X.drop(DAYS[[20, 55, 90, 91, 200]]), season=7)
    assert (found.changes["first_after"].tolist(), found.warnings) == ([DAYS[169]], [])


def test_a_month_of_trading_days_is_counted_in_rows_and_absences_are_mentioned(rng):
    X = pd.DataFrame(rng.standard_normal(280), TRADING)
    assert phases_of(TRADING, 21).tolist() == [row % 21 for row in range(280)]
    assert hdcp.detect(X, season=21).warnings == []
    assert "cannot be told" in hdcp.detect(X.drop(TRADING[30]), season=21).warnings[0]


def test_uneven_times_cannot_tell_the_phase(rng):
    times = pd.Timestamp("2023-01-01") + pd.to_timedelta(rng.exponential(1, 100).cumsum(), "D")
    assert "cannot be told" in hdcp.detect(pd.Series(rng.standard_normal(100), times), season=7).warnings[0]


@pytest.mark.parametrize(("T", "season"), [(104, 52), (48, 12)])
def test_the_adaptive_test_keeps_its_level_with_few_cycles(rng, T, season):
    pvalues = [
        hdcp.adaptive_test(X, season=season, n_resamples=19).pvalue for X in rng.normal(size=(40, T, 30))
    ]
    assert np.mean(np.array(pvalues) <= 0.05) <= 0.125
