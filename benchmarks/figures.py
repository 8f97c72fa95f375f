"""Figures 2.1 to 2.5, by hdcp and by plain vectorised NumPy that draws afresh at each point."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from benchmarks.panels import Floats
from hdcp import simulation as sim
from hdcp import theory

T, D, REPS = 100, 200, 1000
PHIS = np.linspace(0, 1, 11)


class Point(NamedTuple):
    noise: theory.Noise
    delta: Floats
    directions: list[Floats]
    projection_variances: tuple[str, ...] = ("known",)
    panel_variances: tuple[str, ...] = ("known",)


def _oracles(noise: theory.Noise, delta: Floats) -> list[Floats]:
    return [theory.oracle(delta, noise), theory.quasi_oracle(delta, noise), delta]


def points(figure: str) -> Iterator[Point]:
    ones, angled, estimated = np.ones(D), theory.direction_at_angle, ("known", "pooled")
    if figure == "2.1":
        for noise in (theory.Noise.mixed(1, phi, d=D) for phi in PHIS):
            variances = ("known", "pooled", "split")
            yield Point(
                noise, 0 * ones, _oracles(noise, angled(D, np.pi / 4)), variances, (*variances, "noise")
            )
    elif figure == "2.2":
        for angle in np.linspace(0, np.pi / 2, 17):
            yield Point(theory.Noise.independent(d=D), 0.05 * ones, [angled(D, angle)])
    elif figure == "2.3":
        for d in (2, 5, 10, 20, 50, 100, 200, 500, 1000):
            yield Point(
                theory.Noise.independent(d=d),
                np.full(d, np.sqrt(0.5 / d)),
                [np.ones(d), angled(d, np.pi / 4)],
            )
    elif figure == "2.4":
        for angle in np.pi * np.array([0, 1 / 8, 1 / 4, 1 / 2]):
            for noise in (theory.Noise.mixed(1, phi, d=D) for phi in PHIS):
                yield Point(
                    noise,
                    0.05 * angled(D, angle),
                    _oracles(noise, angled(D, angle)),
                    panel_variances=estimated,
                )
    else:
        change = angled(D, np.pi / 4)
        for noise in (theory.Noise.mixed(0.5 + np.arange(1, D + 1) / D, phi) for phi in (0, 0.5, 1)):
            for size in np.linspace(0, 0.5, 21):
                yield Point(noise, size * change, _oracles(noise, change), panel_variances=estimated)


def by_hdcp(figure: str, n_jobs: int = -1, reps: int = REPS) -> None:
    grid = []
    for point in points(figure):
        tests = [sim.Projection(p, v) for p in point.directions for v in point.projection_variances]
        tests += [
            *map(sim.RandomProjection, point.projection_variances),
            *map(sim.Panel, point.panel_variances),
        ]
        grid.append(
            sim.Scenario(theory.Model(T, point.noise, point.delta), {str(i): t for i, t in enumerate(tests)})
        )
    (sim.size if figure == "2.1" else sim.power)(grid, reps=reps, n_jobs=n_jobs)


def by_plain_numpy(figure: str) -> None:
    """One draw per grid point, plus one without a change for each noise, to correct the size."""
    rng, calibrated = np.random.default_rng(0), set()
    for point in points(figure):
        key = (point.noise.d, point.noise.variances[0])
        if figure != "2.1" and key not in calibrated:
            calibrated.add(key)
            _plain_statistics(rng, point._replace(delta=0 * point.delta))
        _plain_statistics(rng, point)


def _plain_statistics(rng: np.random.Generator, point: Point) -> list[Floats]:
    noise, x = point.noise, np.arange(1, T + 1) / T
    X = rng.standard_normal((REPS, T, noise.d)) * noise.s
    if noise.loadings.any():
        X += rng.standard_normal((REPS, T, 1)) * noise.loadings[:, 0]
    X[:, T // 2 :] += point.delta
    random = rng.standard_normal((REPS, noise.d, 1))
    projected = np.concatenate([X @ np.transpose(point.directions), X @ random], axis=2)
    squares = _squared_cusum(projected)
    statistics = [
        (squares / _variance(projected, squares, v, 1.0)).max(axis=1) for v in point.projection_variances
    ]
    squares = _squared_cusum(X)
    for name in point.panel_variances:
        total = (squares / _variance(X, squares, name, noise.variances)).sum(axis=2)
        statistics.append((total - noise.d * x * (1 - x)).max(axis=1) / np.sqrt(noise.d))
    return statistics


def _squared_cusum(X: Floats) -> Floats:
    return np.cumsum(X - X.mean(axis=1, keepdims=True), axis=1) ** 2 / T


def _variance(X: Floats, squares: Floats, name: str, known: Floats | float) -> Floats | float:
    if name in ("known", "noise"):
        return known
    pooled = X.var(axis=1, keepdims=True)
    if name == "pooled":
        return pooled
    k = squares.argmax(axis=1, keepdims=True) + 1
    return pooled - squares.max(axis=1, keepdims=True) * T / (k * (T - k))
