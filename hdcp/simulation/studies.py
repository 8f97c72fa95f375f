"""Size, power and raw statistics over a grid of scenarios."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from hdcp._checks import check_count, check_probability
from hdcp.core.types import Floats, Seed
from hdcp.simulation.draws import entropy_of, stream
from hdcp.simulation.grid import Scenario, SharedWork
from hdcp.simulation.own_statistic import UNRANKED, OwnStatistic, Wanted
from hdcp.simulation.rates import rejection_rate, size_corrected_rate
from hdcp.simulation.statistic import Statistic
from hdcp.simulation.workers import map_repetitions
from hdcp.theory import Model

_Result = TypeVar("_Result")
_Grid = Scenario | Iterable[Scenario]


class _Entry(NamedTuple):
    labels: dict[str, Any]
    model: Model
    statistic: Statistic


def size(
    grid: Scenario | Iterable[Scenario],
    *,
    reps: int = 1000,
    alpha: float = 0.05,
    critical_values: Mapping[str, float] | None = None,
    rng: Seed = 0,
    n_jobs: int = -1,
    batch_size: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """How often each test rejects when the models' changes are left out.

    Parameters
    ----------
    grid : Scenario or iterable of Scenario
        Scenarios with the same T, d and innovations share their random numbers.
    reps : int
    alpha : float
        The built-in statistics use their limit law's critical value, and a function that returns a
        test result rejects when its p-value is at most ``alpha``.
    critical_values : mapping, optional
        By test name; needed for a function that returns a bare number.
    rng : int or Generator
    n_jobs : int
        joblib's number of workers; all cores by default.
    batch_size : int, optional
        Repetitions computed together; by default as many as fit the cache.
    progress : bool, optional
        By default a bar shows in a terminal or a live notebook.

    Returns
    -------
    pandas.DataFrame
        The scenarios' labels, then ``test``, ``rate``, its standard error ``se``, and ``reps``.
    """
    study = _Study(reps, entropy_of(rng), n_jobs, batch_size, progress)
    return study.rates(grid, alpha, critical_values or {}, null=True)


def power(
    grid: Scenario | Iterable[Scenario],
    *,
    reps: int = 1000,
    alpha: float = 0.05,
    size_corrected: bool = True,
    critical_values: Mapping[str, float] | None = None,
    rng: Seed = 0,
    n_jobs: int = -1,
    batch_size: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """How often each test rejects under the models.

    Parameters
    ----------
    size_corrected : bool
        If true, as in the paper, the critical value is the statistic's quantile on the same noise
        without the change, and ``se`` includes that quantile's error. With no change the rate is then
        ``alpha`` exactly, if ``alpha * reps`` is whole. A test that combines several statistics is ranked
        by its p-value. Values that agree to ten digits are tied, and are ordered by their repetition. If
        false, each test decides as it does in `size`.
    grid, reps, alpha, critical_values, rng, n_jobs, batch_size, progress
        As in `size`.

    Returns
    -------
    pandas.DataFrame
        As from `size`.
    """
    study = _Study(reps, entropy_of(rng), n_jobs, batch_size, progress)
    if not size_corrected:
        return study.rates(grid, alpha, critical_values or {}, null=False)
    check_probability("alpha", alpha)
    check_count("reps", reps, minimum=int(np.ceil(1 / alpha)))
    if critical_values:
        raise ValueError("Size-corrected power finds its own critical values; pass size_corrected=False.")
    entries = _entries(grid, lambda name: "rank")
    rates = [size_corrected_rate(null, changed, alpha) for null, changed in study.rankable(entries)]
    return _table(entries, rates, reps)


def statistics(
    grid: Scenario | Iterable[Scenario],
    *,
    reps: int = 1000,
    rng: Seed = 0,
    n_jobs: int = -1,
    batch_size: int | None = None,
    progress: bool | None = None,
) -> pd.DataFrame:
    """Every simulated value of the statistics, with the models' changes.

    Parameters
    ----------
    grid, reps, rng, n_jobs, batch_size, progress
        As in `size`.

    Returns
    -------
    pandas.DataFrame
        The scenarios' labels, then ``test``, ``rep`` and ``statistic``.
    """
    entries = _entries(grid, lambda name: "statistic")
    study = _Study(reps, entropy_of(rng), n_jobs, batch_size, progress)
    (values,) = study.simulate(entries, nulls=(False,))
    table = pd.DataFrame([entry.labels for entry in entries]).loc[np.repeat(range(len(entries)), reps)]
    table = table.assign(rep=np.tile(range(reps), len(entries)), statistic=np.concatenate(values))
    return table.reset_index(drop=True)


def repeat(
    experiment: Callable[[np.random.Generator], _Result],
    *,
    reps: int = 1000,
    rng: Seed = 0,
    n_jobs: int = -1,
    progress: bool | None = None,
) -> list[_Result]:
    """Run any ``experiment`` many times in parallel, each with a generator of its own.

    Parameters
    ----------
    experiment : callable
        Takes a NumPy generator and returns anything.
    reps, rng, n_jobs, progress
        As in `size`.

    Returns
    -------
    list
        One result for each repetition, in order.

    Examples
    --------
    >>> len(repeat(lambda generator: generator.normal(), reps=10, n_jobs=1))
    10
    """
    entropy = entropy_of(rng)

    def task(repetitions: range) -> list[_Result]:
        return [experiment(stream(entropy, repetition)) for repetition in repetitions]

    return [result for some in map_repetitions(task, reps, n_jobs, progress, "processes") for result in some]


def _entries(grid: _Grid, wanted: Callable[[str], Wanted]) -> list[_Entry]:
    entries = []
    for scenario in [grid] if isinstance(grid, Scenario) else grid:
        for name, test in scenario.tests.items():
            if not isinstance(test, Statistic):
                test = OwnStatistic(test, np.asarray(scenario.model.mu), wanted(name))
            entries.append(_Entry({**scenario.labels, "test": name}, scenario.model, test))
    if not entries:
        raise ValueError("The grid is empty: give at least one Scenario with one test.")
    return entries


@dataclass(frozen=True)
class _Study:
    """How to run the repetitions. ``entropy`` seeds them, and the other fields are as in `size`."""

    reps: int
    entropy: int
    n_jobs: int
    batch_size: int | None
    progress: bool | None

    def simulate(self, entries: list[_Entry], nulls: tuple[bool, ...]) -> list[list[Floats]]:
        """For each flag in ``nulls``, each entry's statistics without or with its change."""
        if self.batch_size is not None:
            check_count("batch_size", self.batch_size)
        work = SharedWork()
        columns = [[work.add(entry.model, entry.statistic, null=null) for entry in entries] for null in nulls]
        task = partial(work.run, self.entropy, batch_size=self.batch_size)
        # NumPy releases the interpreter lock, so threads suffice unless a user's Python runs on every panel.
        in_python = any(isinstance(entry.statistic, OwnStatistic) for entry in entries)
        prefer = "processes" if in_python else "threads"
        values = np.concatenate(map_repetitions(task, self.reps, self.n_jobs, self.progress, prefer))
        for entry, *its_columns in zip(entries, *columns, strict=True):
            if np.isnan(values[:, its_columns]).any():
                raise ValueError(f"The statistic is NaN in some repetitions of {entry.labels}.")
        return [[values[:, column] for column in some] for some in columns]

    def rankable(self, entries: list[_Entry]) -> list[tuple[Floats, Floats]]:
        """Each entry's values without and with its change, all on one scale.

        A test that is a combined one in any repetition is ranked by its p-value in all of them.
        """
        pairs = list(zip(*self.simulate(entries, nulls=(True, False)), strict=True))
        unranked = {
            entry.statistic.settings
            for entry, pair in zip(entries, pairs, strict=True)
            if (np.concatenate(pair) == UNRANKED).any()
        }
        again = {
            position: entry._replace(statistic=OwnStatistic(test.function, test.mu, "pvalue"))
            for position, entry in enumerate(entries)
            if isinstance(test := entry.statistic, OwnStatistic) and test.settings in unranked
        }
        if again:
            nulls, changed = self.simulate(list(again.values()), nulls=(True, False))
            for position, null, with_change in zip(again, nulls, changed, strict=True):
                pairs[position] = (null, with_change)
        return pairs

    def rates(self, grid: _Grid, alpha: float, given: Mapping[str, float], null: bool) -> pd.DataFrame:
        """How often each test exceeds its ``given`` critical value, or else its own."""
        check_probability("alpha", alpha)
        entries = _entries(grid, lambda name: "statistic" if name in given else alpha)
        if unknown := given.keys() - {entry.labels["test"] for entry in entries}:
            raise ValueError(f"critical_values names tests that are not in the grid: {sorted(unknown)}.")
        (values,) = self.simulate(entries, nulls=(null,))
        one_of_each = {entry.statistic.settings: entry.statistic for entry in entries}
        own = {settings: statistic.critical_value(alpha) for settings, statistic in one_of_each.items()}
        critical = [given.get(entry.labels["test"], own[entry.statistic.settings]) for entry in entries]
        rates = [rejection_rate(*pair) for pair in zip(values, critical, strict=True)]
        return _table(entries, rates, self.reps)


def _table(entries: list[_Entry], rates: list[tuple[float, float]], reps: int) -> pd.DataFrame:
    rate, se = zip(*rates, strict=True)
    return pd.DataFrame([entry.labels for entry in entries]).assign(rate=rate, se=se, reps=reps)
