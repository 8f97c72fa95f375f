import numpy as np
import pytest

import hdcp
from hdcp import simulation as sim
from hdcp import theory
from hdcp.planning import detectable_change, power, required_length

DESIGNS = [
    {},
    {"variance": "known", "theta": 0.1},
    {"method": "permutation", "theta": 0.7},
    {"test": "panel", "d": 200},
    {"test": "panel", "d": 10, "n_changed": 2, "alpha": 0.01},
    {"test": "multivariate", "d": 4},
]
every_design = pytest.mark.parametrize("options", DESIGNS, ids=str)


def test_power_at_100_rows_matches_an_independent_simulation():
    np.testing.assert_allclose(power([0, 0.4], 100, variance="known"), [0.036, 0.38], atol=0.01)
    assert power(0.4, 100) == pytest.approx(0.37, abs=0.01)


@pytest.mark.parametrize(
    ("T", "theta", "variance", "size"),
    [(20, 0.5, "known", 1.2), (20, 0.5, "pooled", 1.4), (60, 0.2, "pooled", 1.1), (300, 0.9, "known", 0.7)],
)
def test_the_asymptotic_projection_test(T, theta, variance, size):
    model = theory.Model(T, theory.Noise.independent(d=1), size, theory.abrupt(theta))
    scenario = sim.Scenario(model, {"test": sim.Projection([1], variance)})
    simulated = sim.power(scenario, reps=8000, size_corrected=False, n_jobs=1).rate[0]
    assert power(size, T, theta=theta, variance=variance) == pytest.approx(simulated, abs=0.03)


@pytest.mark.parametrize(
    ("test", "T", "d", "options"),
    [
        ("projection", 20, None, {"method": "permutation"}),
        ("panel", 20, 10, {}),
        ("multivariate", 40, 5, {}),
    ],
)
def test_the_real_tests_have_the_planned_power(test, T, d, options):
    size = detectable_change(T, power=0.85, test=test, d=d, **options)
    rng, series, run = np.random.default_rng(0), d or 1, getattr(hdcp, f"{test}_test")
    panels = rng.standard_normal((1200, T, series))
    panels[:, T // 2 :] += size / np.sqrt(series)
    rate = np.mean([run(X, n_resamples=199, rng=rng, **options).pvalue <= 0.05 for X in panels])
    assert rate == pytest.approx(0.85, abs=0.04)


def test_a_change_in_few_series_inflates_their_variances():
    T, d, size = 30, 20, 2.5
    grid = [
        sim.Scenario(
            theory.Model(T, theory.Noise.independent(d=d), size / m**0.5 * (np.arange(d) < m)),
            {"panel": sim.Panel("pooled")},
        )
        for m in (1, d)
    ]
    simulated = sim.power(grid, reps=6000, size_corrected=False, n_jobs=1).rate
    planned = [power(size, T, test="panel", d=d, method="asymptotic", n_changed=m) for m in (1, d)]
    np.testing.assert_allclose(planned, simulated, atol=0.03)
    assert planned[0] < planned[1] - 0.1


@pytest.mark.parametrize("options", [{}, {"variance": "known"}, {"method": "permutation"}])
def test_long_samples_reach_the_limiting_power(options):
    signals = np.array([0, 3, 6, 9])
    planned = power(signals / 1e3, 10**6, theta=0.3, **options)
    np.testing.assert_allclose(planned, theory.limiting_power(signals, theta=0.3), atol=0.002)


@pytest.mark.parametrize("options", [{}, {"test": "panel", "d": 100_000}, {"test": "multivariate", "d": 3}])
def test_permutation_tests_have_their_level(options):
    assert power(0, 25, alpha=0.1, method="permutation", **options) == pytest.approx(0.1, abs=1e-5)


@every_design
def test_power_grows_with_the_size(options):
    rates = power([0, 0.3, 0.6, 1, 2, 4, 1e3, np.inf], 120, **options)
    assert (np.diff(rates) >= -1e-9).all()
    assert rates[-1] == pytest.approx(1)


@pytest.mark.parametrize("options", [*DESIGNS[:2], *DESIGNS[-2:]], ids=str)
def test_the_three_functions_agree(options):
    size = detectable_change(40, power=0.9, **options)
    assert power(size, 40, **options) == pytest.approx(0.9, abs=1e-5)
    T = required_length(1.01 * size, power=0.9, **options)
    assert power(1.01 * size, T - 1, **options) < 0.9 <= power(1.01 * size, T, **options)
    assert abs(T - 40) <= 6


def test_a_short_sample_hides_any_change_near_its_end():
    # With pooled variance the statistic of a noise-free step is T θ(1−θ) = 1.8, below the critical 1.844.
    assert hdcp.projection_test(np.arange(20) >= 2).pvalue > 0.05
    assert detectable_change(20, theta=0.1) == np.inf


def test_the_length_is_never_below_what_can_be_planned():
    assert required_length(50) == 20
    assert required_length(50, test="multivariate", d=30) == 120


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: power(-1, 100), "size .* got -1"),
        (lambda: power(1, 19), "at least 20"),
        (lambda: power(1, 50.5), "whole number"),
        (lambda: power(1, 100, test="adaptive"), "test must be one of"),
        (lambda: power(1, 100, variance="split"), "variance must be one of"),
        (lambda: power(1, 100, theta=50), "theta"),
        (lambda: power(1, 100, d=200), "leave d out"),
        (lambda: power(1, 100, test="panel"), "d, the number of series"),
        (lambda: power(1, 100, test="panel", d=5, n_changed=6), "at most d"),
        (lambda: power(1, 100, test="panel", d=5, variance="known"), "method='asymptotic'"),
        (lambda: power(1, 100, n_changed=1), "leave it out"),
        (lambda: power(1, 100, test="multivariate", d=50), "at least 200"),
        (lambda: detectable_change(100, power=80), "power must be"),
        (lambda: detectable_change(100, power=0.05), "must exceed alpha"),
        (lambda: required_length(0), "plan for a larger change"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
