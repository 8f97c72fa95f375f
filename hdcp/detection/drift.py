"""Whether fewer changes, in noise that wanders more, explain the data as well.

A staircase can make drift look white, and then each of its steps is significant. So the changes are
dropped, weakest first, and the likelihood that is lost is set against a price saved for each.
"""

from math import ceil
from typing import NamedTuple

import numpy as np

from hdcp.core.ties import largest_first
from hdcp.core.types import Floats
from hdcp.detection.rounds import Round
from hdcp.detection.spectra import SpectralFit

# The log odds that each change must gain over noise refitted without it. Chosen by simulation: less lets
# one random walk among 40 white series raise false alarms, and more loses faint changes in white noise.
_PRICE = 2.0
# Changes that lead by less than this over √d get a warning: few series tell steps from drift least well.
# Chosen by simulation, so that clear steps seldom get it and most false changes in five series do.
_CLEAR_LEAD = 4.0
_DRIFT = (
    "Slow drift would explain the data nearly as well: with fewer changes or none, and noise that wanders, "
    "they fit almost equally. Take the weakest changes as doubtful."
)


class Comparison(NamedTuple):
    """The least log odds by which the changes lead fewer. If it is negative, ``fewer`` are better."""

    lead: float
    fewer: list[int]

    def warnings(self, d: int) -> list[str]:
        return [_DRIFT] if self.lead * np.sqrt(d) < _CLEAR_LEAD else []


def compare_with_fewer(current: Round, locations: list[int]) -> Comparison:
    columns = current.model.columns
    cuts = current.cuts(locations)
    fit = columns.fit_spectra(locations)
    lead = 0.0
    least = np.inf
    while len(cuts) > 2:
        if lead > _CLEAR_LEAD + 3 * _PRICE * (len(cuts) - 2):
            break  # no saving could use up the lead
        for location in _weakest(current, cuts, fit):
            step = current.step(cuts, cuts.index(location))
            # The second end of a pulse is no change once the first has gone, and saves nothing.
            saving = min(_PRICE, _log_odds(current, step.squares(current.model.fit)))
            cuts.remove(location)
            without = columns.fit_spectra(cuts[1:-1])
            lead += _log_odds(current, step.likelihood_ratios(fit, without)) - saving
            if lead < 0:
                return Comparison(lead, cuts[1:-1])
            least = min(least, lead)
            fit = without
    return Comparison(least, cuts[1:-1])


def _weakest(current: Round, cuts: list[int], fit: SpectralFit) -> list[int]:
    """The weakest eighth of the changes. Ranking them again after every one would take quadratic time."""
    steps = (current.step(cuts, i) for i in range(1, len(cuts) - 1))
    strengths = np.array([_log_odds(current, step.squares(fit)) for step in steps])
    order = largest_first(-strengths)
    return [cuts[1 + i] for i in order[: ceil(len(strengths) / 8)]]


def _log_odds(current: Round, squares: Floats) -> float:
    return float(current.parts.log_odds(current.parts.statistics(squares)))
