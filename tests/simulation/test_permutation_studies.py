"""Studies of permutation tests: early stopping, and size correction of combined tests."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import hdcp
from hdcp import simulation as sim
from hdcp import theory
from hdcp.beyond.permutation import EarlyStop, by_permutation, early_stop

MODEL = theory.Model(40, theory.Noise.mixed(1, 0.7, d=12), delta=0.25)
PANEL = partial(hdcp.panel_test, n_resamples=99)
TESTS = {
    "panel": PANEL,
    "factor panel": partial(PANEL, scale="factor"),
    "factor projection": partial(hdcp.projection_test, scale="factor", n_resamples=99),
    "adaptive": partial(hdcp.adaptive_test, n_resamples=99),
    "divided p-value": lambda X: replace(result := PANEL(X), pvalue=result.pvalue / 8),
    "two tests": lambda X: max(PANEL(X[:, :6]), PANEL(X[:, 6:]), key=lambda result: result.pvalue),
}


def panels(model, reps):
    """The very panels of a study with the default seed."""
    seen = []
    sim.statistics(sim.Scenario(model, {"spy": lambda X: seen.append(X) or 0}), reps=reps, n_jobs=1)
    return seen


@pytest.mark.parametrize("name", TESTS)
def test_stopping_early_changes_no_decision(name):
    in_full = np.mean([TESTS[name](X).pvalue <= 0.1 for X in panels(MODEL, 40)])
    scenario = sim.Scenario(MODEL, {name: TESTS[name]})
    assert 0 < in_full < 1
    assert sim.power(scenario, reps=40, alpha=0.1, size_corrected=False, n_jobs=1).rate.item() == in_full


def test_a_statistic_made_from_the_pvalue_gets_all_its_permutations():
    def by_pvalue(X):
        return replace(result := PANEL(X), statistic=-result.pvalue)

    found = sim.statistics(sim.Scenario(MODEL, {"test": by_pvalue}), reps=5, n_jobs=1)
    assert found.statistic.tolist() == [-PANEL(X).pvalue for X in panels(MODEL, 5)]


def test_a_hopeless_statistic_stops_near_the_fiftieth_of_999_permutations():
    counts = []

    def statistic(copies):
        counts.append(len(copies))
        return np.ones((len(copies), 1))

    token = early_stop.set(EarlyStop(0.05))
    pvalue = by_permutation(statistic, np.zeros(1), np.zeros((10, 1)), 999, rng=0)
    early_stop.reset(token)
    assert 50 <= sum(counts) < 70
    assert pvalue.value == 1


@pytest.mark.parametrize(
    ("name", "noise", "delta"),
    [
        ("adaptive", theory.Noise.independent(d=100), 1.4 * np.eye(100)[0]),
        ("factor panel", theory.Noise.mixed(1, 1, d=30), 0.3 * (-1.0) ** np.arange(30)),
        ("factor projection", theory.Noise.mixed(1, np.linspace(0, 2, 30)), 0.4),
    ],
)
def test_size_correction_leaves_an_exact_combined_test_its_power(name, noise, delta):
    scenario = sim.Scenario(theory.Model(60, noise, delta), {name: TESTS[name]})
    corrected, plain = (
        sim.power(scenario, reps=200, size_corrected=flag, n_jobs=1) for flag in (True, False)
    )
    assert 0.4 < plain.rate.item() < 0.97
    assert corrected.rate.item() == pytest.approx(plain.rate.item(), abs=0.1)


def test_tied_pvalues_still_give_exactly_the_level_without_a_change():
    scenario = sim.Scenario(
        theory.Model(40, MODEL.noise), {"test": partial(hdcp.adaptive_test, n_resamples=9)}
    )
    assert sim.power(scenario, reps=60, n_jobs=1).rate.item() == 0.05
