import sys
from functools import partial
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import hdcp

TESTS = [
    hdcp.projection_test,
    partial(hdcp.projection_test, variance="split"),
    partial(hdcp.projection_test, variance="long-run", n_resamples=39),
    partial(hdcp.panel_test, n_resamples=39),
    hdcp.multivariate_test,
    partial(hdcp.adaptive_test, n_resamples=39),
    *(partial(getattr(hdcp.rivals, name), n_resamples=39) for name in hdcp.rivals.__all__),
]


@pytest.mark.parametrize("test", TESTS)
def test_a_noise_free_step_gives_exactly_its_change(test):
    assert hdcp.binary_segmentation([0.1] * 37 + [0.7] * 63, test).locations == [37]


def test_changes_carry_labels_stretches_and_shifts():
    dates = pd.date_range("2020-01-01", periods=100)
    found = hdcp.binary_segmentation(
        pd.Series(np.repeat([0, 1, 5], [30, 40, 30]), dates), hdcp.projection_test
    )
    assert found.changes[["location", "start", "stop"]].to_numpy().tolist() == [[30, 0, 70], [70, 0, 100]]
    assert found.changes["last_before"].tolist() == [dates[29], dates[69]]
    assert found.changes["first_after"].tolist() == [dates[30], dates[70]]
    assert found.shifts[0].tolist() == [1, 4]


def test_no_change_is_an_empty_answer():
    found = hdcp.binary_segmentation([1, -1] * 30, hdcp.projection_test)
    assert (found.locations, len(found.shifts), repr(found)[:9]) == ([], 0, "No change")


def test_depth_is_not_limited_by_recursion():
    T = sys.getrecursionlimit() + 100
    always = SimpleNamespace(statistic=1.0, pvalue=0.0, location=1)
    assert hdcp.binary_segmentation(np.arange(T), lambda X: always, min_size=1).locations == list(range(1, T))


def test_no_segment_is_shorter_than_min_size():
    X = np.repeat([9.0, 0.0], [3, 97])
    assert hdcp.binary_segmentation(X, hdcp.projection_test, min_size=3).locations == [3]
    assert hdcp.binary_segmentation(X, hdcp.projection_test, min_size=10).locations == [10]


def test_an_epidemic_gives_both_ends():
    X = np.repeat([0, 1, 0], [30, 20, 50])
    assert hdcp.binary_segmentation(X, partial(hdcp.projection_test, change="epidemic")).locations == [30, 50]


def test_a_stretch_too_short_for_a_covariance_ends_its_branch_but_the_whole_panel_raises():
    X = np.random.default_rng(0).standard_normal((200, 14)) + 50 * (np.arange(200) < 12)[:, None]
    test = partial(hdcp.projection_test, direction=X[:12].mean(axis=0) - X[12:].mean(axis=0), scale="full")
    assert hdcp.binary_segmentation(X, test, alpha=1e-3).locations == [12]
    with pytest.raises(ValueError, match="singular"):
        hdcp.binary_segmentation(X[:12], test)


def test_a_mistake_in_the_options_is_not_taken_for_no_change():
    with pytest.raises(ValueError, match="length 1"):
        hdcp.binary_segmentation(np.arange(30), partial(hdcp.projection_test, direction=[1, 2]))


def test_shifts_skip_gaps():
    data = pd.DataFrame({"a": [1, np.nan, 3, 7, np.nan, 0], "late": [np.nan, np.nan, np.nan, 1, 3, 5]})
    found = hdcp.Segmentation(pd.DataFrame({"location": [3, 5]}), data, "given")
    np.testing.assert_array_equal(found.shifts, [[5, np.nan], [-7, 3]])
    assert (found.shifts.index.tolist(), found.warnings) == ([3, 5], [])


def test_shifts_are_free_of_a_cycle_that_was_allowed_for():
    t = np.arange(60)
    data = pd.DataFrame(10 * np.sin(t * np.pi / 12) + 2 * (t >= 27) - 3 * (t >= 35))
    found = hdcp.Segmentation(pd.DataFrame({"location": [27, 35]}), data, "given", season=24)
    np.testing.assert_allclose(found.shifts[0], [2, -3], atol=0.005)
