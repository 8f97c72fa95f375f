"""The search behind `detect`: propose too many changes, then keep those that the noise cannot explain."""

from typing import NamedTuple

from hdcp.core.types import Ints
from hdcp.detection.changed_series import changed_series
from hdcp.detection.drift import compare_with_fewer
from hdcp.detection.location import Location
from hdcp.detection.noise_model import fit_noise
from hdcp.detection.preparation import Prepared
from hdcp.detection.proposals import FEWEST_ROWS_PER_PROPOSAL, first_proposals, further_proposals
from hdcp.detection.rounds import Round
from hdcp.detection.significance import Chance, Settings

# Bounds on the work: a simulated panel seldom needs a third extension, or a tenth fit of the noise.
_MOST_EXTENSIONS = 3
_MOST_FITS = 20
_ROWS_PER_SPARE_CHANGE = 1000  # a change at the threshold then alters the variance by a few per cent at most


class Finding(NamedTuple):
    location: int
    posterior: Location
    evidence: float
    pvalue: Chance
    changed_series: Ints


class Outcome(NamedTuple):
    findings: list[Finding]
    is_serial: bool
    has_slow_noise: bool
    warnings: list[str]

    @property
    def locations(self) -> list[int]:
        return [finding.location for finding in self.findings]


class _Settled(NamedTuple):
    """Changes that stand under the noise fitted around them."""

    current: Round
    locations: list[int]
    warnings: list[str]


def find_changes(data: Prepared, settings: Settings) -> Outcome:
    """Settle the first proposals. Then extend the changes, for as long as that adds some."""
    tried: list[list[int]] = []
    settled = _settle(data, settings, first_proposals(data, settings.block), tried, more_than=-1)
    assert settled is not None
    for _ in range(_MOST_EXTENSIONS):
        outcome = _outcome(settled)
        proposed = _extend(settled, settings)
        if proposed is None:
            return outcome
        del settled  # its arrays are as large as the panel
        settled = _settle(data, settings, proposed, tried, more_than=len(outcome.findings))
        if settled is None:
            return outcome
    return _outcome(settled)


def _settle(
    data: Prepared, settings: Settings, proposed: list[int], tried: list[list[int]], more_than: int
) -> _Settled | None:
    """Fit the noise and prune the changes in turn. Give up once no ``more_than`` so many are left."""
    while len(proposed) > more_than:
        tried.append(proposed)
        current = Round(fit_noise(data, proposed), settings)
        kept = current.prune(proposed)
        kept = current.refine(kept)
        kept = current.prune(kept)
        if len(kept) <= more_than:
            break
        if _needs_refit(current, proposed, kept, tried):
            proposed = kept
        else:
            comparison = compare_with_fewer(current, kept)
            if comparison.lead >= 0:
                return _Settled(current, kept, comparison.warnings(data.d))
            proposed = comparison.fewer
        del current  # as above
    return None


def _needs_refit(current: Round, fitted: list[int], kept: list[int], tried: list[list[int]]) -> bool:
    """Whether the changes that were kept differ much from those around which the noise was fitted."""
    if len(fitted) - len(kept) > _spare_changes(current):
        return True
    is_stuck = kept in tried or len(tried) > _MOST_FITS
    return not (is_stuck or current.covers(kept, fitted))


def _spare_changes(current: Round) -> int:
    """In long white noise, this many changes more or fewer hardly alter the fit."""
    if not current.model.fit.is_white.all():
        return 0
    return current.model.data.T // _ROWS_PER_SPARE_CHANGE


def _extend(settled: _Settled, settings: Settings) -> list[int] | None:
    """The changes with further proposals, or None if there are none that could stand."""
    current, locations, _ = settled
    further = further_proposals(current.model, locations, current.parts, settings.block)
    proposed = sorted(locations + further)
    if len(proposed) > current.model.data.T / FEWEST_ROWS_PER_PROPOSAL:
        return None
    # A few can be judged under the present fit, which saves a new one.
    standing = current.prune(proposed) if len(further) <= _spare_changes(current) else proposed
    return proposed if len(standing) > len(locations) else None


def _outcome(settled: _Settled) -> Outcome:
    current, locations, warnings = settled
    cuts = current.cuts(locations)
    findings = []
    for i, location in enumerate(locations, start=1):
        evidence = current.evidence(cuts, i)
        finding = Finding(
            location=location,
            posterior=current.locate(cuts, i),
            evidence=evidence,
            pvalue=current.null.pvalue(evidence),
            changed_series=changed_series(current.step(cuts, i)),
        )
        findings.append(finding)
    fit = current.model.fit
    return Outcome(findings, not fit.is_white.all(), bool(fit.is_slow.any()), warnings)
