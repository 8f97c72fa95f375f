"""A grid of scenarios, arranged so that nothing is drawn or computed twice."""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hdcp.core.types import Floats
from hdcp.simulation.contestants import Contestant
from hdcp.simulation.draws import Draws, Errors
from hdcp.theory import Model

_RESERVED = {"test", "rate", "se", "reps", "rep", "statistic"}
_VALUES_PER_BATCH = 2**18


class Scenario:
    """One point of a grid: a model, the tests to run on it by name, and labels for its rows of the result.

    A test is a `Projection`, `RandomProjection` or `Panel`, or any function of a ``(T, d)`` array that
    returns a number (large under a change) or a result with ``statistic`` and ``pvalue``.
    """

    def __init__(
        self, model: Model, tests: Mapping[str, Contestant | Callable[[Floats], Any]], /, **labels: Any
    ) -> None:
        if clash := _RESERVED & labels.keys():
            raise ValueError(f"The result has its own columns {sorted(clash)}; choose other labels.")
        for name, test in tests.items():
            if isinstance(test, Contestant):
                test.check(model.noise)
            elif not callable(test):
                raise ValueError(f"Test {name!r} must be a Projection, a Panel or a function; got {test!r}.")
        self.model, self.tests, self.labels = model, dict(tests), labels


@dataclass
class _Heat:
    """Contestants with the same settings under the same errors, each with its change."""

    peers: list[Contestant] = field(default_factory=list)
    shifts: list[Floats] = field(default_factory=list)
    columns: list[int] = field(default_factory=list)


class Plan:
    """The distinct (model, statistic) pairs of a study. Each gets one column of the results."""

    def __init__(self) -> None:
        self._columns: dict[Hashable, int] = {}
        self._models: dict[Hashable, Model] = {}
        self._heats: dict[Hashable, dict[Hashable, dict[Hashable, _Heat]]] = {}

    def add(self, model: Model, contestant: Contestant, *, null: bool) -> int:
        """The column for this statistic under the model, without its change if ``null``."""
        noise = model.noise
        shift = np.zeros(noise.d) if null else np.asarray(model.delta, dtype=float) + 0.0
        draws = (model.T, noise.d, noise.innovations)
        errors = (draws, noise.s.tobytes(), noise.loadings.tobytes(), model.profile.tobytes())
        pair = (errors, contestant.identity(), shift.tobytes())
        if pair not in self._columns:
            self._columns[pair] = len(self._columns)
            self._models.setdefault(errors, model)
            heats = self._heats.setdefault(draws, {}).setdefault(errors, {})
            heat = heats.setdefault(contestant.settings, _Heat())
            heat.peers.append(contestant)
            heat.shifts.append(shift)
            heat.columns.append(self._columns[pair])
        return self._columns[pair]

    def run(self, entropy: int, repetitions: range, batch_size: int | None) -> Floats:
        """All columns for these repetitions."""
        results = np.empty((len(repetitions), len(self._columns)))
        for sharing in self._heats.values():
            models = [self._models[key] for key in sharing]
            T, noise = models[0].T, models[0].noise
            n_factors = max(model.noise.loadings.shape[1] for model in models)
            widest = max(len(heat.peers) for heats in sharing.values() for heat in heats.values())
            step = batch_size or max(1, _VALUES_PER_BATCH // (T * max(noise.d, n_factors, widest)))
            for start in range(0, len(repetitions), step):
                rows = slice(start, start + step)
                draws = Draws(entropy, repetitions[rows], T, noise.d, n_factors, noise.innovations)
                for model, heats in zip(models, sharing.values(), strict=True):
                    errors = Errors(draws, model)
                    for heat in heats.values():
                        values = heat.peers[0].evaluate(heat.peers, errors, np.array(heat.shifts))
                        results[rows, heat.columns] = values
        return results
