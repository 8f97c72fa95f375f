"""Level, power and coverage of the methods that go beyond the paper. Level 5% throughout."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import hdcp
from benchmarks.panels import Floats, add_changes, autoregressive, factor_noise, noise
from hdcp.simulation import repeat

REPS, ALPHA, T, D = 1000, 0.05, 100, 200
ONES, ALTERNATING = np.ones(D), (-1.0) ** np.arange(D)
Tests = dict[str, Callable[..., Any]]
Draw = Callable[[np.random.Generator], Floats]


def rejection_rates(draw: Draw, tests: Tests, n_resamples: int, seed: int, reps: int = REPS) -> pd.Series:
    def rejections(rng: np.random.Generator) -> list[bool]:
        X = draw(rng)
        return [test(X, n_resamples=n_resamples, rng=rng).pvalue <= ALPHA for test in tests.values()]

    return pd.Series(np.mean(repeat(rejections, reps=reps, rng=seed), axis=0), list(tests))


def permutation_size() -> pd.DataFrame:
    """19 permutations give a test of exact level 5%, at a fiftieth of the default's cost."""
    tests = {
        "projection": partial(hdcp.projection_test, method="permutation"),
        "projection, factor": partial(hdcp.projection_test, scale="factor"),
        "projection, 3 directions": partial(
            hdcp.projection_test, direction=[ONES, ALTERNATING, np.eye(D)[0]]
        ),
        "panel": hdcp.panel_test,
        "panel, split variance": partial(hdcp.panel_test, variance="split"),
        "panel, factor": partial(hdcp.panel_test, scale="factor"),
        "multivariate, diagonal": partial(hdcp.multivariate_test, covariance="diagonal"),
        "multivariate, 20 series": lambda X, **kw: hdcp.multivariate_test(
            X[:, :20], method="permutation", **kw
        ),
        "adaptive": hdcp.adaptive_test,
        **{name.removesuffix("_test"): getattr(hdcp.rivals, name) for name in hdcp.rivals.__all__},
    }
    settings = [(law, phi) for law in ("Gaussian", "t3") for phi in (0, 1, 2)]
    rates = {
        f"{law}, φ = {phi}": rejection_rates(
            partial(factor_noise, T=T, d=D, phi=phi, law=law), tests, 19, seed
        )
        for seed, (law, phi) in enumerate(settings)
    }
    return pd.DataFrame(rates).reset_index(names="Test")


def serial_size() -> pd.DataFrame:
    tests = {
        "projection, long-run": partial(hdcp.projection_test, variance="long-run"),
        "the same, asymptotic": partial(hdcp.projection_test, variance="long-run", method="asymptotic"),
        "panel, long-run": partial(hdcp.panel_test, variance="long-run"),
        "multivariate, long-run, 6 series": lambda X, **kw: hdcp.multivariate_test(
            X[:, ::9], covariance="long-run", **kw
        ),
        "adaptive, no serial option": hdcp.adaptive_test,
    }
    coefficients = {
        **{f"{rho:g}": rho for rho in (-0.3, 0, 0.3, 0.5, 0.7)},
        "mixed": np.linspace(-0.3, 0.7, 50),
    }
    draws = {
        name: partial(autoregressive, T=200, d=50, rho=rho, phi=0.5) for name, rho in coefficients.items()
    }
    draws["factor only"] = lambda rng: rng.standard_normal((200, 50)) + autoregressive(rng, 200, 1, 0.7)
    rates = {name: rejection_rates(draw, tests, 19, seed) for seed, (name, draw) in enumerate(draws.items())}
    return pd.DataFrame(rates).reset_index(names="Test")


def _changed(rng: np.random.Generator, delta: Floats, phi: float) -> Floats:
    X = factor_noise(rng, T, D, phi)
    X[T // 2 :] += delta
    return X


def power() -> pd.DataFrame:
    tilted, one, ten = (ONES + ALTERNATING) / np.sqrt(2), np.eye(D)[0], ALTERNATING * (np.arange(D) < 10)
    adaptive, guided = hdcp.adaptive_test, partial(hdcp.adaptive_test, direction=ONES)
    cases = [
        (
            "projection, factor",
            "0.05(1 + a)/√2",
            0.05 * tilted,
            1,
            partial(hdcp.projection_test, direction=tilted, scale="factor"),
        ),
        ("panel, factor", "0.12a", 0.12 * ALTERNATING, 1, partial(hdcp.panel_test, scale="factor")),
        *(("adaptive", "0.12a", 0.12 * ALTERNATING, phi, adaptive) for phi in (0, 1)),
        *(("adaptive", "1.1 in one series", 1.1 * one, phi, adaptive) for phi in (0, 1)),
        ("adaptive", "±0.5 in ten series", 0.5 * ten, 0, adaptive),
        ("adaptive", "0.7·1", 0.7 * ONES, 1, adaptive),
        ("adaptive, direction 1", "0.05·1", 0.05 * ONES, 0, guided),
        ("adaptive, direction 1", "0.12a", 0.12 * ALTERNATING, 0, guided),
    ]
    rows = []
    for seed, (name, change, delta, phi, test) in enumerate(cases):
        row = {"Test": name, "Δ": change, "φ": phi}
        for column, multiple, reps in (
            ("Power", 1, REPS if name.startswith("adaptive") else 2 * REPS),
            ("at 2Δ", 2, 100),
            ("at 10Δ", 10, 100),
            ("at 1000Δ", 1000, 100),
        ):
            draw = partial(_changed, delta=multiple * delta, phi=phi)
            row[column] = rejection_rates(draw, {name: test}, 199, seed, reps)[name]
        rows.append(row)
    return pd.DataFrame(rows)


def coverage() -> pd.DataFrame:
    """One change, sized to be found in most panels; the nearest reported change counts."""
    cases = [
        ("independent", 1, 1.4),
        ("independent", D, 2.2),
        ("factor", 10, 2.2),
        ("heavy tails", 10, 1.7),
        ("AR(1)", 10, 3.55),
    ]

    def outcome(kind: str, n_moving: int, norm: float, rng: np.random.Generator) -> tuple[float, float]:
        X = noise(rng, T, D, kind, drawn=True)
        (true,) = add_changes(rng, X, 1, n_moving, norm)
        changes = hdcp.detect(X).changes
        if changes.empty:
            return np.nan, np.nan
        nearest = changes.loc[(changes["location"] - true).abs().idxmin()]
        return nearest["ci_low"] <= true <= nearest["ci_high"], nearest["ci_high"] - nearest["ci_low"] + 1

    rows = []
    for seed, case in enumerate(cases):
        covered, width = np.array(repeat(partial(outcome, *case), reps=REPS // 4, rng=seed), dtype=float).T
        rows.append([*case, np.isfinite(covered).mean(), np.nanmean(covered), np.nanmedian(width)])
    return pd.DataFrame(rows, columns=["Noise", "Series moving", "‖Δ‖", "Found", "Covered", "Median width"])
