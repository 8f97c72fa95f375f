"""Laws with no closed form: simulated once from a fixed seed, and kept in memory.

All but one are weighted functionals of the bridge and panel limits. In the time τ = log(t/(1−t)) each limit
is a known scale times a stationary Markov process: the length of a d-dimensional Ornstein-Uhlenbeck process
for the bridges, and a one-dimensional one for the panel. So a step is exact and costs the same for any d,
and the ends, where a weight is large, are well resolved.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, lru_cache
from itertools import pairwise
from typing import Literal, TypeAlias

import numpy as np
from scipy.special import expit

from hdcp.core.functionals import epidemic_statistic, weight_at
from hdcp.core.types import Floats, Functional, Weight
from hdcp.limits.law import Law, Normal

Family: TypeAlias = Literal["bridge", "panel"]

_REACH = 20.0  # t stays 2e-9 from each end, nearer than any sample of under 400 million rows comes
_STEPS = 160

DRAWS = 100_000
SEED = 1409_1771


@dataclass(frozen=True, eq=False)
class Simulated(Law):
    """The law of a sorted sample, interpolated linearly."""

    sample: Floats = field(repr=False)

    @property
    def floor(self) -> float:
        """Ten draws lie beyond this p-value; a smaller one would be mostly noise."""
        return 10 / self.sample.size

    def _tails(self, x: Floats) -> tuple[Floats, Floats]:
        above = np.maximum(np.interp(x, self.sample, np.linspace(1, 0, self.sample.size)), self.floor)
        return 1 - above, above

    def _quantile(self, below: Floats, above: Floats) -> Floats:
        x = np.interp(below, np.linspace(0, 1, self.sample.size), self.sample)
        unreachable = above < self.floor * (1 - 1e-9)  # 1 − 0.9999 rounds to just under 1e-4
        return np.select([below == 0, unreachable], [0.0, np.inf], np.maximum(x, 0))


@cache
def epidemic_sum_abs() -> Law:
    """The integral of |B(t) − B(s)| over s < t."""
    rng, steps, batch = np.random.default_rng(SEED), 200, 1000
    sample = []
    for _ in range(DRAWS // batch):
        noise = rng.standard_normal((batch, steps))
        bridges = (noise - noise.mean(axis=1, keepdims=True)).cumsum(axis=1) / np.sqrt(steps)
        sample.append(epidemic_statistic(bridges, "sum-abs"))
    return Simulated(np.sort(np.concatenate(sample)))


def weighted_law(family: Family, d: int, functional: Functional, weight: Weight) -> Law:
    """The limit law of a single-change statistic with any weight."""
    tau = _grid(-_REACH, _REACH, 4000)
    scale = _scale(family, functional, weight, tau)
    if callable(weight) and max(scale[0], scale[-1]) > 0.9999 * scale.max():
        raise ValueError(
            "weight grows too fast at t = 0 or 1 for the statistic to have a limit law. "
            "Keep it below (t(1-t))^-β for some β < 0.5, or use method='permutation'."
        )
    if family == "panel" and functional == "sum":
        return Normal(_integral_sd(tau, scale))
    # The length of d bridges stays within 4 of √d, so for large d the supremum is near the scale's peak.
    negligible = max(0.02, 1 - 8 / np.sqrt(d)) if functional == "max" else 1e-4
    matters = tau[scale > negligible * scale.max()]
    tau = _grid(matters[0], matters[-1], _STEPS)
    # Keyed by the weight's values, so that equal callables share a law and a changed one does not.
    return _simulate(family, d, functional, tuple(tau), tuple(_scale(family, functional, weight, tau)))


def _grid(start: float, stop: float, steps: int) -> Floats:
    """Values of τ, closest together in the middle of the sample."""
    return 2 * np.sinh(np.linspace(np.arcsinh(start / 2), np.arcsinh(stop / 2), steps + 1))


def _scale(family: Family, functional: Functional, weight: Weight, tau: Floats) -> Floats:
    """What multiplies the stationary process (its square for the bridges' "sum"), with dt/dτ in integrals."""
    variance = expit(tau) * expit(-tau)
    w = weight_at(weight, expit(tau)) if callable(weight) else variance**-weight
    scale = w**2 * variance
    if family == "panel":
        scale = np.sqrt(2) * scale
    elif functional != "sum":
        scale = np.sqrt(scale)
    return scale if functional == "max" else scale * variance


def _integral_sd(tau: Floats, scale: Floats) -> float:
    """The standard deviation of ∫ scale(τ) U(τ) dτ, where U has correlation exp(−|τ − τ'|)."""
    mass = scale * np.gradient(tau)
    rising = mass * np.exp(tau)
    return float(np.sqrt(2 * (mass * np.exp(-tau)) @ (rising.cumsum() - rising / 2)))


@lru_cache(maxsize=32)
def _simulate(
    family: Family, d: int, functional: Functional, times: tuple[float, ...], scales: tuple[float, ...]
) -> Law:
    rng, tau, scale = np.random.default_rng(SEED), np.array(times), np.array(scales)
    steps = np.diff(tau)
    states = _panel_states(steps, rng) if family == "panel" else _bridge_lengths(d, steps, rng)
    if functional == "max":
        variances = scale[:-1] * scale[1:] * steps * (2 if family == "panel" else 1)
        top = _supremum((s * state for s, state in zip(scale, states, strict=True)), variances, rng)
        return Simulated(np.sort(top if family == "panel" else top**2))
    total, trapezoid = np.zeros(DRAWS), np.convolve(steps, [0.5, 0.5])
    for mass, state in zip(scale * trapezoid, states, strict=True):
        total += mass * (state**2 if functional == "sum" else state)
    return Simulated(np.sort(total))


def _bridge_lengths(d: int, steps: Floats, rng: np.random.Generator) -> Iterator[Floats]:
    length = np.sqrt(rng.chisquare(d, DRAWS))
    yield length
    for kept in np.exp(-steps):
        along = np.sqrt(kept) * length + np.sqrt(1 - kept) * rng.standard_normal(DRAWS)
        across = (1 - kept) * rng.chisquare(d - 1, DRAWS) if d > 1 else 0.0
        length = np.sqrt(along**2 + across)
        yield length


def _panel_states(steps: Floats, rng: np.random.Generator) -> Iterator[Floats]:
    state = rng.standard_normal(DRAWS)
    yield state
    for correlation in np.exp(-steps):
        state = correlation * state + np.sqrt(1 - correlation**2) * rng.standard_normal(DRAWS)
        yield state


def _supremum(values: Iterator[Floats], variances: Floats, rng: np.random.Generator) -> Floats:
    """A maximum over a grid is too low, so draw the top of the Brownian bridge across each step."""
    top = np.zeros(DRAWS)
    for (start, end), variance in zip(pairwise(values), variances, strict=True):
        spread = np.sqrt((end - start) ** 2 + 2 * variance * rng.standard_exponential(DRAWS))
        np.maximum(top, (start + end + spread) / 2, out=top)
    return top
