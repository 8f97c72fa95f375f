"""Dependence in time, as one of a fixed library of spectra.

The cosine transform nearly diagonalises the covariance of any stationary series, and that of a random walk
exactly. So Σ⁻¹ along time is a division by the spectrum f, and needs no T-by-T matrix.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import cast

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.fft import dct, idct, prev_fast_len

from hdcp.core.types import Floats, Ints

WHITE = 0  # its place in the library
# Of white noise, AR(1) and the five other families. Chosen by simulation with one series: less for AR(1)
# admits false changes in short series, and more for the others costs power under white noise.
_PRIOR = (0.5, 0.375, 0.025, 0.025, 0.025, 0.025, 0.025)
# Pooling has settled by then in simulated panels, and more series than this do not change the weights.
_POOLING_STEPS, _MOST_SERIES_POOLED = 5, 500
_LARGEST_MISFIT = 5  # in log likelihood; a series' true spectrum is seldom further from its best
# In cosine coefficients: as many as estimate a spectrum to within the 25% that the library is off by.
_TRUST_IN_LIBRARY = 30
# Chosen by simulation, so that z² has the mean 1 under ARMA noise, drift and random walks.
_LEAKAGE, _MOST_LEAKAGE = 1.5, 0.2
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

    @cached_property
    def is_white(self) -> NDArray[np.bool_]:
        return np.asarray((self.spectra == 1).all(axis=0))

    @cached_property
    def variances(self) -> Floats:
        """Of the innovations."""
        return np.asarray((self.power / self.spectra).sum(axis=0) / self.dof)


@dataclass(frozen=True, eq=False)
class Library:
    """Candidate spectra, ``(spectra, bands)``, each constant on the bands of frequency between ``edges``.

    Each has the geometric mean 1, which gives its innovations the variance 1.
    """

    edges: Floats
    spectra: Floats
    prior: Floats

    def bands(self, n: int) -> Ints:
        """The band of each of the frequencies πi/n, i = 1, ..., n − 1."""
        return _bands(self, n)[0]

    def band_sums(self, values: Floats) -> Floats:
        """From one row for each frequency to one for each band."""
        bands, first = _bands(self, len(values) + 1)
        sums = np.zeros((len(self.edges) - 1, *values.shape[1:]), values.dtype)
        sums[bands[first]] = np.add.reduceat(values, first)
        return sums

    def power(self, X: Floats) -> Floats:
        """The squared `cosine_coefficients` of a segment, summed in each band."""
        return self.band_sums(cosine_coefficients(X[: fast_length(len(X))]) ** 2)

    def fit(self, power: Floats, lengths: Ints) -> SpectralFit:
        """From the total `power` of independent segments with these lengths, each with a mean of its own."""
        counts = np.bincount(
            np.concatenate([self.bands(fast_length(n)) for n in lengths]), minlength=len(power)
        )
        power = power + SMALLEST_VARIANCE * counts[:, None]
        stride = -(-power.shape[1] // _MOST_SERIES_POOLED)
        prior = self._pooled_prior(_log_likelihood(self.spectra, power[:, ::stride], counts))
        candidates = self.spectra
        if stride > 1:  # a wide panel keeps its likeliest spectra, and a coarse selection of the others
            prior = prior.mean(axis=1, keepdims=True)
            kept = np.union1d(np.argsort(prior[:, 0])[-8:], np.arange(WHITE, len(prior), 16))
            prior, candidates = prior[kept], candidates[kept]
        log_chances = _log_likelihood(candidates, power, counts) + np.log(prior)
        log_chances -= log_sum_exp(log_chances)
        coloured, spectra = log_chances[WHITE] < np.log(0.5), np.ones_like(power)
        if coloured.any():
            spectra[:, coloured] = np.exp(np.log(candidates).T @ np.exp(log_chances[:, coloured]))
            spectra[:, coloured] *= _shared_error(power[:, coloured] / spectra[:, coloured], counts)
        return SpectralFit(power, int(counts.sum()), candidates, log_chances, spectra)

    def _pooled_prior(self, log_likelihood: Floats) -> Floats:
        """For each series, the library's prior, which counts as one series, plus the others' posteriors."""
        likelihood, own = np.exp(np.maximum(log_likelihood, -100)), self.prior[:, None]
        # To start, all share one spectrum. A few series unlike the rest must not choose it.
        shared = np.log(own) + np.maximum(log_likelihood, -_LARGEST_MISFIT).sum(axis=1, keepdims=True)
        prior = own + (likelihood.shape[1] - 1) * np.exp(shared - log_sum_exp(shared))
        for _ in range(_POOLING_STEPS):
            chances = prior * likelihood
            chances /= chances.sum(axis=0)
            prior = own + (chances.sum(axis=1, keepdims=True) - chances)
        return np.asarray(prior)

    def leakage(self, spectra: Floats, n: int) -> Floats:
        """The share of their slow variation that segments of n rows hide, about 1.5 times memory over n.

        A cosine transform mirrors a segment at its ends. The memory is 1/ω at which the spectrum has halved.
        """
        width = np.diff(self.edges) @ (spectra > spectra[self.bands(max(n, 2))[0]] / 2)
        return np.asarray(np.minimum(_LEAKAGE / (width * n), _MOST_LEAKAGE) * (spectra != 1).any(axis=0))

    def filter(self, X: Floats, gains: Floats) -> Floats:
        """Centred ``X`` with each frequency multiplied by its band's row of ``gains``."""
        filtered, coloured = X - X.mean(axis=0), (gains != 1).any(axis=0)
        if coloured.any():
            coefficients = dct(filtered[:, coloured], axis=0, norm="ortho")
            coefficients[1:] *= gains[:, coloured][self.bands(len(X))]
            filtered[:, coloured] = idct(coefficients, axis=0, norm="ortho")
        return np.asarray(filtered)

    def step_information(self, n: int, spectra: Floats) -> Floats:
        """s′Σ⁻¹s for the step s after each of the rows 1, ..., n − 1, with a column for each spectrum."""
        k, coloured = np.arange(1, n)[:, None], (spectra != 1).any(axis=0)
        information = np.tile((k * (n - k) / n).astype(spectra.dtype), spectra.shape[1])
        if coloured.any():
            # The sum over i of step_coefficients(n, k)²/f is a cosine series in k, as 2sin²x = 1 − cos 2x.
            terms = 1 / (n * (2 * np.sin(np.pi * k / n / 2)) ** 2 * spectra[:, coloured][self.bands(n)])
            series = np.fft.fft(np.pad(terms, ((1, 0), (0, 0))), axis=0).real
            information[:, coloured] = series[0] - series[1:]
        return information


