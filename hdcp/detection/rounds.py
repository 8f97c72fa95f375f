"""The decisions that rest on one fit of the noise.

``cuts`` are the changes with 0 and T added at the ends, so that ``cuts[i]`` always has two neighbours.
"""

from bisect import bisect_left, bisect_right
from functools import lru_cache, partial

import numpy as np

from hdcp.core.ties import first_maximiser
from hdcp.detection.inflation import in_the_long_run, within_rows
from hdcp.detection.location import Location, locate_change
from hdcp.detection.noise_model import NoiseModel
from hdcp.detection.significance import NullLaw, Settings
from hdcp.detection.steps import Step, fit_step
from hdcp.detection.windows import search_penalty

_FAR_LESS = 4  # evidence; a better place can lose a little, as the noise was fitted around the guess
_MOST_VALUES_KEPT = 20_000_000  # in the steps that a round remembers


class Round:
    """One fit of the noise, with the steps and locations computed under it so far."""

    def __init__(self, model: NoiseModel, settings: Settings) -> None:
        self.model = model
        permuted = within_rows(model)
        self.null = NullLaw(model, permuted, settings)
        self.parts = in_the_long_run(model, permuted)
        self._alpha = settings.alpha
        values_in_a_step = 2 * model.fit.power.size
        self._fit_step = lru_cache(max(3, _MOST_VALUES_KEPT // values_in_a_step))(partial(fit_step, model))
        self._located: dict[tuple[int, int, int], Location] = {}

    def cuts(self, locations: list[int]) -> list[int]:
        return [0, *locations, self.model.data.T]

    def step(self, cuts: list[int], i: int) -> Step:
        """The step at ``cuts[i]``, between its neighbours."""
        return self._fit_step(cuts[i - 1], cuts[i], cuts[i + 1])

    def locate(self, cuts: list[int], i: int) -> Location:
        start, guess, stop = cuts[i - 1 : i + 2]
        if (start, guess, stop) not in self._located:
            found = self._posterior(start, guess, stop)
            self._located[start, guess, stop] = found
            self._located.setdefault((start, found.median, stop), found)
        return self._located[start, guess, stop]

    def _posterior(self, start: int, guess: int, stop: int) -> Location:
        """A loud spell in a series that has changed can draw it to a place with far less evidence."""
        found = locate_change(self.model, start, guess, stop)
        while not found.low <= guess <= found.high:
            loss = self.evidence([start, guess, stop], 1) - self.evidence([start, found.median, stop], 1)
            if loss < _FAR_LESS:
                break
            found = locate_change(self.model, start, guess, stop, reach=abs(found.median - guess) // 2)
        return found

    def evidence(self, cuts: list[int], i: int) -> float:
        """For the step at ``cuts[i]``, less the penalty for the search."""
        step = self.step(cuts, i)
        fit = self.model.fit
        evidence = self.parts.evidence(self.parts.statistics(step.squares(fit), bound=fit.dof + 1))
        return float(evidence - search_penalty(step.rows, self.model.data.T, step.information(fit)))

    def prune(self, locations: list[int]) -> list[int]:
        """Drop the weakest change until all that remain are significant between their neighbours."""
        cuts = self.cuts(locations)
        evidence = {cuts[i]: self.evidence(cuts, i) for i in range(1, len(cuts) - 1)}
        while evidence:
            weakest = cuts[first_maximiser(-np.array(list(evidence.values())))]
            if self.null.pvalue(evidence[weakest]).value <= self._alpha:
                break
            position = cuts.index(weakest)
            del cuts[position]
            del evidence[weakest]
            for neighbour in (position - 1, position):
                if cuts[neighbour] in evidence:
                    evidence[cuts[neighbour]] = self.evidence(cuts, neighbour)
        return cuts[1:-1]

    def refine(self, locations: list[int]) -> list[int]:
        """Each location moved to its best place between its neighbours."""
        cuts = self.cuts(locations)
        min_size = self.model.data.min_size
        for i in range(1, len(cuts) - 1):
            earliest = cuts[i - 1] + min_size
            latest = cuts[i + 1] - min_size
            cuts[i] = min(max(self.locate(cuts, i).median, earliest), latest)
        return cuts[1:-1]

    def covers(self, locations: list[int], earlier: list[int]) -> bool:
        """Whether each change's interval holds an earlier location, so that a refit would alter little."""
        cuts = self.cuts(locations)
        places = [self.locate(cuts, i) for i in range(1, len(cuts) - 1)]
        return all(bisect_left(earlier, place.low) < bisect_right(earlier, place.high) for place in places)
