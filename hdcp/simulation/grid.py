"""A grid of scenarios, arranged so that nothing is drawn or computed twice."""

from collections.abc import Callable, Hashable, Mapping
from typing import Any, TypeAlias

import numpy as np

from hdcp.core.types import Floats
from hdcp.simulation.draws import Draws, Errors
from hdcp.simulation.statistic import Statistic
from hdcp.theory import Model

_RESERVED = {"test", "rate", "se", "reps", "rep", "statistic"}
_VALUES_PER_BATCH = 2**18


class Scenario:
    """One point of a grid: a model, the tests to run on it by name, and labels for its rows of the result.

    A test is a `Projection`, `RandomProjection` or `Panel`, or any function of a ``(T, d)`` array that
    returns a number (large under a change) or a result with ``statistic`` and ``pvalue``.

    Parameters
    ----------
    model : Model
    tests : mapping
        The tests by name.
    **labels
        Further columns of the result.
    """

    def __init__(
        self, model: Model, tests: Mapping[str, Statistic | Callable[[Floats], Any]], /, **labels: Any
    ) -> None:
        if clash := _RESERVED & labels.keys():
            raise ValueError(f"The result has its own columns {sorted(clash)}; choose other labels.")
        for name, test in tests.items():
            if isinstance(test, Statistic):
                test.check(model.noise)
            elif not callable(test):
                raise ValueError(f"Test {name!r} must be a Projection, a Panel or a function; got {test!r}.")
        self.model, self.tests, self.labels = model, dict(tests), labels


# Statistics with the same settings under the same errors, each with its change and its column.
_Group: TypeAlias = list[tuple[Statistic, Floats, int]]


class SharedWork:
    """The distinct (model, statistic) pairs of a study. Each gets one column of the results."""

    def __init__(self) -> None:
        self._columns: dict[Hashable, int] = {}
        self._models: dict[Hashable, Model] = {}
        self._groups: dict[Hashable, dict[Hashable, dict[Hashable, _Group]]] = {}

    def add(self, model: Model, statistic: Statistic, *, null: bool) -> int:
        """The column for this statistic under the model, without its change if ``null``."""
        noise = model.noise
        shift = np.zeros(noise.d) if null else np.asarray(model.delta, dtype=float) + 0.0
        draws = (model.T, noise.d, noise.innovations)
        errors = (draws, noise.s.tobytes(), noise.loadings.tobytes(), model.profile.tobytes())
        pair = (errors, statistic.identity(), shift.tobytes())
        if pair not in self._columns:
            self._columns[pair] = len(self._columns)
            self._models.setdefault(errors, model)
            groups = self._groups.setdefault(draws, {}).setdefault(errors, {})
            groups.setdefault(statistic.settings, []).append((statistic, shift, self._columns[pair]))
        return self._columns[pair]

    def run(self, entropy: int, repetitions: range, batch_size: int | None) -> Floats:
        """All columns for these repetitions."""
        results = np.empty((len(repetitions), len(self._columns)))
        for sharing in self._groups.values():
            models = [self._models[key] for key in sharing]
            T, noise = models[0].T, models[0].noise
            n_factors = max(model.noise.loadings.shape[1] for model in models)
            widest = max(len(group) for groups in sharing.values() for group in groups.values())
            step = batch_size or max(1, _VALUES_PER_BATCH // (T * max(noise.d, n_factors, widest)))
            for start in range(0, len(repetitions), step):
                rows = slice(start, start + step)
                draws = Draws(entropy, repetitions[rows], T, noise.d, n_factors, noise.innovations)
                for model, groups in zip(models, sharing.values(), strict=True):
                    errors = Errors(draws, model)
                    for group in groups.values():
                        peers, shifts, columns = zip(*group, strict=True)
                        results[rows, columns] = peers[0].evaluate(peers, errors, np.array(shifts))
        return results
