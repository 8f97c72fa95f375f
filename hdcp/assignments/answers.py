"""A right answer with its tolerance, and what to tell a student who gives another."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

# Four significant digits are always within this share. Dividing by T − 1 for T is not, up to T = 400.
RELATIVE_TOLERANCE = 1e-3
# A small p-value magnifies the rounding of its statistic about twenty times.
PVALUE_TOLERANCE = 0.02


@dataclass(frozen=True)
class Answer:
    """One or several numbers. A decision is 1 or 0. Course folders store these fields by name."""

    values: list[float]
    tolerances: list[float]
    hint: str  # for a wrong answer that is none of the mistakes
    mistakes: dict[str, list[float]]  # each explanation, and the values that the mistake leads to
    is_decision: bool = False

    def accepts(self, given: Sequence[float]) -> bool:
        return _within(given, self.values, self.tolerances)

    def resembles(self, other: "Answer") -> bool:
        """Whether a rounded copy of either could pass for the other."""
        if len(other.values) != len(self.values):
            return False
        return _within(other.values, self.values, 2 * np.maximum(self.tolerances, other.tolerances))

    def explain(self, given: Sequence[float]) -> str:
        """The likely mistake. The right values are never shown, since the work may be submitted again."""
        for explanation, values in self.mistakes.items():
            if _within(given, values, self._tolerances_about(values)):
                return explanation
        if len(given) != len(self.values):
            return f"It has too {'many' if len(given) > len(self.values) else 'few'} numbers. {self.hint}"
        return self.hint

    def _tolerances_about(self, mistaken: list[float]) -> ArrayLike:
        rounding = RELATIVE_TOLERANCE * np.abs(mistaken)
        return np.maximum(rounding, self.tolerances) if len(mistaken) == len(self.values) else rounding


Check: TypeAlias = dict[str, Answer]  # the answers that one cell hands in; they earn its points together


def number(
    value: ArrayLike,
    hint: str,
    mistakes: Mapping[str, ArrayLike] | None = None,
    *,
    relative: float = RELATIVE_TOLERANCE,
    absolute: float = 0.0,
) -> Answer:
    """An answer that is a number or a list of numbers."""
    values = _listed(value)
    tolerances = [absolute + relative * abs(entry) for entry in values]
    wrong = {explanation: _listed(result) for explanation, result in (mistakes or {}).items()}
    return Answer(values, tolerances, hint, wrong)


def decision(value: bool, hint: str) -> Answer:
    """An answer that is True or False."""
    return Answer([float(value)], [0.0], hint, {}, is_decision=True)


def faults(check: Check, given: Mapping[str, Sequence[float]]) -> list[str]:
    """One sentence for each wrong answer. A decision is judged only when its numbers are right."""
    wrong = [name for name, answer in check.items() if not answer.accepts(given.get(name, []))]
    wrong_numbers = [name for name in wrong if not check[name].is_decision]
    lines = [
        f"{name} is not right. {check[name].explain(given.get(name, []))}" for name in wrong_numbers or wrong
    ]
    if wrong_numbers:
        lines += [f"{name} counts only with the right numbers." for name in check if check[name].is_decision]
    return lines


def _listed(value: ArrayLike) -> list[float]:
    return [float(entry) for entry in np.ravel(value)]


def _within(given: Sequence[float], values: Sequence[float], tolerances: ArrayLike) -> bool:
    return len(given) == len(values) and bool(np.all(np.abs(np.subtract(given, values)) <= tolerances))
