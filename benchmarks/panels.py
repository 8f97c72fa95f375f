"""Simulated panels, written without hdcp so that its own code does not set the exam."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.signal import lfilter

Floats = NDArray[np.float64]
NOISES = ("independent", "factor", "t3", "AR(1)")
_BURN_IN = 50


def factor_noise(rng: np.random.Generator, T: int, d: int, phi: float, law: str = "Gaussian") -> Floats:
    """Case C.3 with s = 1 and Φ = φ·1."""
    eta = rng.standard_t(3, (T, d + 1)) / np.sqrt(3) if law == "t3" else rng.standard_normal((T, d + 1))
    return eta[:, :d] + phi * eta[:, d:]


def autoregressive(rng: np.random.Generator, T: int, d: int, rho: ArrayLike, phi: float = 0.0) -> Floats:
    """AR(1) series with the variance of their innovations, which follow `factor_noise`."""
    innovations = factor_noise(rng, T + _BURN_IN, d, phi)
    pairs = zip(np.broadcast_to(rho, d), innovations.T, strict=True)
    return np.column_stack([lfilter([np.sqrt(1 - r**2)], [1, -r], e)[_BURN_IN:] for r, e in pairs])


def _filtered(rng: np.random.Generator, T: int, d: int, ma: ArrayLike, ar: ArrayLike) -> Floats:
    """Standard normal innovations through a linear filter that has run for T rows already."""
    return lfilter(ma, ar, rng.standard_normal((2 * T, d)), axis=0)[T:]


def _garch(rng: np.random.Generator, T: int, d: int) -> Floats:
    X, variance = rng.standard_normal((T + _BURN_IN, d)), np.ones(d)
    for row in X:
        row *= np.sqrt(variance)
        variance = 0.02 + 0.1 * row**2 + 0.88 * variance
    return X[_BURN_IN:]


def _louder(rng: np.random.Generator, T: int, d: int, n_loud: int | None = None) -> Floats:
    X = rng.standard_normal((T, d))
    X[3 * T // 4 :, :n_loud] *= 3
    return X


def _long_memory(rng: np.random.Generator, T: int, d: int) -> Floats:
    lags = np.arange(1, 2 * T)
    return _filtered(rng, T, d, np.cumprod(np.append(1, (lags - 1 + 0.2) / lags)), [1])


def _one_walk(rng: np.random.Generator, T: int, d: int) -> Floats:
    X = rng.standard_normal((T, d))
    X[:, 0] += 0.2 * rng.standard_normal(T).cumsum()
    return X


_white = partial(factor_noise, phi=0.0)
_ar2 = partial(_filtered, ma=[1], ar=[1, -0.3, -0.4])
GROUPS: dict[str, dict[str, Callable[[np.random.Generator, int, int], Floats]]] = {
    "Plain": {
        "independent": _white,
        "factor": partial(factor_noise, phi=1.0),
        "t3": partial(_white, law="t3"),
        "counts": lambda rng, T, d: rng.poisson(2.0, (T, d)).astype(float),
        "AR(1)": partial(autoregressive, rho=0.5),
    },
    "Uneven variance": {"GARCH": _garch, "one louder": partial(_louder, n_loud=1), "all louder": _louder},
    "Short memory": {
        "AR(2)": _ar2,
        "ARMA(1,1)": partial(_filtered, ma=[1, -0.5], ar=[1, -0.85]),
        "AR(1) factor": lambda rng, T, d: _white(rng, T, d) + _filtered(rng, T, 1, [1], [1, -0.7]),
        "AR(2) and a factor": lambda rng, T, d: _ar2(rng, T, d) + _filtered(rng, T, 1, [1], [1, -0.7]),
    },
    "Slow": {
        "drift": lambda rng, T, d: _white(rng, T, d) + _filtered(rng, T, d, [0.15], [1, -0.95]),
        "long memory": _long_memory,
        "random walks": lambda rng, T, d: _white(rng, T, d).cumsum(axis=0),
        "trends": lambda rng, T, d: _white(rng, T, d) + np.outer(np.arange(T) / T, rng.normal(0, 3, d)),
        "one walk": _one_walk,
    },
}


def noise(rng: np.random.Generator, T: int, d: int, kind: str) -> Floats:
    """A change-free panel of any kind in `GROUPS`; docs/calibration.md defines them."""
    return next(group[kind] for group in GROUPS.values() if kind in group)(rng, T, d)


def add_changes(rng: np.random.Generator, X: Floats, count: int, n_moving: int, norm: float) -> list[int]:
    """Add roughly evenly spaced changes, each with random signs on its own random series."""
    T, d = X.shape
    gap = T // (count + 1)
    locations = [gap * (i + 1) + int(rng.integers(-gap // 4, gap // 4 + 1)) for i in range(count)]
    for k in locations:
        X[k:, rng.choice(d, n_moving, replace=False)] += (
            rng.choice([-1, 1], n_moving) * norm / np.sqrt(n_moving)
        )
    return locations


def f1_score(found: list[int], true: list[int], margin: int = 5) -> float:
    """True changes are more than two margins apart, so no estimate can match two of them."""
    hits = sum(any(abs(k - t) <= margin for k in found) for t in true)
    return 2 * hits / (len(found) + len(true))
