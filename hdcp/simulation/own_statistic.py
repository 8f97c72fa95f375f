"""A user's function of one panel, as a statistic in a study."""

from collections.abc import Callable, Sequence
from typing import Any, Literal, Self, TypeAlias

import numpy as np

from hdcp.beyond.permutation import EarlyStop, early_stop
from hdcp.core.ties import exceeds
from hdcp.core.types import Floats
from hdcp.simulation.draws import Errors
from hdcp.simulation.statistic import Statistic

# What a study needs of each result: its decision at a level, its statistic, its p-value, or its rank.
Wanted: TypeAlias = float | Literal["statistic", "pvalue", "rank"]

# A combined test has no one statistic to be ranked by. It gives this, and the study asks for its p-values.
UNRANKED = float(np.finfo(float).min)


class OwnStatistic(Statistic):
    """The function returns a number or a test result. Large values mean evidence, as for any statistic."""

    def __init__(self, function: Callable[[Floats], Any], mu: Floats, wanted: Wanted) -> None:
        self.function, self.mu, self.wanted = function, mu, wanted
        self.settings = (id(function), mu.tobytes(), wanted)
        self._may_stop_early = wanted != "pvalue"
        self._is_unranked = False

    def evaluate(self, peers: Sequence[Self], errors: Errors, shifts: Floats) -> Floats:
        values = np.empty((len(errors.values), len(shifts)))
        for column, shift in enumerate(shifts):
            mean = self.mu + np.outer(errors.profile, shift)
            for repetition, noise in enumerate(errors.values):
                values[repetition, column] = self._value(noise + mean)
        return values

    def critical_value(self, alpha: float) -> float:
        return 0.5  # a decision is 1 or 0

    def _value(self, X: Floats) -> float:
        if self._is_unranked:
            return UNRANKED
        result = self._result(X)
        if self.wanted == "rank" and getattr(result, "combined", False):
            self._is_unranked = True
            return UNRANKED
        if self.wanted in ("statistic", "rank"):
            return float(getattr(result, "statistic", result))
        if not hasattr(result, "pvalue"):
            raise ValueError("A function that returns no p-value needs an entry in critical_values.")
        pvalue = float(result.pvalue)
        if np.isnan(pvalue):
            return pvalue
        if isinstance(self.wanted, str):
            return -float(np.log(max(pvalue, np.finfo(float).tiny)))
        return float(not exceeds(pvalue, self.wanted))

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
