"""Simulated panels, written without hdcp so that its own code does not set the exam."""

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


def noise(rng: np.random.Generator, T: int, d: int, kind: str) -> Floats:
    """One of `NOISES`: the factor has φ = 1 and the AR(1) coefficient is 0.5."""
    if kind == "AR(1)":
        return autoregressive(rng, T, d, 0.5)
    return factor_noise(rng, T, d, phi=float(kind == "factor"), law=kind)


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
