"""Answers do not depend on the origin, the units, the order of columns or the direction of time."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hdcp

PAPER = [
    hdcp.projection_test,
    partial(hdcp.projection_test, scale="full", variance="split"),
    partial(hdcp.projection_test, scale="diagonal", functional="sum"),
    partial(hdcp.panel_test, n_resamples=19),
    partial(hdcp.panel_test, variance="split", functional="sum", n_resamples=19),
    hdcp.multivariate_test,
    partial(hdcp.multivariate_test, covariance="diagonal", weight=0.25, n_resamples=19),
]
OTHERS = [
    partial(hdcp.projection_test, change="epidemic"),
    partial(hdcp.projection_test, scale="factor", n_resamples=19),
    partial(hdcp.projection_test, variance="long-run", n_resamples=19),
    partial(hdcp.panel_test, scale="factor", n_resamples=19),
    partial(hdcp.adaptive_test, n_resamples=19),
    partial(hdcp.adaptive_test, serial=True, n_resamples=19),
    *(partial(getattr(hdcp.rivals, name), n_resamples=19) for name in hdcp.rivals.__all__),
]
few = settings(max_examples=8, deadline=None)


@st.composite
def panels(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    T, d = draw(st.integers(20, 50)), draw(st.integers(1, 9))
    return rng.standard_normal((T, d)) + rng.standard_normal((T, 1)) + (np.arange(T) > T // 3)[:, None]


def assert_same(a, b):
    assert (a.location, a.end) == (b.location, b.end)
    assert (a.statistic, a.pvalue) == pytest.approx((b.statistic, b.pvalue), rel=1e-4, abs=1e-6)


@pytest.mark.parametrize("test", PAPER + OTHERS)
@few
@given(X=panels())
def test_shift_scale_and_column_order(test, X):
    before = X.copy()
    result = test(X)
    for other in (X + 1e9, X * 1e9, X * 1e-9, X[:, ::-1]):
        assert_same(test(other), result)
    np.testing.assert_array_equal(X, before)


@pytest.mark.parametrize("test", PAPER)
@few
@given(X=panels())
def test_time_reversal(test, X):
    forward, backward = test(X), test(X[::-1])
    assert backward.statistic == pytest.approx(forward.statistic)
    assert backward.location == len(X) - forward.location


@pytest.mark.parametrize("dtype", [np.int8, np.uint8, np.int64, np.float32])
def test_narrow_types_do_not_overflow(dtype):
    X = np.random.default_rng(0).integers(0, 127, (300, 3))
    assert_same(hdcp.multivariate_test(X.astype(dtype)), hdcp.multivariate_test(X.astype(float)))


def test_huge_integers_do_not_overflow():
    X = np.random.default_rng(0).integers(0, 100, (50, 2))
    assert_same(hdcp.projection_test(X * 2**55), hdcp.projection_test(X))


@few
@given(X=panels())
def test_detect_ignores_each_columns_origin_and_units(X):
    X[len(X) // 2 :, 0] += 5
    units = np.geomspace(1e-9, 1e9, X.shape[1])
    expected = hdcp.detect(X).changes
    for other in (X * units, X + 1e9):
        changes = hdcp.detect(other).changes
        pd.testing.assert_frame_equal(changes, expected, rtol=1e-3, atol=1e-3)
