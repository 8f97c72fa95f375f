"""Small seeded versions of benchmarks/calibration.py. Each bound allows three standard errors."""

from functools import partial

import numpy as np
import pytest

import hdcp
from benchmarks.panels import NOISES, add_changes, autoregressive, factor_noise, noise

ALTERNATING = (-1.0) ** np.arange(200)


def rate(rejects, reps):
    rng = np.random.default_rng(0)
    return np.mean([rejects(rng) for _ in range(reps)])


def margin(p, reps):
    return 3 * np.sqrt(p * (1 - p) / reps)


def changed(rng, delta, phi):
    X = factor_noise(rng, 100, 200, phi)
    X[50:] += delta
    return X


@pytest.mark.parametrize(
    "test",
    [
        partial(hdcp.projection_test, scale="factor"),
        partial(hdcp.projection_test, direction=np.eye(20)[:3]),
        hdcp.panel_test,
        partial(hdcp.panel_test, variance="split"),
        partial(hdcp.panel_test, scale="factor"),
        partial(hdcp.multivariate_test, covariance="diagonal"),
        hdcp.adaptive_test,
        *(getattr(hdcp.rivals, name) for name in hdcp.rivals.__all__),
    ],
)
def test_permutation_pvalues_are_uniform_under_a_heavy_tailed_factor(test):
    rng = np.random.default_rng(0)
    pvalues = np.array(
        [test(factor_noise(rng, 24, 20, 1, "t3"), n_resamples=19, rng=rng).pvalue for _ in range(300)]
    )
    for level in (0.05, 0.25):
        assert np.mean(pvalues <= level) == pytest.approx(level, abs=margin(level, 300))


@pytest.mark.parametrize(
    "test",
    [
        partial(hdcp.projection_test, variance="long-run"),
        partial(hdcp.panel_test, variance="long-run"),
        partial(hdcp.adaptive_test, serial=True),
    ],
)
@pytest.mark.parametrize("rho", [0.7, np.linspace(-0.3, 0.7, 20)])
def test_serial_options_hold_their_level(test, rho):
    size = rate(
        lambda rng: test(autoregressive(rng, 200, 20, rho, 0.5), n_resamples=19, rng=rng).pvalue <= 0.05, 100
    )
    assert size <= 0.08 + margin(0.08, 100)


def test_factor_scaling_recovers_the_oracles_power():
    delta = 0.05 * (1 + ALTERNATING) / np.sqrt(2)
    test = partial(hdcp.projection_test, direction=delta, scale="factor", n_resamples=99)
    assert rate(lambda rng: test(changed(rng, delta, 1), rng=rng).pvalue <= 0.05, 150) >= 0.52 - margin(
        0.52, 150
    )


@pytest.mark.parametrize(
    ("test", "delta", "target"),
    [
        (partial(hdcp.panel_test, scale="factor"), 0.12 * ALTERNATING, 0.78),
        (hdcp.adaptive_test, 0.12 * ALTERNATING, 0.65),
        (hdcp.adaptive_test, 1.1 * np.eye(200)[0], 0.65),
        (hdcp.adaptive_test, 0.7, 0.65),
    ],
)
def test_power_under_a_common_factor(test, delta, target):
    power = rate(lambda rng: test(changed(rng, delta, 1), n_resamples=59, rng=rng).pvalue <= 0.05, 60)
    assert power >= target - margin(target, 60)


@pytest.mark.parametrize(
    "test",
    [
        partial(hdcp.projection_test, direction=np.resize(ALTERNATING, 3000), scale="factor"),
        partial(hdcp.panel_test, scale="factor"),
        hdcp.adaptive_test,
        partial(hdcp.adaptive_test, serial=True),
    ],
)
@pytest.mark.parametrize("size", [1, 1000])
def test_a_large_change_is_not_lost_as_a_factor_or_as_dependence(test, size):
    X = factor_noise(np.random.default_rng(0), 40, 3000, 1)
    X[20:] += size * np.resize(ALTERNATING, 3000)
    result = test(X, n_resamples=99)
    assert (result.pvalue, result.location) == (0.01, 20)


@pytest.mark.parametrize("kind", NOISES)
def test_detect_is_quiet_on_noise(kind):
    alarms = rate(
        lambda rng: bool(hdcp.detect(noise(rng, 100, 20, kind), n_resamples=39, rng=rng).locations), 100
    )
    assert alarms <= 0.07 + margin(0.07, 100)


def test_intervals_cover_the_location():
    def covers(rng):
        X = noise(rng, 120, 10, "factor")
        (true,) = add_changes(rng, X, 1, 3, 1.8)
        changes = hdcp.detect(X, n_resamples=39, rng=rng).changes
        return ((changes["ci_low"] <= true) & (true <= changes["ci_high"])).any()

    assert rate(covers, 100) >= 0.92 - margin(0.92, 100)
