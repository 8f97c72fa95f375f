"""The chance that noise gives as much evidence anywhere in the panel, from permuted innovations."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil

import numpy as np

from hdcp.beyond.permutation import permuted_statistics
from hdcp.core.types import Floats
from hdcp.detection.noise_model import NoiseModel
from hdcp.detection.parts import Parts
from hdcp.detection.windows import default_block, scan, sum_rows

_BATCH = 10
_OVERWHELMING = 10.0  # evidence e¹⁰ times rarer than any permutation's so far needs no more of them
_TIE = 1e-4  # the scan sums in single precision


@dataclass(frozen=True)
class Settings:
    """The options of one search. ``block`` is the rows that a scan moves at a time."""

    rng: np.random.Generator
    block: int
    alpha: float = 0.05
    n_resamples: int = 199
    on_batch: Callable[[int], object] | None = None


class NullLaw:
    """The largest evidence in each permutation. They are drawn only as a decision needs them."""

    def __init__(self, model: NoiseModel, parts: Parts, settings: Settings) -> None:
        block = min(settings.block, default_block(model.data.T, model.data.d))
        self._blocks = _unit_blocks(model, block)
        self._shortest = ceil(model.data.min_size / block)
        self._parts = parts
        self._settings = settings
        self._drawn = np.empty(0)

    def pvalue(self, evidence: float) -> float:
        """Permuting stops once p > alpha is certain, or the evidence is overwhelming."""
        settings = self._settings
        while True:
            pvalue = (1 + int(np.sum(self._drawn >= evidence - _TIE))) / (1 + settings.n_resamples)
            n_left = settings.n_resamples - len(self._drawn)
            if pvalue > settings.alpha or n_left == 0 or self._is_overwhelming(evidence):
                return pvalue
            self._draw(min(_BATCH, n_left))

    def _is_overwhelming(self, evidence: float) -> bool:
        return len(self._drawn) > 0 and bool(evidence > self._drawn.max() + _OVERWHELMING)

    def _draw(self, count: int) -> None:
        settings = self._settings
        new = permuted_statistics(self._largest, self._blocks, count, settings.rng, settings.on_batch)
        self._drawn = np.append(self._drawn, new)

    def _largest(self, panels: Floats) -> Floats:
        return np.asarray(scan(panels, self._shortest, self._parts, len(self._blocks)).max(axis=-1))


def _unit_blocks(model: NoiseModel, block: int) -> Floats:
    """Sums of neighbouring innovations are exchangeable too, and far fewer."""
    blocks = sum_rows(model.innovations, block)
    blocks /= max(np.sqrt(blocks.var(axis=0, ddof=1).mean()), 1e-3)
    return blocks


def inflation(model: NoiseModel) -> float:
    """Σ R²/m over the correlations R of the m columns, less what chance adds to it, and at least 1."""
    innovations = model.innovations[:, : model.data.d + model.n_factors]
    T, m = innovations.shape
    gram = innovations.T @ innovations if m <= T else innovations @ innovations.T
    gram = gram.astype(float) / T
    by_chance = np.trace(gram) ** 2 / model.fit.dof
    return max(1.0, float(np.sum(gram**2) - by_chance) / m)
