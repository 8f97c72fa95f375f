"""The search behind `detect`: propose too many changes, then keep those that the noise cannot explain."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hdcp.beyond.location import Location, locate_change
from hdcp.beyond.noise_model import NoiseModel
from hdcp.beyond.parts import Parts
from hdcp.beyond.permutation import permuted_statistics
from hdcp.beyond.preparation import Prepared
from hdcp.beyond.proposals import first_proposals, further_proposals
from hdcp.beyond.steps import Step
from hdcp.beyond.windows import default_block, scan, search_penalty, sum_rows
from hdcp.core.types import Floats, Ints

# Bounds on the work: a simulated panel seldom needs a third extension, or a tenth fit of the noise.
_MOST_EXTENSIONS, _MOST_FITS = 3, 20
_ROWS_PER_SPARE_CHANGE = 1000  # a change at the threshold then alters the variance by a few per cent at most
# Permutations come in batches. Evidence e¹⁰ times rarer than any so far needs no more of them.
_BATCH, _OVERWHELMING = 10, 10.0
# The log odds that each change must gain over noise refitted without it. Chosen by simulation: less lets
# one random walk among 40 white series raise false alarms, and more loses faint changes in white noise.
_PRICE = 2.0
# More if the noise is dependent even with the changes: ARMA noise in five series alarmed too often without.
_PRICE_OF_DEPENDENCE = 0.7
# Changes that lead by less than this over √d get a warning: few series tell steps from drift least well.
# Chosen by simulation, so that clear steps seldom get it and most false changes in five series do.
_CLEAR_LEAD = 4.0
_DRIFT = (
    "Slow drift would explain the data nearly as well: with fewer changes or none, and noise that wanders, "
    "they fit almost equally. Take the weakest changes as doubtful."
)


class Settings(NamedTuple):
    rng: np.random.Generator
    alpha: float = 0.05
    n_resamples: int = 199
    resolution: int | None = None
    on_batch: Callable[[int], object] | None = None


class Finding(NamedTuple):
    location: int
    posterior: Location
    evidence: float
    pvalue: float
    changed_series: Ints


class Outcome(NamedTuple):
    locations: list[int]
    findings: list[Finding]
    is_serial: bool
    warnings: list[str]


def find_changes(data: Prepared, settings: Settings) -> Outcome:
    """Fit the noise around the changes and judge them by it, in turn, until both have settled."""
    block = settings.resolution or default_block(*data.values.shape)
    proposed, tried, outcomes = first_proposals(data, block), [], list[Outcome]()
    while len(outcomes) <= _MOST_EXTENSIONS:
        tried.append(proposed)
        current = Round(NoiseModel(data, proposed), settings, block)
        kept = current.prune(current.refine(current.prune(proposed)))
        # In long white noise, a few changes more or fewer hardly alter the fit.
        slack = current.T // _ROWS_PER_SPARE_CHANGE * current.model.fit.is_white.all()
        is_stuck = kept in tried or len(tried) > _MOST_FITS
        has_settled = len(proposed) - len(kept) <= slack and (is_stuck or current.covers(kept, proposed))
        lead, fewer = current.lead(kept) if has_settled else (-np.inf, kept)
        proposed = kept if lead >= 0 else fewer
        if outcomes and len(proposed) <= len(outcomes[-1].findings):
            break  # the extension has added nothing
        if lead >= 0:
            outcomes.append(current.outcome(kept, lead))
            proposed = sorted(kept + further_proposals(current.model, kept, current.parts, block))
            if len(current.prune(proposed) if len(proposed) - len(kept) <= slack else proposed) <= len(kept):
                break
        del current  # its arrays are as large as the panel
    return outcomes[-1]


class Round:
    """The decisions that rest on one fit of the noise."""

    def __init__(self, model: NoiseModel, settings: Settings, block: int) -> None:
        self.model, self.settings, self.T = model, settings, model.T
        d, n_factors = len(model.factors.scale), len(model.factors.strengths)
        block = min(block, default_block(self.T, d))
        # Sums of neighbouring innovations are exchangeable too, and far fewer.
        self._blocks, self._shortest = sum_rows(model.innovations, block), -(-model.data.min_size // block)
        self._blocks /= max(np.sqrt(self._blocks.var(axis=0, ddof=1).mean()), 1e-3)
        inflation = _inflation(model.innovations[:, : d + n_factors], model.fit.dof)
        self.parts = Parts(d, n_factors, len(model.data.directions), inflation)
        self._null = np.empty(0)
        self._steps: dict[tuple[int, ...], Step] = {}
        self._located: dict[tuple[int, ...], Location] = {}

    def step(self, cuts: list[int], i: int) -> Step:
        """The step at ``cuts[i]``, between its neighbours."""
        if (key := tuple(cuts[i - 1 : i + 2])) not in self._steps:
            self._steps[key] = Step(self.model, *key)
        return self._steps[key]

    def locate(self, cuts: list[int], i: int) -> Location:
        if (key := tuple(cuts[i - 1 : i + 2])) not in self._located:
            found = self._located[key] = locate_change(self.model, *key)
            self._located.setdefault((key[0], found.median, key[2]), found)
        return self._located[key]

    def log_odds(self, squares: Floats) -> float:
        return float(self.parts.evidence(self.parts.statistics(squares), as_likelihood=True))

    def evidence(self, step: Step) -> float:
        """Under this round's noise, less the penalty for the search."""
        penalty = search_penalty(step.power.sum(), self.T, step.information(self.model.fit))
        return float(self.parts.evidence(self.parts.statistics(step.squares(self.model.fit))) - penalty)

    def pvalue(self, evidence: float) -> float:
        """The chance of as much evidence anywhere in permuted innovations.

        Permuting stops once p > alpha is certain (Besag and Clifford, 1991), or the evidence is overwhelming.
        """
        settings = self.settings
        while True:
            pvalue = (1 + int(np.sum(self._null >= evidence - 1e-4))) / (1 + settings.n_resamples)
            more = min(_BATCH, settings.n_resamples - len(self._null))
            is_clear = len(self._null) and evidence > self._null.max() + _OVERWHELMING
            if pvalue > settings.alpha or is_clear or not more:
                return pvalue
            new = permuted_statistics(self._largest, self._blocks, more, settings.rng, settings.on_batch)
            self._null = np.append(self._null, new)

    def _largest(self, panels: Floats) -> Floats:
        return np.asarray(scan(panels, self._shortest, self.parts, len(self._blocks)).max(axis=-1))

    def prune(self, locations: list[int]) -> list[int]:
        """Drop the weakest change until all that remain are significant between their neighbours."""
        cuts = [0, *locations, self.T]
        evidence = [self.evidence(self.step(cuts, i)) for i in range(1, len(cuts) - 1)]
        while evidence and self.pvalue(min(evidence)) > self.settings.alpha:
            weakest = evidence.index(min(evidence))
            del cuts[weakest + 1], evidence[weakest]
            for i in range(max(weakest - 1, 0), min(weakest + 1, len(evidence))):
                evidence[i] = self.evidence(self.step(cuts, i + 1))
        return cuts[1:-1]

    def refine(self, locations: list[int]) -> list[int]:
        """Each location moved to its best place between its neighbours."""
        cuts, size = [0, *locations, self.T], self.model.data.min_size
        for i in range(1, len(cuts) - 1):
            cuts[i] = min(max(self.locate(cuts, i).median, cuts[i - 1] + size), cuts[i + 1] - size)
        return cuts[1:-1]

    def covers(self, locations: list[int], earlier: list[int]) -> bool:
        """Whether each change's interval holds an earlier location, so that a refit would alter little."""
        found = [self.locate([0, *locations, self.T], i + 1) for i in range(len(locations))]
        return all(bisect_left(earlier, place.low) < bisect_right(earlier, place.high) for place in found)

    def lead(self, locations: list[int]) -> tuple[float, list[int]]:
        """The log odds by which these changes beat fewer changes in noise refitted to them; and the fewer.

        A staircase can make drift look white, and then each of its steps is significant. So the changes are
        dropped, weakest first, and the likelihood lost is set against the prices saved.
        """
        cuts, fit, lead, least = [0, *locations, self.T], self.model.fit_spectra(locations), 0.0, np.inf
        price = _PRICE + _PRICE_OF_DEPENDENCE * float(np.mean(~fit.is_white))
        # The last condition ends the work once no saving could use up the lead.
        while len(cuts) > 2 and 0 <= lead <= _CLEAR_LEAD + 3 * price * (len(cuts) - 2):
            strengths = [self.log_odds(self.step(cuts, i).squares(fit)) for i in range(1, len(cuts) - 1)]
            # Ranking again after every change would take quadratic time.
            for k in np.take(cuts, 1 + np.argsort(strengths)[: -(-len(strengths) // 8)]):
                step = self.step(cuts, cuts.index(k))
                # The second end of a pulse is no change once the first has gone, and saves nothing.
                saving = min(price, self.log_odds(step.squares(self.model.fit)))
                cuts.remove(k)
                earlier, fit = fit, self.model.fit_spectra(cuts[1:-1])
                lead += self.log_odds(step.likelihood_ratios(earlier, fit)) - saving
                if (least := min(least, lead)) < 0:
                    break
        return least, cuts[1:-1]

    def outcome(self, locations: list[int], lead: float) -> Outcome:
        cuts, findings = [0, *locations, self.T], []
        for i, location in enumerate(locations, 1):
            step, place = self.step(cuts, i), self.locate(cuts, i)
            evidence = self.evidence(step)
            findings.append(Finding(location, place, evidence, self.pvalue(evidence), step.changed_series()))
        warnings = [_DRIFT] if lead * np.sqrt(self.parts.d) < _CLEAR_LEAD else []
        return Outcome(locations, findings, not self.model.fit.is_white.all(), warnings)


def _inflation(innovations: Floats, dof: int) -> float:
    """Σ R²/m over the correlations R of the m columns, less what chance adds to it, and at least 1."""
    T, m = innovations.shape
    gram = (innovations.T @ innovations if m <= T else innovations @ innovations.T).astype(float) / T
    return max(1.0, float((np.sum(gram**2) - np.trace(gram) ** 2 / dof) / m))
