import dataclasses
import subprocess
import sys
from functools import partial

import numpy as np
import pandas as pd
import pytest

import hdcp

DATES = pd.date_range("2020-01-01", periods=30)
FRAME = pd.DataFrame(np.random.default_rng(0).standard_normal((30, 3)), DATES, ["a", "b", "c"])
FRAME.iloc[12:, 1] += 8
SCALING = [hdcp.panel_test, hdcp.multivariate_test, hdcp.adaptive_test, hdcp.detect, hdcp.rivals.jirak_test]


@pytest.mark.parametrize("test", [hdcp.projection_test, *SCALING])
@pytest.mark.parametrize(
    ("X", "message"),
    [
        (FRAME.mask(FRAME.iloc[4, 1] == FRAME), r"NaN.* row 4 \(2020-01-05\), column 'b'"),
        (FRAME.mask(FRAME.iloc[4, 1] == FRAME, np.inf).to_numpy(), "infinite value in row 4, column 1"),
        (np.ma.masked_equal(np.arange(30.0), 7), "NaN.* row 7"),
        (FRAME.assign(note="x"), "Column 'note' is not numeric"),
        (FRAME.reset_index(), "Column 'index' is not numeric"),
        (FRAME * 1j, "not numeric"),
        ([[1, 2], [3]], "differ in length"),
        (np.zeros((5, 5, 5)), r"shape \(T, d\)"),
        ([], "empty"),
        (FRAME.iloc[:3], "Too few rows"),
        (np.full(30, 0.1), "constant"),
        (FRAME * 1e200, "too large"),
    ],
)
def test_bad_data(test, X, message):
    with pytest.raises(ValueError, match=message):
        test(X)


@pytest.mark.parametrize(
    "test",
    [
        hdcp.panel_test,
        hdcp.multivariate_test,
        hdcp.rivals.jirak_test,
        partial(hdcp.projection_test, scale="diagonal"),
    ],
)
def test_a_constant_column_is_named(test):
    with pytest.raises(ValueError, match="Column 'flat' is constant"):
        test(FRAME.assign(flat=0.1))


def test_series_that_cancel_are_constant_despite_rounding():
    with pytest.raises(ValueError, match="projected series is constant"):
        hdcp.projection_test(np.outer(FRAME["a"], [0.1, 0.3]) + 1e6, [3, -1])


@pytest.mark.parametrize("test", [hdcp.multivariate_test, partial(hdcp.projection_test, scale="full")])
def test_a_singular_covariance_names_an_alternative(test):
    with pytest.raises(ValueError, match=r"d ≥ T.*'diagonal'"):
        test(FRAME.to_numpy()[:12].reshape(6, 6))
    with pytest.raises(ValueError, match=r"columns 'a', 'twin' are duplicates.*'diagonal'"):
        test(FRAME.assign(twin=FRAME["a"]))


@pytest.mark.parametrize(
    ("test", "options", "message"),
    [
        (hdcp.projection_test, {"direction": [1, 1]}, "length 3"),
        (hdcp.projection_test, {"direction": {"z": 1}}, r"unknown names \['z'\]"),
        (hdcp.projection_test, {"direction": [0, 0, 0]}, "all zero"),
        (hdcp.projection_test, {"direction": [1, np.nan, 0]}, "finite"),
        (hdcp.projection_test, {"scale": "ful"}, "scale must be one of"),
        (hdcp.projection_test, {"scale": np.eye(2)}, "3-by-3"),
        (hdcp.projection_test, {"scale": np.ones((3, 3))}, "positive definite"),
        (hdcp.projection_test, {"scale": np.triu(np.ones((3, 3)))}, "symmetric"),
        (hdcp.projection_test, {"scale": "full", "variance": 1}, "cannot be known"),
        (hdcp.projection_test, {"variance": 0}, "positive"),
        (hdcp.projection_test, {"weight": 0.5}, r"\[0, 0.5\)"),
        (hdcp.projection_test, {"weight": lambda t: -t}, "non-negative"),
        (hdcp.projection_test, {"change": "epidemic", "weight": 0.2}, "no weighted form"),
        (hdcp.projection_test, {"change": "epidemic", "variance": "long-run"}, "not an epidemic"),
        (hdcp.projection_test, {"bandwidth": 4}, "only to the 'long-run'"),
        (hdcp.projection_test, {"method": "exact"}, "method must be one of"),
        (hdcp.projection_test, {"n_resamples": 0}, "n_resamples"),
        (hdcp.panel_test, {"change": "epidemic"}, "only for projection_test"),
        (hdcp.panel_test, {"variance": [1, 2]}, "one number or 3"),
        (hdcp.panel_test, {"variance": {"a": 1}}, "lacks columns"),
        (hdcp.panel_test, {"scale": "factor", "method": "asymptotic"}, "no limit law"),
        (hdcp.multivariate_test, {"functional": "sum-abs"}, "only for projection_test"),
        (hdcp.adaptive_test, {"serial": "yes"}, "serial must be"),
        (hdcp.detect, {"alpha": 5}, "between 0 and 1"),
        (hdcp.detect, {"n_resamples": 9}, "no p-value can reach"),
        (hdcp.detect, {"resolution": 20}, "a quarter"),
        (hdcp.rivals.double_cusum_test, {"phi": 2}, "phi"),
        (hdcp.rivals.inspect_test, {"threshold": -1}, "threshold"),
    ],
)
def test_bad_options(test, options, message):
    with pytest.raises(ValueError, match=message):
        test(FRAME, **options)


def test_four_rows_are_enough_for_a_projection():
    assert hdcp.projection_test([0, 0, 1, 1]).statistic == pytest.approx(1)  # U = −½ and τ² = ¼


@pytest.mark.parametrize("named", [{"c": -1, "b": 2}, pd.Series({"c": -1, "a": 0, "b": 2})])
def test_directions_are_matched_by_name(named):
    assert hdcp.projection_test(FRAME, named).statistic == hdcp.projection_test(FRAME, [0, 2, -1]).statistic


def test_a_labelled_matrix_is_matched_by_name():
    shuffled = FRAME[["c", "a", "b"]].cov(ddof=0)
    given = hdcp.multivariate_test(FRAME, covariance=shuffled, n_resamples=1)
    assert given.statistic == pytest.approx(hdcp.multivariate_test(FRAME).statistic)


@pytest.mark.parametrize(
    ("test", "method"),
    [
        (hdcp.projection_test, "asymptotic"),
        (hdcp.multivariate_test, "asymptotic"),
        (hdcp.panel_test, "permutation"),
        (partial(hdcp.multivariate_test, covariance="diagonal"), "permutation"),
    ],
)
def test_results_carry_labels_and_the_method(test, method):
    result = test(FRAME)
    assert (result.last_before, result.first_after, result.method) == (DATES[11], DATES[12], method)
    assert "between 2020-01-12 and 2020-01-13" in repr(result)
    pd.testing.assert_series_equal(result.shift, FRAME[12:].mean() - FRAME[:12].mean(), check_names=False)
    assert result.moved[0] == "b"
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.pvalue = 0


def test_testing_loads_no_plotting_notebook_download_or_cluster_library():
    code = "import sys, hdcp; hdcp.detect(range(30)); hdcp.projection_test(range(9)); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()
    assert "numpy" in loaded
    assert not {"matplotlib", "IPython", "papermill", "yfinance", "dask"} & set(loaded)


def test_an_epidemic_in_zeros_with_known_variance():
    result = hdcp.projection_test(np.zeros(20), variance=1, change="epidemic")
    assert (result.pvalue, result.location, result.end, result.shift[0]) == (1, 1, 2, 0)
