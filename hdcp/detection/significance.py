"""The chance that noise gives as much evidence anywhere in the panel, from permuted innovations."""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil
from typing import NamedTuple, cast

import numpy as np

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
_VERY_HEAVY = 4  # clipped noise of any continuous law in the benchmarks stays below it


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
        self._kurtosis = _kurtosis_to_convert(self._blocks)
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
        evidence = scan(panels, self._shortest, self._parts, n, bound=n - 1, kurtosis=self._kurtosis)
        return np.asarray(evidence.max(axis=-1))


def _unit_blocks(model: NoiseModel, block: int, rng: np.random.Generator) -> Floats:
    """Sums of neighbouring innovations, which are exchangeable too and far fewer."""
    blocks = sum_rows(_with_random_means(model, rng), block)
    variances = blocks.var(axis=0, ddof=1)
    has_noise = variances >= variances.max() / 100  # copies of one series have none beside their factor
    blocks /= max(np.sqrt(variances[has_noise].mean()), 1e-3)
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
    # A stream of its own: a simulated panel is often drawn from the very seed that the search is given.
    rng = np.random.default_rng(rng.integers(2**63))
    means = model.data.working(rng.standard_normal((len(lengths), m)) / np.sqrt(lengths)[:, None])
    shrinkage = model.data.working(np.sqrt(1 - 1 / lengths))[:, None]
    innovations = model.innovations * np.repeat(shrinkage, lengths, axis=0)
    innovations += np.repeat(means, lengths, axis=0)
    return np.asarray(innovations * (model.innovations.std(axis=0) / innovations.std(axis=0)))


def _kurtosis_to_convert(blocks: Floats) -> Floats:
    """The excess kurtosis of the columns whose tails clipping leaves very heavy, as a rare flag's; else 0.

    A step's z² is put on the normal scale, so theirs must be too, or the tails would be charged twice.
    """
    squares = blocks**2
    kurtosis = (
        np.einsum("td,td->d", squares, squares) / np.maximum(squares.sum(axis=0) ** 2, 1e-30) * len(blocks)
        - 3
    )
    return np.where(kurtosis > _VERY_HEAVY, kurtosis, 0).astype(blocks.dtype)
