"""Each column's dependence in time, as a spectrum fitted from the library."""

from dataclasses import dataclass
from functools import cached_property
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hdcp.core.types import Floats, Ints
from hdcp.detection.cosines import fast_length
from hdcp.detection.library import WHITE, Library

# Pooling has settled by then in simulated panels, and more series than this do not change the weights.
_POOLING_STEPS = 5
_MOST_SERIES_POOLED = 500
_LARGEST_MISFIT = 5  # in log likelihood; a series' true spectrum is seldom further from its best
# In cosine coefficients: as many as estimate a spectrum to within the 25% that the library is off by.
_TRUST_IN_LIBRARY = 30
# Chosen by simulation, so that z² has the mean 1 under ARMA noise, drift and random walks.
_LEAKAGE = 1.5
_MOST_LEAKAGE = 0.2
# Chosen by simulation: less lets AR(3) noise in 60 series alarm too often, and more loses real changes.
_MISFIT = 0.15
_FEW_COLUMNS = 10
# The columns have noise of variance about 1. One with less than this has none, but for rounding.
SMALLEST_VARIANCE = 1e-4


@dataclass(frozen=True)
class SpectralFit:
    """Each series' posterior over the ``candidates``, and its fitted spectrum, ``(bands, series)``.

    That is flat if white noise is more likely than not, and otherwise the posterior's geometric mean.
    """

    power: Floats
    dof: int
    candidates: Floats
    log_chances: Floats
    spectra: Floats
    is_slow: NDArray[np.bool_]  # more likely than not to be neither white nor AR(1) with a short memory

    @cached_property
    def is_white(self) -> NDArray[np.bool_]:
        return np.asarray((self.spectra == 1).all(axis=0))

    @cached_property
    def variances(self) -> Floats:
        """Of the innovations."""
        return np.asarray((self.power / self.spectra).sum(axis=0) / self.dof)


class Evened(NamedTuple):
    """For an uneven variance: the power with all segments equally loud, and the share of rows that count."""

    power: Floats
    share: Floats


def fit_spectra(library: Library, power: Floats, lengths: Ints, evened: Evened | None = None) -> SpectralFit:
    """From the total `band_power` of independent segments with these lengths, each with its own mean."""
    bands = np.concatenate([library.bands(fast_length(n)) for n in lengths])
    counts = np.bincount(bands, minlength=len(power))
    floor = (SMALLEST_VARIANCE * counts[:, None]).astype(power.dtype)
    power = power + floor
    if evened is None:
        shape = Evened(power, share=np.ones(power.shape[1]))
    else:
        shape = Evened(evened.power + floor, evened.share)

    kept, prior = _candidates(library, shape.power, counts)
    candidates = library.spectra[kept]
    log_chances = shape.share * _log_likelihood(candidates, shape.power, counts) + np.log(prior)
    log_chances = (log_chances - log_sum_exp(log_chances)).astype(power.dtype)

    spectra = np.ones_like(power)
    coloured = log_chances[WHITE] < np.log(0.5)
    if coloured.any():
        chances = np.exp(log_chances[:, coloured])
        spectra[:, coloured] = np.exp(np.log(candidates).T @ chances)
        spectra[:, coloured] *= _shared_error(shape.power[:, coloured] / spectra[:, coloured], counts)
    is_slow = log_sum_exp(log_chances[library.is_short[kept]]) < np.log(0.5)
    return SpectralFit(power, int(counts.sum()), candidates, log_chances, spectra, is_slow)


def _candidates(library: Library, power: Floats, counts: Ints) -> tuple[Ints, Floats]:
    """The positions of the spectra to weigh, and their prior for each series."""
    stride = ceil(power.shape[1] / _MOST_SERIES_POOLED)
    prior = _pooled_prior(library, _log_likelihood(library.spectra, power[:, ::stride], counts))
    if stride == 1:
        return np.arange(len(prior)), prior
    # A wide panel keeps its likeliest spectra, and a coarse selection of the others.
    prior = prior.mean(axis=1, keepdims=True)
    likeliest = np.argsort(prior[:, 0])[-8:]
    kept = np.union1d(likeliest, np.arange(WHITE, len(prior), 24))
    return kept, prior[kept]


def _pooled_prior(library: Library, log_likelihood: Floats) -> Floats:
    """For each series, the library's prior, which counts as one series, plus the others' posteriors."""
    own = library.prior[:, None]
    n_others = log_likelihood.shape[1] - 1
    # To start, all share one spectrum. A few series unlike the rest must not choose it.
    shared = np.log(own) + np.maximum(log_likelihood, -_LARGEST_MISFIT).sum(axis=1, keepdims=True)
    prior = own + n_others * np.exp(shared - log_sum_exp(shared))
    likelihood = np.exp(np.maximum(log_likelihood, -100))
    for _ in range(_POOLING_STEPS):
        chances = prior * likelihood
        chances /= chances.sum(axis=0)
        prior = own + (chances.sum(axis=1, keepdims=True) - chances)
    return np.asarray(prior)


def _log_likelihood(spectra: Floats, power: Floats, counts: Ints) -> Floats:
    """Whittle's, ``(spectra, series)``, with the scale of each series at its best and its largest at 0."""
    sum_of_squares = (1 / spectra) @ power
    log_determinant = np.log(spectra) @ counts
    logs = -(counts.sum() * np.log(sum_of_squares) + log_determinant[:, None]) / 2
    return np.asarray(logs - logs.max(axis=0))


def _shared_error(whitened: Floats, counts: Ints) -> Floats:
    """The ratio of the series' power to their fitted spectra, over an octave around each band.

    No spectrum in the library is exact, and an error that many series share does not average out.
    """
    octave = np.array([1, 2, 3, 2, 1]) / 3
    observed = (whitened / whitened.sum(axis=0)).sum(axis=1) * counts.sum()
    expected = counts * whitened.shape[1]
    observed_nearby = np.convolve(observed, octave, "same") + _TRUST_IN_LIBRARY
    expected_nearby = np.convolve(expected, octave, "same") + _TRUST_IN_LIBRARY
    return np.asarray(observed_nearby / expected_nearby)[:, None]


def leakage(library: Library, fit: SpectralFit, n: int) -> Floats:
    """The share of their slow variation that segments of n rows hide, about 1.5 times memory over n.

    A cosine transform mirrors a segment at its ends. The memory is 1/ω at which the spectrum has halved.
    """
    at_lowest_frequency = fit.spectra[library.bands(max(n, 2))[0]]
    width = np.diff(library.edges) @ (fit.spectra > at_lowest_frequency / 2)
    share = np.minimum(_LEAKAGE / (width * n), _MOST_LEAKAGE)
    return np.where(fit.is_white, 0.0, share)


def misfit(fit: SpectralFit) -> Floats:
    """A margin on the variance of slow columns, for what `_shared_error` leaves. It adds up over many."""
    n_slow = max(int(fit.is_slow.sum()), _FEW_COLUMNS)
    return np.where(fit.is_slow, _MISFIT * (1 - _FEW_COLUMNS / n_slow), 0.0)


def log_sum_exp(logs: Floats) -> Floats:
    """Down the rows. SciPy's version takes several times as long on arrays this small."""
    largest = logs.max(axis=0)
    terms = np.exp(np.maximum(logs - largest, -60))
    return np.asarray(largest + np.log(terms.sum(axis=0)))
