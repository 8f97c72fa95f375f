"""The search behind `detect`: fit the noise, scan, add changes, and repeat until none is left.

The first round is one exact permutation test of all windows together, and nothing is reported unless it
rejects. Changes inflate the estimated noise and hide smaller ones, so each later round refits the noise
to the residuals and calibrates afresh.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import cast

import numpy as np

from hdcp._input.options import Serial
from hdcp._segments import segment_residuals
from hdcp.beyond.location import Estimate, Locator
from hdcp.beyond.noise_model import NoiseModel, fit_noise
from hdcp.beyond.outliers import tame
from hdcp.beyond.parts import Parts
from hdcp.beyond.permutation import Evidence, permutation_pvalue, permuted_statistics
from hdcp.beyond.windows import GROUP_SHARES, STEPS, Resolution, Windows, sum_rows
from hdcp.core._running_sums import accumulate
from hdcp.core.types import Floats, Ints
from hdcp.core.variance import SMALLEST_SHARE, pooled_variance

MOST_ROUNDS = 8
# A change this far beyond every one of a few permutations (e^10 times rarer) needs no more of them.
_PILOT_RESAMPLES, _OVERWHELMING = 29, 10.0
# The statistics are on a χ² scale, where an exponential tail has a unit of at least about this.
_SMALLEST_UNIT = 0.3
_HOPELESS = 0.6


@dataclass(frozen=True)
class Settings:
    directions: Floats
    alpha: float
    serial: Serial
    min_size: int
    resolution: Resolution
    n_resamples: int
    generator: np.random.Generator
    on_batch: Callable[[int], object] | None = None


@dataclass(frozen=True)
class Change:
    start: int
    stop: int
    estimate: Estimate
    evidence: float
    pvalue: float


class Null:
    """The permutation law of the largest evidence over all windows and parts."""

    def __init__(self, observed: Floats, resampled: Floats, parts: Parts) -> None:
        shares = np.outer(GROUP_SHARES, parts.shares)
        self.evidence = Evidence.fit(np.concatenate([observed[None], resampled]), shares, _SMALLEST_UNIT)
        self.largest = self.evidence.each(resampled).max(axis=(1, 2))

    def of(self, statistics: Floats, groups: Ints | int, share_of_rows: float) -> Floats:
        """Evidence ``(windows, parts)``. Steps within a stretch get its share of the steps' level."""
        scale = self.evidence
        chosen = Evidence(scale.origin[groups], scale.unit[groups], scale.log_shares[groups])
        return np.asarray(
            chosen.each(statistics) + np.log(share_of_rows) * np.equal(groups, STEPS)[..., None]
        )

    def pvalue(self, evidence: float) -> float:
        return permutation_pvalue(evidence, self.largest)

    def is_overwhelming(self, evidence: float) -> bool:
        return bool(evidence > self.largest.max() + _OVERWHELMING)


