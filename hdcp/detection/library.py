"""The candidate spectra, and the bands of frequency on which each is constant."""

from dataclasses import dataclass
from functools import lru_cache
from typing import cast

import numpy as np
from numpy.typing import NDArray

from hdcp.core.types import Floats, Ints

WHITE = 0  # its place in the library
# Of white noise, AR(1) and the six other families. Chosen by simulation with one series: less for AR(1)
# admits false changes in short series, and more for the others costs power under white noise.
_PRIOR = (0.5, 0.37, 0.025, 0.025, 0.025, 0.025, 0.025, 0.005)
_CORRELATIONS = np.sin(np.pi / 2 * np.arange(-40, 50) / 50)  # of AR(1) noise, rising
_SHORT_MEMORY = 0.95  # beyond it, AR(1) noise remembers over 20 rows and wanders like a random walk


@dataclass(frozen=True, eq=False)
class Library:
    """Candidate spectra, ``(spectra, bands)``, each constant on the bands of frequency between ``edges``.

    Each has the geometric mean 1, which gives its innovations the variance 1. ``is_short`` marks white
    noise and AR(1) with a short memory.
    """

    edges: Floats
    spectra: Floats
    prior: Floats
    is_short: NDArray[np.bool_]

    def bands(self, n: int) -> Ints:
        """The band of each of the frequencies πi/n, i = 1, ..., n − 1."""
        return _bands(self, n)[0]

    def band_sums(self, values: Floats) -> Floats:
        """From one row for each frequency to one for each band."""
        bands, first = _bands(self, len(values) + 1)
        sums = np.zeros((len(self.edges) - 1, *values.shape[1:]), values.dtype)
        sums[bands[first]] = np.add.reduceat(values, first)
        return sums


@lru_cache(maxsize=512)
def _bands(library: Library, n: int) -> tuple[Ints, Ints]:
    """`Library.bands`, and the positions at which a band begins."""
    frequencies = np.pi * np.arange(1, n) / n
    bands = np.searchsorted(library.edges, frequencies) - 1
    first = np.flatnonzero(np.diff(bands, prepend=-1))
    return cast(Ints, bands.astype(np.uint8)), first


@lru_cache(maxsize=8)
def library_for(T: int, serial: bool) -> Library:
    """White noise and, if ``serial``, the families of dependent noise."""
    if not serial:
        return Library(np.array([0, np.pi]), np.ones((1, 1)), np.ones(1), np.ones(1, bool))
    edges = _edges(T)
    families = _families(np.sqrt(edges[:-1] * edges[1:]), T)
    logs = np.log(np.vstack(families))
    logs -= np.average(logs, axis=1, weights=np.diff(edges), keepdims=True)
    sizes = [len(family) for family in families]
    prior = np.repeat(np.divide(_PRIOR, sizes), sizes)
    is_short = np.arange(len(prior)) <= np.sum(_CORRELATIONS[_CORRELATIONS != 0] <= _SHORT_MEMORY)
    return Library(np.append(0, edges[1:]), np.exp(logs), prior, is_short)


@lru_cache(maxsize=8)
def short_memory_library(T: int) -> Library:
    """Only the spectra that are marked as short."""
    library = library_for(T, serial=True)
    kept = library.is_short
    prior = library.prior[kept]
    return Library(library.edges, library.spectra[kept], prior / prior.sum(), kept[kept])


def _edges(T: int) -> Floats:
    """Four bands to an octave, and none wider than π/16."""
    octaves_down = np.arange(0.25, np.log2(T / 4) + 0.25, 0.25)
    low = np.pi / 4 * 2 ** -octaves_down[::-1]
    return np.concatenate([low, np.linspace(np.pi / 4, np.pi, 13)])


def _families(frequency: Floats, T: int) -> list[list[Floats]]:
    lag = np.exp(1j * frequency)
    walk = 1 / (2 * np.sin(frequency / 2)) ** 2
    white = np.ones_like(walk)
    corners = 4 * 2 ** -np.arange(0, np.log2(T), 0.5)  # frequencies at which a spectrum bends

    def autoregression(first: float, second: float = 0.0) -> Floats:
        """From the first two partial autocorrelations."""
        return np.asarray(np.abs(1 - first * (1 - second) * lag - second * lag**2) ** -2)

    first_order = [autoregression(first) for first in _CORRELATIONS if first]
    # A misfit that many series share adds up. So the grid is fine where the slow variation grows fastest.
    second_order = [
        autoregression(first, second) for first in _CORRELATIONS[16::8] for second in (-0.6, -0.4, -0.2)
    ] + [
        autoregression(first, second)
        for first in _CORRELATIONS[28:84:5]
        for second in np.arange(1, 11) * 0.07
    ]
    # A moving average, alone or of an AR(1) series.
    moving_average = [
        autoregression(first) / autoregression(-weight)
        for first in (0, 0.5, 0.8)
        for weight in (0.2, 0.4, 0.6, 0.8)
    ]
    # ARMA(1, 1): white noise plus an AR(1) series or a random walk.
    noisy_level = [
        (1 + high**2 * walk) / (1 + low**2 * walk)
        for high in corners
        for low in (*corners[2::2], 0)
        if low < high
    ]
    long_memory = [walk**memory for memory in np.arange(1, 11) / 10]
    # Short memory or a random walk, on top of a random walk or a smooth trend.
    trending = [
        short * (1 + (corner**2 * walk) ** order)
        for short in (white, autoregression(0.6), walk)
        for order in (1, 2)
        for corner in corners[2::2]
    ]
    # Dependence on the row one cycle earlier, as on the same weekday.
    one_lag = [
        np.abs(1 - weight * lag**rows) ** -2 for rows in range(3, 15) for weight in (0.2, 0.35, 0.5, 0.65)
    ]
    return [[white], first_order, second_order, moving_average, noisy_level, long_memory, trending, one_lag]