@lru_cache(maxsize=512)
def _bands(library: Library, n: int) -> tuple[Ints, Ints]:
    """`Library.bands`, and the positions at which a band begins."""
    bands = np.searchsorted(library.edges, np.pi * np.arange(1, n) / n) - 1
    return cast(Ints, bands.astype(np.uint8)), np.flatnonzero(np.diff(bands, prepend=-1))


def single(X: ArrayLike) -> Floats:
    """In single precision, which halves the time and is ample for centred values."""
    return cast(Floats, np.asarray(X, np.float32))


def _log_likelihood(spectra: Floats, power: Floats, counts: Ints) -> Floats:
    """Whittle's, ``(spectra, series)``, with the scale of each series at its best and its largest at 0."""
    logs = -(counts.sum() * np.log((1 / spectra) @ power) + (np.log(spectra) @ counts)[:, None]) / 2
    return np.asarray(logs - logs.max(axis=0))


def _shared_error(whitened: Floats, counts: Ints) -> Floats:
    """The ratio of the series' power to their fitted spectra, over an octave around each band.

    No spectrum in the library is exact, and an error that many series share does not average out.
    """
    observed = (whitened / whitened.sum(axis=0)).sum(axis=1) * counts.sum()
    near = [np.convolve(sums, [1, 2, 3, 2, 1], "same") / 3 for sums in (observed, counts * whitened.shape[1])]
    return np.asarray((near[0] + _TRUST_IN_LIBRARY) / (near[1] + _TRUST_IN_LIBRARY))[:, None]


