"""Round-off decides no rate, and a larger change in the direction tested never has less power."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import hdcp
from hdcp import simulation as sim
from hdcp import theory
from hdcp.core.ties import exceeds, largest_first, ranks


@pytest.mark.parametrize("seed", range(8))
def test_a_blind_test_has_exactly_its_size(seed):
    delta = 0.2 * theory.direction_at_angle(50, np.pi / 2)
    tests = {"known": sim.Projection(np.ones(50)), "own": lambda X: X[50:].mean() - X[:50].mean()}
    scenario = sim.Scenario(theory.Model(100, theory.Noise.independent(d=50), delta), tests)
    table = sim.power(scenario, reps=200, rng=seed, n_jobs=1)
    assert table[["rate", "se"]].to_numpy().tolist() == [[0.05, 0], [0.05, 0]]


def test_a_statistic_with_two_values_keeps_its_level():
    scenario = sim.Scenario(theory.Model(10, theory.Noise.independent(d=1)), {"sign": lambda X: X[0, 0] > 0})
    assert sim.power(scenario, reps=100, n_jobs=1).rate.item() == 0.05


def test_a_statistic_tied_with_its_critical_value_does_not_reject():
    scenario = sim.Scenario(theory.Model(10, theory.Noise.independent(d=1)), {"sum": lambda X: 0.1 + 0.2})
    assert sim.size(scenario, reps=5, critical_values={"sum": 0.3}, n_jobs=1).rate.item() == 0


def test_the_rule_for_ties():
    values = np.array([0.3, np.inf, 0.1 + 0.2, -1e-17, 0.3 + 1e-8, 1e-17, np.inf])
    assert ranks(values).tolist() == [1, 3, 1, 0, 2, 0, 3]
    assert largest_first(values).tolist() == [1, 6, 4, 0, 2, 3, 5]
    assert exceeds(values, 0.3).tolist() == [False, True, False, False, True, False, True]


D = 12
PROJECTION, PANEL, MULTIVARIATE, ADAPTIVE = (
    partial(test, n_resamples=39)
    for test in (hdcp.projection_test, hdcp.panel_test, hdcp.multivariate_test, hdcp.adaptive_test)
)
FORMS = [{}, {"functional": "sum"}, {"weight": 0.25}]
OPTIONS = {
    PROJECTION: [
        *FORMS,
        {"functional": "sum-abs"},
        {"change": "epidemic"},
        {"method": "permutation"},
        {"direction": [np.ones(D), np.eye(D)[0]]},
        *({"scale": scale} for scale in ("diagonal", "full", "factor", np.eye(D))),
        *({"variance": variance} for variance in ("split", "long-run", D)),
        {"scale": "factor", "method": "asymptotic"},
    ],
    PANEL: [*FORMS, {"scale": "factor"}, *({"variance": variance} for variance in ("split", "long-run", 1))],
    MULTIVARIATE: [*FORMS, *({"covariance": matrix} for matrix in ("diagonal", "long-run", np.eye(D)))],
    ADAPTIVE: [{}, {"direction": np.ones(D)}, {"season": 4}, {"serial": True}],
    **{
        partial(getattr(hdcp.rivals, name), n_resamples=39): [{}, {"sigma": 1}]
        for name in hdcp.rivals.__all__
    },
}
TESTS = {
    f"{test.func.__name__} {position} {' '.join(options)}": partial(test, **options)
    for test, choices in OPTIONS.items()
    for position, options in enumerate(choices)
} | {
    "random": sim.RandomProjection("pooled"),
    **{f"Projection {name}": sim.Projection(np.ones(D), name) for name in ("known", "pooled", "split")},
    **{f"Panel {name}": sim.Panel(name) for name in ("known", "noise", "pooled", "split")},
    "combined now and then": lambda X: replace(result := PANEL(X), combined=result.statistic > 3),
}


@pytest.mark.parametrize("name", TESTS)
def test_power_does_not_fall_as_the_change_grows(name):
    noise = theory.Noise.independent(d=D)
    grid = [
        sim.Scenario(theory.Model(60, noise, shift), {name: TESTS[name]}) for shift in (0.3, 0.6, 1, 3, 100)
    ]
    rates = sim.power(grid, reps=30, alpha=0.1, n_jobs=1).rate.to_numpy()
    assert (np.maximum.accumulate(rates) - rates).max() < 0.07  # two repetitions
    assert rates[-1] > 0.9


def test_a_change_that_counts_as_a_factor_keeps_its_power():
    tests = {"factor": partial(PANEL, scale="factor")}
    noise = theory.Noise.independent(d=30)
    grid = [sim.Scenario(theory.Model(60, noise, shift), tests) for shift in (0.3, 0.6, 1)]
    assert sim.power(grid, reps=100, n_jobs=1).rate.min() > 0.85