class Round:
    """One fit of the noise, given the changes found so far."""

    def __init__(self, centred: Floats, locations: list[int], floor: Floats, settings: Settings) -> None:
        self.settings, self.T = settings, len(centred)
        residuals = segment_residuals(centred, locations) if locations else centred
        self.model, columns = fit_noise(
            residuals, settings.directions, settings.serial, n_means=len(locations) + 1, floor=floor
        )
        del residuals
        self.parts = Parts.of(self.model)
        with_changes = self.model.apply(centred) if locations else columns.copy()
        self.locator = Locator(
            with_changes, self.model.column_coefficients, settings.min_size, settings.resolution.block
        )
        self._estimates: dict[tuple[int, int, int], Estimate] = {}
        self.locations = self._refined(locations)

        if self.locations != locations:
            del columns
            columns = self.model.apply(segment_residuals(centred, self.locations))
        tamed = tame(columns, self.model.d)
        # Single precision halves the cost of a permutation, and is ample for comparing statistics.
        self._cells = cast(Floats, sum_rows(tamed, settings.resolution.cell).astype(np.float32))
        self._sums = accumulate(tamed)
        self._windows = Windows.on(settings.resolution.edges(self.T), settings.min_size, self.T)
        self._resampled = np.empty((0, len(GROUP_SHARES), len(self.parts.names)))

    def calibrate(self, n_resamples: int) -> Null:
        """Extend the permutations made so far to ``n_resamples``."""

        def maxima(cells: Floats) -> Floats:
            return self._windows.maxima(self.settings.resolution.sums_at_edges(cells), self.parts)

        if (more := n_resamples - len(self._resampled)) > 0:
            new = permuted_statistics(
                maxima, self._cells, more, self.settings.generator, self.settings.on_batch
            )
            self._resampled = np.concatenate([self._resampled, new])
        return Null(maxima(self._cells), self._resampled, self.parts)

    def search(self, null: Null, is_enough: Callable[[float], bool]) -> list[int]:
        """New changes within the present segments."""
        found, pending = [], list(pairwise([0, *self.locations, self.T]))
        while pending:
            start, stop = pending.pop()
            if cuts := self._best_window(start, stop, null, is_enough):
                cuts = self._refined(cuts, start, stop)
                found += cuts
                pending += pairwise([start, *cuts, stop])
        return found

    def _best_window(
        self, start: int, stop: int, null: Null, is_enough: Callable[[float], bool]
    ) -> list[int]:
        n, settings = stop - start, self.settings
        windows = Windows.on(settings.resolution.edges(n), settings.min_size, self.T)
        if not len(windows.first):
            return []
        sums = self._sums[start - 1 + windows.edges]  # row −1 is the total, which is 0
        sums = sums - sums[0] - np.outer(windows.edges / n, sums[-1] - sums[0])
        statistics = windows.statistics(sums, self.parts).T
        evidence = null.of(statistics, windows.groups, n / self.T)
        if not is_enough(float(evidence.max())):
            return []
        # The groups' scales differ, so the best fitting window is judged by the statistic itself.
        best = int(statistics[:, evidence.max(axis=0).argmax()].argmax())
        return [start + int(windows.edges[i]) for i in (windows.first[best], windows.last[best]) if i > 0]

    def _estimate(self, start: int, guess: int, stop: int) -> Estimate:
        if (key := (start, guess, stop)) not in self._estimates:
            self._estimates[key] = estimate = self.locator.estimate(*key)
            self._estimates.setdefault((start, estimate.location, stop), estimate)
        return self._estimates[key]

    def _refined(self, locations: list[int], start: int = 0, stop: int | None = None) -> list[int]:
        """Each location moved to its best place between its neighbours, twice over."""
        cuts = [start, *locations, self.T if stop is None else stop]
        for i in 2 * list(range(1, len(cuts) - 1)):
            cuts[i] = self._estimate(*cuts[i - 1 : i + 2]).location
        return cuts[1:-1]

    def prune(self, locations: list[int], null: Null, alpha: float) -> list[Change]:
        """Drop the weakest change until all that remain are significant between their neighbours."""
        cuts = [0, *locations, self.T]
        changes = [self._judged(cuts, i, null) for i in range(1, len(cuts) - 1)]
        while changes:
            weakest = min(range(len(changes)), key=lambda i: changes[i].evidence)
            if changes[weakest].pvalue <= alpha:
                break
            del changes[weakest], cuts[weakest + 1]
            for i in range(max(weakest - 1, 0), min(weakest + 1, len(changes))):
                changes[i] = self._judged(cuts, i + 1, null)
        return changes

    def _judged(self, cuts: list[int], i: int, null: Null) -> Change:
        """Refine ``cuts[i]`` in place and weigh the evidence for it."""
        start, stop = cuts[i - 1], cuts[i + 1]
        estimate = self._estimate(start, cuts[i], stop)
        cuts[i] = estimate.location
        evidence = float(null.of(self.parts(estimate.squares[None]).T, STEPS, (stop - start) / self.T).max())
        return Change(start, stop, estimate, evidence, null.pvalue(evidence))


def find_changes(centred: Floats, settings: Settings) -> tuple[list[Change], NoiseModel]:
    """The significant changes, and the model of the noise around them."""
    floor = SMALLEST_SHARE * pooled_variance(centred)
    fit = Round(centred, [], floor, settings)
    for _ in range(MOST_ROUNDS):
        if (locations := _with_new_changes(fit)) is None:
            break
        del fit  # its arrays are as large as the panel
        fit = Round(centred, locations, floor, settings)
    return fit.prune(fit.locations, fit.calibrate(settings.n_resamples), settings.alpha), fit.model


def _with_new_changes(fit: Round) -> list[int] | None:
    """The round's changes and further ones, or None if there are no more."""
    settings = fit.settings
    null = fit.calibrate(min(_PILOT_RESAMPLES, settings.n_resamples))
    found = fit.search(null, null.is_overwhelming)
    if not found:
        null = fit.calibrate(settings.n_resamples)
        found = fit.search(null, lambda evidence: null.pvalue(evidence) <= settings.alpha)
    if not found:
        return None
    # The new changes still inflate this round's noise, so only the hopeless are dropped before the refit.
    kept = fit.prune(sorted(fit.locations + found), null, max(settings.alpha, _HOPELESS))
    locations = [change.estimate.location for change in kept]
    return None if set(locations) <= set(fit.locations) else locations
