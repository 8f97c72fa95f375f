"""Laws with no closed form: simulated once from a fixed seed, and kept in memory."""

from dataclasses import dataclass, field
from functools import cache

import numpy as np

from hdcp.core.functionals import epidemic_statistic
from hdcp.core.types import Floats
from hdcp.limits.law import Law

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
