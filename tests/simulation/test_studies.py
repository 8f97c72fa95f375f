import tracemalloc
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import hdcp
from hdcp import simulation as sim
from hdcp import theory

S, DIRECTION = np.linspace(0.5, 2, 7), np.arange(7.0)
NOISE = theory.Noise.mixed(S, 0.7, innovations=theory.Innovations("t", 5))
MODEL = theory.Model(30, NOISE, 0.4 * np.cos(DIRECTION), theory.gradual(), mu=5)
TAU_SQUARED = np.sum((S * DIRECTION) ** 2) + (0.7 * DIRECTION.sum()) ** 2
PROJECTION = partial(hdcp.projection_test, direction=DIRECTION, method="permutation", n_resamples=1)
PANEL = partial(hdcp.panel_test, n_resamples=1)


@pytest.mark.parametrize(
    ("built_in", "public"),
    [
        (sim.Projection(DIRECTION), partial(PROJECTION, variance=TAU_SQUARED)),
        (sim.Projection(DIRECTION, "pooled", weight=0.3), partial(PROJECTION, weight=0.3)),
        (
            sim.Projection(DIRECTION, "split", change="epidemic"),
            partial(PROJECTION, variance="split", change="epidemic"),
        ),
        (sim.Panel(), partial(PANEL, variance=S**2 + 0.49)),
        (sim.Panel("noise", functional="sum"), partial(PANEL, variance=S**2, functional="sum")),
        (sim.Panel("pooled"), PANEL),
        (sim.Panel("split"), partial(PANEL, variance="split")),
    ],
)
def test_simulated_statistics_equal_the_public_tests_on_the_same_panels(built_in, public):
    table = sim.statistics(sim.Scenario(MODEL, {"built-in": built_in, "public": public}), reps=10, n_jobs=1)
    values = table.pivot(index="rep", columns="test", values="statistic")
    np.testing.assert_allclose(values["built-in"], values["public"], atol=1e-10)


def grid():
    tests = {"p": sim.Projection(np.ones(40), "split"), "r": sim.RandomProjection(), "v": sim.Panel("pooled")}
    models = [
        theory.Model(30, theory.Noise.mixed(1, phi, d=40), delta) for phi in (0, 1) for delta in (0.1, 0.3)
    ]
    return [sim.Scenario(model, tests, x=i) for i, model in enumerate(models)]


@pytest.mark.parametrize(("n_jobs", "batch_size"), [(1, 1), (2, 3), (3, None)])
def test_results_ignore_workers_and_batch_size(n_jobs, batch_size):
    expected = sim.statistics(grid(), reps=100, n_jobs=1)
    found = sim.statistics(grid(), reps=100, n_jobs=n_jobs, batch_size=batch_size)
    pd.testing.assert_frame_equal(found, expected, check_exact=True)


def test_another_seed_gives_other_draws():
    first, second = (
        sim.statistics(grid(), reps=5, rng=seed).query("test == 'p'").statistic for seed in (0, 1)
    )
    assert not set(first) & set(second)


def test_a_known_variance_gives_the_gaussian_rates():
    model = theory.Model(4, theory.Noise.independent(d=1), delta=2)
    scenario = sim.Scenario(model, {"z": lambda X: X[2:].mean() - X[:2].mean()})  # N(Δ, 1)
    size = sim.size(scenario, reps=4000, critical_values={"z": norm.isf(0.05)}, n_jobs=1).iloc[0]
    power = sim.power(scenario, reps=4000, n_jobs=1).iloc[0]
    assert size.rate == pytest.approx(0.05, abs=3 * size.se)
    rate, slope = norm.sf(norm.isf(0.05) - 2), norm.pdf(norm.isf(0.05) - 2) / norm.pdf(norm.isf(0.05))
    assert power.rate == pytest.approx(rate, abs=3 * power.se)
    # The change only adds 2, so every false alarm is also a detection.
    variance = rate * (1 - rate) + slope**2 * 0.05 * 0.95 - 2 * slope * 0.05 * (1 - rate)
    assert power.se == pytest.approx(np.sqrt(variance / 4000), rel=0.2)


def test_a_result_rejects_at_a_pvalue_equal_to_alpha():
    model = theory.Model(30, theory.Noise.independent(d=2), delta=50)
    scenario = sim.Scenario(model, {"panel": partial(hdcp.panel_test, n_resamples=19)})
    assert sim.power(scenario, reps=5, size_corrected=False, n_jobs=1).rate[0] == 1


def test_memory_does_not_grow_with_the_repetitions():
    def peak(reps):
        scenario = sim.Scenario(theory.Model(50, theory.Noise.independent(d=50)), {"panel": sim.Panel()})
        tracemalloc.start()
        sim.statistics(scenario, reps=reps, n_jobs=1, batch_size=20)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(2400) < 1.5 * peak(240)


def test_repeat_is_the_same_in_worker_processes():
    assert sim.repeat(np.random.Generator.random, reps=9, n_jobs=2) == sim.repeat(
        lambda g: g.random(), reps=9, n_jobs=1
    )


@pytest.mark.parametrize(
    ("study", "message"),
    [
        (lambda: sim.size([]), "grid is empty"),
        (lambda: sim.power(grid(), reps=5), "at least 20"),
        (lambda: sim.size(sim.Scenario(MODEL, {"max": np.max}), n_jobs=1), "critical_values"),
        (lambda: sim.statistics(sim.Scenario(MODEL, {"bad": lambda X: np.nan}), reps=2, n_jobs=1), "NaN"),
        (lambda: sim.Scenario(MODEL, {"p": sim.Projection([1, 2])}), "7 finite numbers"),
        (lambda: sim.Scenario(MODEL, {"p": sim.Panel()}, rate=1), "own columns"),
    ],
)
def test_bad_studies(study, message):
    with pytest.raises(ValueError, match=message):
        study()
