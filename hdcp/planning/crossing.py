"""The power of a max-type CUSUM test against one abrupt change at θ.

The likelihood ratio of the change depends on the path of Q (see `squares`) only through Q(θ). Given that
value, the path runs to either side as it would with no change. So one recursion per side gives the chance
of never crossing the test's boundary, and the power for any size of change is an average over Q(θ).
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.special import logit, ndtr, zeta

from hdcp._checks import check_probability
from hdcp.core.types import Floats
from hdcp.limits.catalogue import sup_bridge, sup_panel
from hdcp.planning.squares import KnownVariance, Squares, normal_root

# Siegmund's correction: a random walk crosses a boundary as if it were this many step sds further away.
_OVERSHOOT = -float(zeta(0.5)) / np.sqrt(2 * np.pi)
_STEPS = 100


@dataclass(frozen=True)
class MaxTest:
    """The maximum over T rows (infinity for the limit) of t(1−t)·Q, or of V for the panel family."""

    family: Literal["bridge", "panel"]
    squares: Squares
    T: float

    def power(self, critical: float, theta: float) -> Callable[[float], float]:
        """The rejection rate as a function of √T·‖Σ^(−1/2) Δ‖."""
        sides = [self._times(theta), self._times(1 - theta)]  # the null is symmetric in time
        boundaries = [self._boundary(critical, times) for times in sides]
        top = min(boundaries[0][0] / 2 + boundaries[1][0] / 2, np.sqrt(self.squares.largest))
        edges = self._cells(top, _kept(max(sides, key=len))[0])

        @cache
        def accepted(excess: float) -> Floats:
            left, right = (
                1 - self._crossing(edges, _kept(times), boundary[1:], excess)
                for times, boundary in zip(sides, boundaries, strict=True)
            )
            return left * right

        def rate(signal: float) -> float:
            noncentrality = min(signal, 1e8) ** 2 * theta * (1 - theta)
            mass = np.diff(self.squares.cdf(edges[1:] ** 2, noncentrality), prepend=0)
            if mass.sum() < 1e-9:
                return 1.0
            # The sides matter only when Q(θ) is itself below the boundary, so take its mean given that.
            excess = max(mass @ _middles(edges) ** 2 / mass.sum() - self.squares.mean, 0.0)
            fixed = signal == 0 or isinstance(self.squares, KnownVariance)
            return float(np.clip(1 - mass @ accepted(0.0 if fixed else excess), 0, 1))

        return rate

    def limit_critical_value(self, alpha: float) -> float:
        return float((sup_panel() if self.family == "panel" else sup_bridge(self.squares.d)).isf(alpha))

    def exact_critical_value(self, alpha: float, theta: float) -> float:
        """The critical value at which `power` is alpha when there is no change."""

        @cache
        def excess(critical: float) -> float:
            return self.power(critical, theta)(0.0) - alpha

        low = high = self.limit_critical_value(alpha)
        step = 0.2 if self.family == "panel" else 0.2 * self.squares.d**0.5
        while excess(low) < 0:
            low, high, step = low - step, low, 1.5 * step
        while excess(high) > 0:
            low, high, step = high, high + step, 1.5 * step
        return float(brentq(excess, low, high, xtol=1e-7))

    def _times(self, theta: float) -> Floats:
        """From θ down towards 0: every row of a short sample, or a grid that is finest at θ and the end."""
        if self.T <= _STEPS:
            return np.arange(round(theta * self.T), 0, -1) / self.T
        angle = np.arcsin(np.sqrt(theta))
        steps = max(round(_STEPS * angle / (np.pi / 2)), 8)
        return np.asarray(np.sin(angle * (1 - (np.arange(steps) / steps) ** 1.25)) ** 2)

    def _boundary(self, critical: float, times: Floats) -> Floats:
        """The value of √Q above which the test rejects, moved to allow for a grid that is not the rows."""
        variance, d = times * (1 - times), self.squares.d
        q = (critical / variance if self.family == "bridge" else d + critical * d**0.5 / variance).clip(0)
        possible = q < self.squares.largest
        root = np.sqrt(np.where(possible, q, self.squares.mean))
        if self.T > _STEPS:
            volatility = normal_root(*self.squares.step(root**2, 1 - 1e-4))[1] / 1e-2
            grid_step, row_step = -np.gradient(logit(times)), 1 / (self.T * variance)
            root -= _OVERSHOOT * volatility * (np.sqrt(grid_step) - np.sqrt(row_step))
        return np.where(possible, root, np.inf)

    def _step_sd(self, kept: float) -> float:
        return float(normal_root(*self.squares.step(self.squares.mean, kept))[1])

    def _cells(self, top: float, kept: float) -> Floats:
        """Edges of cells in √Q up to ``top``, narrow enough to resolve one step."""
        bottom = max(min(np.sqrt(self.squares.mean), top) - 5 * self._step_sd(0), 0)
        return np.linspace(bottom, max(top, 1e-9), int(4 * (top - bottom) / self._step_sd(kept)) + 8)

    def _crossing(self, start: Floats, kept: Floats, boundary: Floats, excess: float) -> Floats:
        """For each starting cell, the chance of crossing at a later step."""
        grids, highest, margin = [start], start[-1] ** 2, 6 * self._step_sd(0)
        for share, limit in zip(kept, boundary, strict=True):
            highest = self.squares.step(highest, share)[0]
            grids.append(self._cells(min(limit, highest**0.5 + margin, self.squares.largest**0.5), share))
        crossing = np.zeros(len(grids[-1]) - 1)
        shows = excess * np.cumprod([1, *kept])
        for i in reversed(range(len(kept))):
            here, there, width = _middles(grids[i]), _middles(grids[i + 1]), grids[i + 1][1] - grids[i + 1][0]
            mean, variance = self.squares.step(here[:, None] ** 2, kept[i], shows[i], excess - shows[i])
            centre, sd = normal_root(mean, variance)
            sd = np.maximum(sd, 0.7 * width)
            density = sum(np.exp(-(((there - image) / sd) ** 2) / 2) for image in (centre, -centre))
            at_once = ndtr((centre - boundary[i]) / sd) + ndtr((-centre - boundary[i]) / sd)
            crossing = at_once[:, 0] + (density * width / (sd * np.sqrt(2 * np.pi))) @ crossing
        return np.minimum(crossing, 1)


def check_setting(theta: float, alpha: float) -> None:
    """Refuse values for which the recursion's grids have not been checked."""
    for name, value, low, high in [("theta", theta, 0.01, 0.99), ("alpha", alpha, 1e-6, 0.5)]:
        check_probability(name, value)
        if not low <= value <= high:
            raise ValueError(f"{name} must be between {low:g} and {high:g} to compute power; got {value!r}.")


def as_sizes(name: str, values: ArrayLike) -> Floats:
    sizes = np.asarray(values, dtype=float)
    wrong = sizes[~(sizes >= 0)]
    if wrong.size:
        raise ValueError(f"{name} is the length of a change, so it must be 0 or more; got {wrong[0]}.")
    return sizes


def _kept(times: Floats) -> Floats:
    return np.asarray(np.exp(np.diff(logit(times))))


def _middles(edges: Floats) -> Floats:
    return (edges[1:] + edges[:-1]) / 2
