"""`detect` finds what anyone can see, and says what it is unsure of."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import hdcp
from benchmarks.neighbours import NEIGHBOURS, is_found
from benchmarks.panels import noise
from hdcp._bundle import bundled
from hdcp.cli import main
from hdcp.datasets import prepare_panel, world_indices


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def said(result):
    return " ".join(result.warnings)


@pytest.mark.parametrize("kind", NEIGHBOURS)
def test_the_neighbours_do_not_matter_much(kind):
    def n_found(multiple, n_panels):
        return sum(is_found(np.random.default_rng([1, i]), kind, multiple) for i in range(n_panels))

    assert n_found(1, 20) >= 18
    assert n_found(100, 10) == 10


def test_a_quiet_series_steps_while_the_others_are_loud(rng):
    X = rng.standard_normal((10, 200, 10))
    X[:, 100:, 0] += 3
    X[:, 80:120, 1:] *= 20
    assert sum(any(abs(k - 100) <= 10 for k in hdcp.detect(panel).locations) for panel in X) >= 9


def test_a_rate_that_goes_from_2_to_90_per_cent(rng):
    for _ in range(5):
        X = (rng.random((200, 10)) < 0.02).astype(float)
        X[100:, 0] = rng.random(100) < 0.9
        assert hdcp.detect(X).locations == pytest.approx([100], abs=3)


@pytest.mark.parametrize(
    ("missing", "start", "backwards"),
    [("drop", None, False), ("drop", None, True), ("keep", None, False), ("drop", "2007", False)],
)
def test_the_crises_of_2008_and_2020_are_in_one_list_or_the_other(missing, start, backwards):
    data = prepare_panel(world_indices(), transform="fuller", missing=missing, start=start)
    found = hdcp.detect(data[::-1] if backwards else data, nan_policy="omit")
    dates = pd.concat([found.changes["first_after"], found.doubtful["first_after"]])
    assert dates.between("2008-09-01", "2008-11-30").any()
    assert dates.between("2020-02-01", "2020-03-06").any()
    assert found.doubtful["effect_size"].is_monotonic_decreasing
    assert not set(found.doubtful["location"]) & set(found.locations)


def smoothed_pulse(rng):
    levels = np.repeat([10, 20, 10], [600, 300, 600])
    return pd.Series(levels + 3 * rng.standard_normal(1500)).rolling(30).mean().dropna().to_numpy()


def test_a_smoothed_pulse_is_shown_with_a_warning_that_fits(rng):
    found = hdcp.detect(smoothed_pulse(rng))
    shifts = np.array([*found.locations, *found.doubtful["location"]])
    assert (abs(shifts - 586) <= 15).any() and (abs(shifts - 886) <= 15).any()
    assert "moving average over 30 rows" in said(found) and "cycle" not in said(found)


def test_doubtful_shifts_show_in_the_text_the_plot_and_the_command(capsys):
    data = prepare_panel(world_indices(), transform="fuller", end="2012")
    found = pickle.loads(pickle.dumps(hdcp.detect(data)))
    assert "doubtful shift" in repr(found).splitlines()[0]
    dotted = [line for line in found.plot().lines if line.get_linestyle() == ":"]
    assert len(dotted) == min(len(found.doubtful), 6) > 0

    command = ["detect", str(bundled("data") / "world_indices.csv"), "--transform", "fuller", "--end", "2012"]
    main(command)
    assert "Doubtful, between" in capsys.readouterr().out
    main([*command, "--json"])
    listed = json.loads(capsys.readouterr().out)["doubtful"]
    assert [shift["location"] for shift in listed] == found.doubtful["location"].tolist()


@pytest.mark.parametrize("kind", ["independent", "AR(1)"])
def test_short_memory_seldom_gives_doubtful_shifts(rng, kind):
    results = [hdcp.detect(noise(rng, 200, d, kind, drawn=True), n_resamples=39) for d in (1, 5, 20) * 10]
    assert sum(not found.doubtful.empty for found in results) <= 3


@pytest.mark.parametrize("coefficients", [(0.2, 0.45), (0.2, 0.5), (0.4, 0.3)])
def test_the_level_holds_between_the_points_of_the_library(rng, coefficients):
    ar = [1, -coefficients[0], -coefficients[1]]
    panels = (lfilter([1], ar, rng.standard_normal((400, 30)), axis=0)[100:] for _ in range(15))
    assert sum(bool(hdcp.detect(X, n_resamples=39).locations) for X in panels) <= 2


def test_held_values_get_a_warning_and_rare_events_get_none(rng):
    assert "held over several rows" in said(hdcp.detect(noise(rng, 300, 5, "held")))
    for _ in range(20):
        assert (
            said(hdcp.projection_test(noise(rng, 200, 10, "rare flags", drawn=True))).count("repeated") == 0
        )


def test_stray_values_in_the_last_rows_are_named(rng):
    X = pd.DataFrame(rng.standard_normal((200, 4)), columns=list("abcd"))
    X.iloc[-2:] += 12
    X.iloc[50, 0] = 1e4
    sentence = said(hdcp.detect(X))
    assert "at data row 200" in sentence or "at data row 199" in sentence
    assert "may have just begun" in sentence
    assert "'a' at data row 51" in said(hdcp.detect(X[:150]))


def test_below_20_rows_it_says_that_dependence_was_not_allowed_for(rng):
    X = rng.standard_normal((20, 3))
    assert "not allowed for" in said(hdcp.detect(X[:19]))
    assert "not allowed for" not in said(hdcp.detect(X)) + said(hdcp.detect(X[:19], serial=False))


def test_a_pvalue_beyond_the_permutations_is_marked_and_does_not_follow_alpha(rng):
    X = rng.standard_normal((200, 5)) + 3 * (np.arange(200) >= 100)[:, None]
    usual, strict = (hdcp.detect(X, alpha=alpha) for alpha in (0.05, 1e-3))
    assert usual.changes["extrapolated"].all() and "* extrapolated" in repr(usual)
    assert np.log10(usual.changes["pvalue"][0] / strict.changes["pvalue"][0]) == pytest.approx(0, abs=2)


def test_a_counted_pvalue_is_a_count(rng):
    panels = rng.standard_normal((20, 200, 1)) + 0.65 * (np.arange(200) >= 100)[:, None]
    changes = pd.concat([hdcp.detect(X, n_resamples=99).changes for X in panels])
    counted = 100 * changes.loc[changes["extrapolated"].eq(False), "pvalue"]
    assert len(counted) > 5 and set(counted.round(9)) <= {1, 2, 3, 4, 5}


@pytest.mark.parametrize("rate", [0.01, 0.05, 0.5])
def test_segments_of_one_row_do_not_flood_flags(rng, rate):
    found = hdcp.detect(rng.random((100, 200)) < rate, min_size=1)
    assert len(found.locations) <= 2
    assert found.changes.notna().all(axis=None)


@pytest.mark.parametrize("test", [hdcp.projection_test, hdcp.panel_test, hdcp.multivariate_test])
def test_the_papers_tests_warn_of_dependence_but_not_of_a_step(rng, test):
    def warns(X, **options):
        return "depend on the past" in said(test(X, n_resamples=19, **options))

    step = (np.arange(100) >= 40)[:, None]
    assert sum(warns(noise(rng, 200, 5, "AR(1)")) for _ in range(10)) >= 9  # or it is taken for a trend
    assert sum(warns(rng.standard_normal((100, 5)) + size * step) for size in (0, 1, 3, 1000) * 10) <= 1
    long_run = "covariance" if test is hdcp.multivariate_test else "variance"
    assert not warns(noise(rng, 100, 5, "AR(1)"), **{long_run: "long-run"})


def test_the_two_changes_of_2015_are_clear():
    volatility = hdcp.fuller_log_squared(hdcp.log_returns(hdcp.datasets.market_indices()))
    assert hdcp.detect(volatility).locations == [143, 169]  # the paper's days


@pytest.mark.parametrize(("copies", "step"), [(10, 1000), (5, 3), (2, 3)])
def test_copies_of_a_series_hide_no_step(rng, copies, step):
    for x in rng.standard_normal((5, 100, 1)) + step * (np.arange(100) >= 40)[:, None]:
        assert hdcp.detect(x * np.arange(1, copies + 1)).locations == pytest.approx([40], abs=2)


def test_four_rows_leave_a_degree_of_freedom(rng):
    X = rng.standard_normal((4, 2)) + 50 * (np.arange(4) >= 2)[:, None]
    assert hdcp.detect(X, min_size=1).changes.notna().all(axis=None)


def test_values_filled_forward_at_random_get_a_warning(rng):
    X = pd.DataFrame(rng.standard_normal((200, 5))).mask(rng.random((200, 5)) < 0.6).ffill().bfill()
    assert "held over several rows" in said(hdcp.projection_test(X))


def test_dependence_in_every_second_series_is_seen(rng):
    X = rng.standard_normal((200, 100))
    X[:, 1::2] = noise(rng, 200, 50, "AR(1)")
    assert "depend on the past" in said(hdcp.panel_test(X, n_resamples=19))
