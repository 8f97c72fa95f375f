import tracemalloc

import numpy as np
import pandas as pd
import pytest

import hdcp
from benchmarks.panels import NOISES, add_changes, noise


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("kind", NOISES)
def test_finds_several_changes(rng, kind):
    X = noise(rng, 600, 30, kind)
    true = add_changes(rng, X, 4, 3, 5)
    assert hdcp.detect(X).locations == pytest.approx(true, abs=2)


def test_finds_a_pulse_that_binary_segmentation_misses(rng):
    X = rng.standard_normal((1000, 20))
    X[500:510, :4] += 2
    assert hdcp.detect(X).locations == pytest.approx([500, 510], abs=1)
    assert hdcp.binary_segmentation(X, hdcp.multivariate_test).locations == []


def test_a_long_series_is_refined_to_the_row(rng):
    X = rng.standard_normal((30_000, 4))
    X[12_345:12_395] += 3
    X[29_980:] -= 3
    assert hdcp.detect(X).locations == pytest.approx([12_345, 12_395, 29_980], abs=1)


def test_a_huge_change_does_not_hide_a_small_one(rng):
    X = rng.standard_normal((300, 1)) + np.repeat([0, 2, 1e6], 100)[:, None]
    assert hdcp.detect(X).locations == pytest.approx([100, 200], abs=3)


@pytest.mark.parametrize("lengths", [(37, 63), (30, 40, 30), (20,) * 8])
def test_noise_free_steps(lengths):
    X = np.repeat(np.resize([0.1, 0.7], len(lengths)), lengths)
    assert hdcp.detect(X).locations == np.cumsum(lengths)[:-1].tolist()


def test_an_outlier_and_a_volatile_spell_are_no_change(rng):
    X = rng.standard_normal((500, 20))
    X[100] += 100
    X[300:340] *= 4
    assert hdcp.detect(X).locations == []


def test_a_bad_tick_does_not_hide_a_change(rng):
    X = rng.standard_normal(300) + np.repeat([0, 2], 150)
    X[80] = 1e6
    assert hdcp.detect(X).locations == pytest.approx([150], abs=3)
    assert hdcp.adaptive_test(X).pvalue == 0.001


def test_reports_shift_and_changed_series_under_a_factor(rng):
    X = pd.DataFrame(noise(rng, 400, 30, "factor")).add_prefix("s")
    X.iloc[150:, [3, 8]] += [3, -2]
    found = hdcp.detect(X)
    assert found.changes["moved"][0][:2] == ["s3", "s8"]
    assert len(found.changes["moved"][0]) <= 3
    assert found.shifts.iloc[0][["s3", "s8", "s0"]].tolist() == pytest.approx([3, -2, 0], abs=0.6)


def test_a_direction_finds_a_change_too_faint_without_it(rng):
    X = rng.standard_normal((200, 2000))
    X[100:] += 0.025
    assert hdcp.detect(X, n_resamples=39).locations == []
    assert hdcp.detect(X, np.ones(2000), n_resamples=39).locations == pytest.approx([100], abs=10)


def test_a_wide_panel_forms_no_d_by_d_matrix(rng):
    X = noise(rng, 20, 10_000, "factor")
    tracemalloc.start()
    hdcp.detect(X, n_resamples=19)
    hdcp.projection_test(X, scale="factor")
    hdcp.panel_test(X, scale="factor")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 10_000**2 / 10
