"""The chance that noise gives as much evidence anywhere in the panel, from permuted innovations."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil
from typing import NamedTuple, cast

import numpy as np
from scipy.special import ndtri

from hdcp._segments import segment_lengths
from hdcp.beyond.permutation import cannot_reject, permuted_statistics
from hdcp.core.types import Floats
from hdcp.detection.noise_model import NoiseModel
from hdcp.detection.parts import Parts
from hdcp.detection.windows import default_block, scan, sum_rows

_BATCH = 10
_OVERWHELMING = 10.0  # evidence e¹⁰ times rarer than any permutation's so far needs no more of them
_TIE = 1e-4  # the scan sums in single precision
_NEGLIGIBLE = 0.5  # standard deviations
_JITTER = 0.3  # of unit innovations: more than sets apart the zeros of one flag, less than its 0 from its 1


@dataclass(frozen=True)
class Settings:
    """The options of one search. ``block`` is the rows that a scan moves at a time."""

    rng: np.random.Generator
    block: int
    alpha: float = 0.05
    n_resamples: int = 199
    on_batch: Callable[[int], object] | None = None


class Chance(NamedTuple):
    """A p-value. An extrapolated one is smaller than the permutations that were drawn can show."""

    value: float
    is_extrapolated: bool


class NullLaw:
    """The largest evidence in each permutation. They are drawn only as a decision needs them."""

    def __init__(self, model: NoiseModel, parts: Parts, settings: Settings) -> None:
        block = min(settings.block, default_block(model.data.T, model.data.d))
        self._blocks = _unit_blocks(model, block, settings.rng)
        self._shortest = ceil(model.data.min_size / block)
        self._parts = parts
        self._settings = settings
        self._drawn = np.empty(0)

    def pvalue(self, evidence: float) -> Chance:
        """Permuting stops once p > alpha is certain, or the evidence is overwhelming."""
        settings = self._settings
        while True:
            if self._is_overwhelming(evidence):
                return self._extrapolated(evidence)
            n_larger = int(np.sum(self._drawn >= evidence - _TIE))
            n_left = settings.n_resamples - len(self._drawn)
            if n_left == 0 or cannot_reject(n_larger, settings.n_resamples, settings.alpha):
                return Chance((1 + n_larger) / (1 + len(self._drawn)), is_extrapolated=False)
            self._draw(min(_BATCH, n_left))

    def _is_overwhelming(self, evidence: float) -> bool:
        return len(self._drawn) > 0 and bool(evidence > self._drawn.max() + _OVERWHELMING)

    def _extrapolated(self, evidence: float) -> Chance:
        """Evidence is about −log p. For caution p falls half as fast, and is rounded up to a power of 10."""
        log_p = -np.log(1 + len(self._drawn)) - (evidence - self._drawn.max()) / 2
        exponent = max(ceil(log_p / np.log(10)), -300)
        return Chance(float(f"1e{exponent}"), is_extrapolated=True)

    def _draw(self, count: int) -> None:
        settings = self._settings
        new = permuted_statistics(self._largest, self._blocks, count, settings.rng, settings.on_batch)
        self._drawn = np.append(self._drawn, new)

    def _largest(self, panels: Floats) -> Floats:
        n = len(self._blocks)
        return np.asarray(scan(panels, self._shortest, self._parts, n, bound=n - 1).max(axis=-1))


def _unit_blocks(model: NoiseModel, block: int, rng: np.random.Generator) -> Floats:
    """Sums of neighbouring innovations, which are exchangeable too and far fewer.

    A step's z² has already paid for heavy tails, so the permutations must not charge for them again.
    """
    blocks = sum_rows(_with_random_means(model, rng), block)
    heavy = model.kurtosis > 0
    blocks[:, heavy] = _normal_scores(blocks[:, heavy], rng)
    blocks /= max(np.sqrt(blocks.var(axis=0, ddof=1).mean()), 1e-3)
    return cast(Floats, blocks.astype(np.float32, copy=False))  # halves the time of a scan


def _with_random_means(model: NoiseModel, rng: np.random.Generator) -> Floats:
    """The innovations with a mean for each segment, drawn as noise would have it.

    Without, they vary less along the fitted steps and more across them, in all columns alike. That moves
    Σz² by about (changes/T)·√(columns/2) standard deviations, which counts in a short, wide panel.
    """
    T, m = model.innovations.shape
    if len(model.locations) / T * np.sqrt(m / 2) < _NEGLIGIBLE:
        return model.innovations
    lengths = segment_lengths(model.locations, T)
    means = model.data.working(rng.standard_normal((len(lengths), m)) / np.sqrt(lengths)[:, None])
    shrinkage = model.data.working(np.sqrt(1 - 1 / lengths))[:, None]
    innovations = model.innovations * np.repeat(shrinkage, lengths, axis=0)
    innovations += np.repeat(means, lengths, axis=0)
    return np.asarray(innovations / innovations.std(axis=0))


def _normal_scores(columns: Floats, rng: np.random.Generator) -> Floats:
    """Normal quantiles in the order of each column's values. A little noise orders values that are tied."""
    n = len(columns)
    quantiles = ndtri((np.arange(n) + 0.5) / n)
    order = np.argsort(columns + _JITTER * rng.standard_normal(columns.shape), axis=0)
    scores = np.empty_like(columns)
    np.put_along_axis(scores, order, quantiles[:, None] / quantiles.std(), axis=0)
    return scores
