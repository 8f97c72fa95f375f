"""`detect` and `adaptive_test` on what real panels bring: awkward noise, large steps, gaps and cycles."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hdcp
from benchmarks.panels import add_changes, noise

BOTH = [hdcp.detect, hdcp.adaptive_test]


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def case(name):
    return pd.read_csv(Path(__file__).with_name("cases") / f"{name}.csv", index_col=0)


def warns(result, words):
    return any(words in sentence for sentence in result.warnings)


@pytest.mark.parametrize(
    ("name", "season", "expected"),
    [
        ("on_off", None, [20, 40, 60]),
        ("on_off_short", None, list(range(10, 300, 10))),
        ("stairs", None, list(range(15, 120, 15))),
        ("variance_only", None, []),
        ("seasons", 365, []),
        ("weekly_step", 7, [120]),
        ("zeros_then_counts", None, [100]),
        ("dust", None, []),
    ],
)
def test_small_cases(name, season, expected):
    assert hdcp.detect(case(name), season=season).locations == expected


def test_a_change_too_near_the_end_gets_an_honest_interval():
    found = hdcp.detect(case("late_step"))
    assert found.changes[["location", "ci_low", "ci_high"]].to_numpy().tolist() == [[145, 145, 146]]
    assert warns(found, "min_size=5")
    freed = hdcp.detect(case("late_step"), min_size=2)
    assert (freed.locations, warns(freed, "min_size")) == ([146], False)


@pytest.mark.parametrize("levels", [np.arange(20) % 2, np.arange(20)])
@pytest.mark.parametrize("kind", ["independent", "AR(1)"])
def test_many_large_steps_are_not_taken_for_dependence(rng, levels, kind):
    X = noise(rng, 300, 2, kind) + 50 * np.repeat(levels, 15)[:, None]
    assert hdcp.detect(X).locations == list(range(15, 300, 15))


@pytest.mark.parametrize("kind", ["GARCH", "all louder", "AR(2)", "ARMA(1,1)", "random walks", "trends"])
def test_awkward_noise_seldom_raises_an_alarm(rng, kind):
    panels = [noise(rng, 200, 12, kind) for _ in range(10)]
    assert sum(bool(hdcp.detect(X, n_resamples=39).locations) for X in panels) <= 3
    assert sum(hdcp.adaptive_test(X, serial="auto", n_resamples=19).pvalue <= 0.05 for X in panels) <= 3


@pytest.mark.parametrize(("kind", "norm"), [("AR(2)", 6), ("drift", 5), ("random walks", 10), ("trends", 5)])
def test_steps_are_found_in_slow_noise(rng, kind, norm):
    X = noise(rng, 300, 5, kind)
    true = add_changes(rng, X, 3, 5, norm)
    assert hdcp.detect(X).locations == pytest.approx(true, abs=1)


def test_changes_in_one_drifting_series_mostly_come_with_a_warning(rng):
    alarms = [found for _ in range(30) if (found := hdcp.detect(noise(rng, 300, 1, "drift"))).locations]
    assert sum(warns(found, "Slow drift") for found in alarms) > len(alarms) / 2 > 0


def test_clear_steps_in_white_noise_get_no_warning(rng):
    X = rng.standard_normal((300, 3))
    add_changes(rng, X, 3, 3, 3)
    assert hdcp.detect(X).warnings == []


@pytest.mark.parametrize("kind", ["independent", "factor", "AR(2)"])
def test_gaps_and_ragged_starts_lose_no_change_and_add_none(rng, kind):
    X = noise(rng, 300, 8, kind) + 100 * np.arange(8)
    true = add_changes(rng, X, 2, 8, 7)
    X[rng.random(X.shape) < 0.2] = X[:140, 0] = X[:40, 1] = X[250:, 2] = X[20:25] = np.nan
    assert hdcp.detect(X, np.ones(8), nan_policy="omit").locations == pytest.approx(true, abs=1)


@pytest.mark.parametrize("loading", [0, 2])
def test_a_direction_finds_no_change_where_a_series_starts(rng, loading):
    X = rng.standard_normal((200, 20)) + loading * rng.standard_normal((200, 1))
    X[60:] += 10
    X[np.arange(200)[:, None] < np.linspace(0, 150, 20)] = np.nan
    assert hdcp.detect(X, np.ones(20), nan_policy="omit").locations == [60]


def test_the_adaptive_shift_skips_gaps(rng):
    X = rng.standard_normal((100, 3)) + 5 * (np.arange(100) >= 60)[:, None]
    X[10:40, 0] = np.nan
    result = hdcp.adaptive_test(X, nan_policy="omit", n_resamples=99)
    assert (result.location, result.pvalue) == (60, 0.01)
    np.testing.assert_allclose(result.shift, X[60:].mean(axis=0) - np.nanmean(X[:60], axis=0))


def test_a_season_uncovers_a_step_for_the_adaptive_test(rng):
    x = rng.standard_normal(240) + np.resize(30 * rng.standard_normal(12), 240) + 2 * (np.arange(240) >= 150)
    assert hdcp.adaptive_test(x, n_resamples=99).pvalue > 0.05
    result = hdcp.adaptive_test(x, season=12, n_resamples=99)
    assert (result.pvalue, result.location) == pytest.approx((0.01, 150), rel=0.02)


@pytest.mark.parametrize("method", BOTH)
@pytest.mark.parametrize("flat", [0.1, np.resize([0.3, 0.1 + 0.2], 80), np.nan])
def test_a_constant_column_is_left_out_and_named(rng, method, flat):
    X = pd.DataFrame({"flat": flat, "a": rng.standard_normal(80), "b": rng.standard_normal(80)})
    X.loc[40:, "b"] += 5
    result = method(X, {"b": 1}, nan_policy="omit")
    assert warns(result, "constant but for rounding: 'flat'")
    assert (result.changes["moved"][0] if method is hdcp.detect else result.moved) == ["b"]


@pytest.mark.parametrize("method", BOTH)
@pytest.mark.parametrize(
    ("options", "message"),
    [({"season": 1}, "at least 2"), ({"season": 16}, "two cycles"), ({"nan_policy": "drop"}, "nan_policy")],
)
def test_bad_options(rng, method, options, message):
    with pytest.raises(ValueError, match=message):
        method(rng.standard_normal(30), **options)


def test_the_effect_size_is_the_length_of_the_standardised_shift(rng):
    X = rng.standard_normal((600, 100))
    X[200:, :4] += 1
    X[400:, :25] += 1
    found = hdcp.detect(X * np.geomspace(0.01, 100, 100))
    assert found.changes["effect_size"].tolist() == pytest.approx([2, 5], abs=0.2)  # uncorrected: 2.24, 5.1