def log_sum_exp(logs: Floats) -> Floats:
    """Down the rows. SciPy's version takes several times as long on arrays this small."""
    largest = logs.max(axis=0)
    return np.asarray(largest + np.log(np.exp(np.maximum(logs - largest, -60)).sum(axis=0)))


def fast_length(n: int) -> int:
    """A long stretch gives up a few per cent of its rows, for a transform several times as fast."""
    return n if n < 1000 else int(prev_fast_len(int(n), real=True))


def cosine_coefficients(centred: ArrayLike) -> Floats:
    """Those of the frequencies πi/n, i = 1, ..., n − 1. The mean, at i = 0, is left out."""
    return np.asarray(dct(single(centred), axis=0, norm="ortho")[1:])


def step_coefficients(n: int, k: int) -> Floats:
    """`cosine_coefficients` of k zeros followed by n − k ones."""
    frequencies = np.pi * np.arange(1, n) / n
    return single(-np.sin(k * frequencies) / np.sin(frequencies / 2) / np.sqrt(2 * n))


@lru_cache(maxsize=8)
def library_for(T: int, serial: bool) -> Library:
    """White noise and, if ``serial``, six families of dependent noise."""
    if not serial:
        return Library(np.array([0, np.pi]), np.ones((1, 1)), np.ones(1))
    # Four bands to an octave, and none wider than π/16.
    low = np.pi / 4 * 2 ** -np.arange(0.25, np.log2(T / 4) + 0.25, 0.25)[::-1]
    edges = np.concatenate([low, np.linspace(np.pi / 4, np.pi, 13)])
    frequency = np.sqrt(edges[:-1] * edges[1:])
    lag, walk = np.exp(1j * frequency), 1 / (2 * np.sin(frequency / 2)) ** 2

    def autoregression(first: float, second: float = 0.0) -> Floats:
        """From the first two partial autocorrelations."""
        return np.asarray(np.abs(1 - first * (1 - second) * lag - second * lag**2) ** -2)

    correlations = np.sin(np.pi / 2 * np.arange(-40, 50) / 50)
    corners = 4 * 2 ** -np.arange(0, np.log2(T), 0.5)  # frequencies at which a spectrum bends
    families = [
        [np.ones_like(walk)],
        [autoregression(first) for first in correlations if first],
        [autoregression(a, b) for a in correlations[16::8] for b in (-0.6, -0.4, -0.2, 0.2, 0.4, 0.6)],
        # A moving average, alone or of an AR(1) series.
        [autoregression(a) / autoregression(-b) for a in (0, 0.5, 0.8) for b in (0.2, 0.4, 0.6, 0.8)],
        # ARMA(1, 1): white noise plus an AR(1) series or a random walk.
        [(1 + a**2 * walk) / (1 + b**2 * walk) for a in corners for b in (*corners[2::2], 0) if b < a],
        [walk**memory for memory in np.arange(1, 11) / 10],
        # Short memory or a random walk, on top of a random walk or a smooth trend.
        [
            short * (1 + (a**2 * walk) ** order)
            for short in (autoregression(0), autoregression(0.6), walk)
            for order in (1, 2)
            for a in corners[2::2]
        ],
    ]
    logs = np.log(np.vstack(families))
    logs -= np.average(logs, axis=1, weights=np.diff(edges), keepdims=True)
    prior = [share / len(family) for share, family in zip(_PRIOR, families, strict=True) for _ in family]
    return Library(np.append(0, edges[1:]), np.exp(logs), np.array(prior))
