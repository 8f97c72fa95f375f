"""A user's function of one panel, as a statistic in a study."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, Self, TypeAlias

import numpy as np

from hdcp.beyond.permutation import EarlyStop, early_stop
from hdcp.core.types import Floats
from hdcp.simulation.draws import Errors
from hdcp.simulation.statistic import Statistic

# What a study needs of each result: its decision at a level, its statistic, or its rank among other results.
Wanted: TypeAlias = float | Literal["statistic", "rank"]


class OwnStatistic(Statistic):
    """The function returns a number or a test result. A p-value is negated, so that large means evidence."""

    def __init__(self, function: Callable[[Floats], Any], mu: Floats, wanted: Wanted) -> None:
        self.function, self.mu, self.wanted = function, mu, wanted
        self.settings = (id(function), mu.tobytes(), wanted)
        self._may_stop_early = True

    def evaluate(self, peers: Sequence[Self], errors: Errors, shifts: Floats) -> Floats:
        means = (self.mu + np.outer(errors.profile, shift) for shift in shifts)
        # Permutation p-values tie. A tiny random number, the same with and without the change, orders them.
        repetitions = list(zip(errors.values, 1e-9 * errors.draws.directions[:, 0], strict=True))
        return np.array([[self._value(e + mean, jitter) for e, jitter in repetitions] for mean in means]).T

    def critical_value(self, alpha: float) -> float:
        return float(np.nextafter(-alpha, -1))  # so that p = alpha rejects

    def _value(self, X: Floats, jitter: float) -> float:
        result = self._result(X)
        if self.wanted == "rank" and getattr(result, "combined", False):
            return -float(result.pvalue) * (1 + jitter)
        if isinstance(self.wanted, str):
            return float(getattr(result, "statistic", result))
        if not hasattr(result, "pvalue"):
            raise ValueError("A function that returns no p-value needs an entry in critical_values.")
        return -float(result.pvalue)

    def _result(self, X: Floats) -> Any:
        """Permutations stop early, unless the function does more with the p-value than return it."""
        if self._may_stop_early:
            stop = EarlyStop(None if isinstance(self.wanted, str) else self.wanted)
            token = early_stop.set(stop)
            try:
                result = self.function(X.copy())
            finally:
                early_stop.reset(token)
            if not stop.stopped or _is_passed_on(result, stop):
                return result
            self._may_stop_early = False
        return self.function(X)


def _is_passed_on(result: Any, stop: EarlyStop) -> bool:
    (statistic, pvalue), *others = stop.stopped
    if others or getattr(result, "pvalue", None) != pvalue:
        return False
    return stop.alpha is not None or bool(np.isclose(getattr(result, "statistic", np.nan), statistic))
