"""Simulated panels, written without hdcp so that its own code does not set the exam."""

from collections.abc import Callable
from dataclasses import dataclass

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


@dataclass(frozen=True)
class _Source:
    """Change-free panels. With ``drawn`` each has its own parameters, and otherwise the typical ones."""

    rng: np.random.Generator
    T: int
    d: int
    drawn: bool

    def pick(self, typical: float, low: float, high: float) -> float:
        return float(self.rng.uniform(low, high)) if self.drawn else typical

    def white(self) -> Floats:
        return factor_noise(self.rng, self.T, self.d, phi=0.0)

    def factor(self) -> Floats:
        return factor_noise(self.rng, self.T, self.d, phi=self.pick(1.0, 0.2, 2))

    def heavy_tails(self) -> Floats:
        df = self.pick(3, 2.5, 8)
        return self.rng.standard_t(df, (self.T, self.d + 1))[:, : self.d] * np.sqrt(1 - 2 / df)

    def counts(self) -> Floats:
        return self.rng.poisson(self.pick(2, 0.3, 8), (self.T, self.d)).astype(float)

    def rare_flags(self) -> Floats:
        flags = self.rng.random((self.T, self.d)) < self.pick(0.02, 0.01, 0.1)
        flags[self.rng.integers(self.T), 0] = True  # or the whole panel could be constant
        return flags.astype(float)

    def ar1(self) -> Floats:
        return autoregressive(self.rng, self.T, self.d, rho=self.pick(0.5, -0.3, 0.8))

    def garch(self) -> Floats:
        reaction = self.pick(0.1, 0.04, 0.2)
        persistence = self.pick(0.98, 0.9, 0.99)
        X = self.rng.standard_normal((self.T + _BURN_IN, self.d))
        variance = np.ones(self.d)
        for row in X:
            row *= np.sqrt(variance)
            variance = 1 - persistence + reaction * row**2 + (persistence - reaction) * variance
        return X[_BURN_IN:]

    def louder(self, n_loud: int | None = None) -> Floats:
        X = self.rng.standard_normal((self.T, self.d))
        X[int(self.pick(0.75, 0.2, 0.9) * self.T) :, :n_loud] *= self.pick(3, 1.5, 6)
        return X

    def ar2(self) -> Floats:
        total = self.pick(0.7, 0.4, 0.8)
        second = total * self.pick(4 / 7, 0.1, 0.8)
        return _filtered(self.rng, self.T, self.d, [1], [1, second - total, -second])

    def arma(self) -> Floats:
        ar = self.pick(0.85, 0.5, 0.9)
        return _filtered(self.rng, self.T, self.d, [1, -self.pick(0.5, -0.3, ar - 0.2)], [1, -ar])

    def one_lag(self) -> Floats:
        ar = np.zeros(1 + (int(self.rng.integers(3, 15)) if self.drawn else 7))
        ar[[0, -1]] = 1, -self.pick(0.4, 0.2, 0.6)
        return _filtered(self.rng, self.T, self.d, [1], ar)

    def ar1_factor(self) -> Floats:
        return _filtered(self.rng, self.T, 1, [self.pick(1, 0.5, 1.5)], [1, -self.pick(0.7, 0.3, 0.8)])

    def leads_and_lags(self) -> Floats:
        n_lags = round(self.pick(5, 2, 6))
        signal = self.rng.standard_normal(self.T + n_lags)
        seen = np.column_stack([signal[j % n_lags :][: self.T] for j in range(self.d)])
        return seen + self.pick(0.5, 0.3, 1.5) * self.white()

    def held(self) -> Floats:
        return np.repeat(self.white(), round(self.pick(5, 2, 10)), axis=0)[: self.T]

    def drift(self) -> Floats:
        weight, ar = self.pick(0.15, 0.08, 0.25), self.pick(0.95, 0.9, 0.98)
        return self.white() + _filtered(self.rng, self.T, self.d, [weight], [1, -ar])

    def long_memory(self) -> Floats:
        lags = np.arange(1, 2 * self.T)
        weights = np.cumprod(np.append(1, (lags - 1 + self.pick(0.2, 0.1, 0.4)) / lags))
        return _filtered(self.rng, self.T, self.d, weights, [1])

    def trends(self) -> Floats:
        spread = self.pick(3, 1, 6)
        return self.white() + np.outer(np.arange(self.T) / self.T, self.rng.normal(0, spread, self.d))

    def one_walk(self) -> Floats:
        X = self.rng.standard_normal((self.T, self.d))
        X[:, 0] += self.pick(0.2, 0.1, 0.5) * self.rng.standard_normal(self.T).cumsum()
        return X


GROUPS: dict[str, dict[str, Callable[[_Source], Floats]]] = {
    "Plain": {
        "independent": _Source.white,
        "factor": _Source.factor,
        "heavy tails": _Source.heavy_tails,
        "counts": _Source.counts,
        "rare flags": _Source.rare_flags,
        "AR(1)": _Source.ar1,
    },
    "Uneven variance": {
        "GARCH": _Source.garch,
        "one louder": lambda source: source.louder(n_loud=1),
        "all louder": _Source.louder,
    },
    "Short memory": {
        "AR(2)": _Source.ar2,
        "ARMA(1,1)": _Source.arma,
        "one lag": _Source.one_lag,
        "AR(1) factor": lambda source: source.white() + source.ar1_factor(),
        "AR(2) and a factor": lambda source: source.ar2() + source.ar1_factor(),
        "leads and lags": _Source.leads_and_lags,
        "held": _Source.held,
    },
    "Slow": {
        "drift": _Source.drift,
        "long memory": _Source.long_memory,
        "random walks": lambda source: source.white().cumsum(axis=0),
        "trends": _Source.trends,
        "one walk": _Source.one_walk,
    },
}


def noise(rng: np.random.Generator, T: int, d: int, kind: str, *, drawn: bool = False) -> Floats:
    """A change-free panel of any kind in `GROUPS`; docs/calibration.md defines them."""
    kind = "heavy tails" if kind == "t3" else kind  # its typical law
    draw = next(group[kind] for group in GROUPS.values() if kind in group)
    return draw(_Source(rng, T, d, drawn))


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
