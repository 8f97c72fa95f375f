"""Σ⁻¹ along time, through the cosine transform.

That transform nearly diagonalises the covariance of any stationary series, and that of a random walk
exactly. So Σ⁻¹ is a division by the spectrum f, and needs no T-by-T matrix.
"""

import numpy as np
from scipy.fft import dct, idct, prev_fast_len

from hdcp.core.types import Floats
from hdcp.detection.library import Library


def fast_length(n: int) -> int:
    """A long stretch gives up a few per cent of its rows, for a transform several times as fast."""
    return n if n < 1000 else int(prev_fast_len(int(n), real=True))


def cosine_coefficients(centred: Floats) -> Floats:
    """Those of the frequencies πi/n, i = 1, ..., n − 1. The mean, at i = 0, is left out."""
    return np.asarray(dct(centred, axis=0, norm="ortho")[1:])


def step_coefficients(n: int, k: int) -> Floats:
    """`cosine_coefficients` of k zeros followed by n − k ones."""
    frequencies = np.pi * np.arange(1, n) / n
    return np.asarray(-np.sin(k * frequencies) / np.sin(frequencies / 2) / np.sqrt(2 * n))


def band_power(library: Library, segment: Floats) -> Floats:
    """The squared `cosine_coefficients` of a segment, summed in each band."""
    coefficients = cosine_coefficients(segment[: fast_length(len(segment))])
    return library.band_sums(coefficients**2)


def filtered(library: Library, X: Floats, gains: Floats) -> Floats:
    """Centred ``X`` with each frequency multiplied by its band's row of ``gains``."""
    result = X - X.mean(axis=0)
    coloured = (gains != 1).any(axis=0)
    if coloured.any():
        coefficients = dct(result[:, coloured], axis=0, norm="ortho")
        coefficients[1:] *= gains[:, coloured][library.bands(len(X))]
        result[:, coloured] = idct(coefficients, axis=0, norm="ortho")
    return np.asarray(result)


def step_information(library: Library, n: int, spectra: Floats) -> Floats:
    """s′Σ⁻¹s for the step s after each of the rows 1, ..., n − 1, with a column for each spectrum."""
    k = np.arange(1, n)[:, None]
    in_white_noise = (k * (n - k) / n).astype(spectra.dtype)
    information = np.tile(in_white_noise, spectra.shape[1])
    coloured = (spectra != 1).any(axis=0)
    if coloured.any():
        # The sum over i of step_coefficients(n, k)²/f is a cosine series in k, as 2sin²x = 1 − cos 2x.
        spectrum = spectra[:, coloured][library.bands(n)]
        terms = 1 / (n * (2 * np.sin(np.pi * k / n / 2)) ** 2 * spectrum)
        series = np.fft.fft(np.pad(terms, ((1, 0), (0, 0))), axis=0).real
        information[:, coloured] = series[0] - series[1:]
    return information
