"""The noise around a given set of changes, as `detect` and `adaptive_test` see it."""

from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from hdcp._segments import observed_mean, segment_residuals
from hdcp.beyond.cleaning import CLIP, VOLATILITY_ROWS, bridge_gaps, seasonally_adjusted, volatility
from hdcp.beyond.factors import FactorModel, fit_factors
from hdcp.beyond.preparation import Prepared
from hdcp.beyond.spectra import SMALLEST_VARIANCE, SpectralFit, library_for, single
from hdcp.core.types import Floats
from hdcp.core.variance import pooled_variance

# Noise with less than this share of its series' variance is taken for rounding.
_SMALLEST_SHARE = 1e-18
# Gaps and factors are fitted in turn, and each turn leaves about the missing share of the loadings' error.
_IMPUTATION_STEPS = 4
_SPARE_DOF = 4  # for the loadings of that many factors
_HUBER_STEPS = 2  # each leaves the clipped share of the error
# A volatility that varies by this share is clearly uneven: even noise seldom reaches half of it.
_UNEVEN = 0.1


class NoiseModel:
    """Common factors, and then for each column its outliers, its spectrum and its volatility.

    The ``columns`` are the d series net of the factors, the factor scores, and one projection for each
    direction. Each segment between ``locations`` has its own mean, and gaps stay NaN.
    """

    def __init__(self, data: Prepared, locations: list[int]) -> None:
        self.data, self.T, lengths = data, len(data.values), np.diff([0, *locations, len(data.values)])
        self.library = library_for(self.T, bool(data.serial))
        self.factors, self.columns = separate_factors(data, locations)
        self.gaps = np.isnan(self.columns)
        residuals = single(segment_residuals(self.columns, locations))
        self.correlation = _correlation(residuals) * bool(data.serial)

        # Residuals are smaller than the noise, and the more so the shorter their segment.
        enlarge = single(np.repeat(np.sqrt(lengths / np.maximum(lengths - 1, 1)), lengths))[:, None]
        self.limit = CLIP * volatility(residuals * enlarge)
        residuals, clipped = _huber(residuals, self.limit, locations)
        self.robust = self.columns + (clipped - residuals)

        self._powers: dict[tuple[int, int], Floats] = {}
        self.fit = self.fit_spectra(locations)
        self.leakage = self.library.leakage(self.fit.spectra, self.T // len(lengths))
        # A short segment's mean feels values beyond the limit; under dependence it is the moves that count.
        tails, coloured = np.clip(residuals[1:] / self.limit[1:], -2, 2), ~self.fit.is_white
        if coloured.any():
            np.copyto(tails, (clipped[1:] - self.correlation * clipped[:-1]) / self.limit[1:], where=coloured)
            clipped = np.vstack([self.whiten(piece) for piece in np.split(clipped, locations)])
        tails[np.array(locations, int) - 1] = 0
        self.kurtosis = _excess_kurtosis(tails)
        del residuals, tails

        clipped *= enlarge
        self.volatility = volatility(clipped) if coloured.any() else self.limit / CLIP
        self.innovations = np.divide(clipped, self.volatility, out=np.zeros_like(clipped), where=~self.gaps)
        spread = np.sqrt(np.maximum(pooled_variance(self.innovations), SMALLEST_VARIANCE))
        self.innovations /= spread
        self.volatility *= spread / single(np.sqrt(np.maximum(1 - self.gaps.mean(axis=0), 1 / self.T)))
        variation = self.volatility.std(axis=0) / self.volatility.mean(axis=0)
        self.unevenness = np.minimum(variation / _UNEVEN, 1) ** 2
        self.relative_variance = self.volatility**2 * ~self.gaps
        self.relative_variance /= np.maximum(self.relative_variance.mean(axis=0), 1e-30)

    def centred(self, rows: Floats) -> Floats:
        """A stretch of the columns less its mean, with its gaps bridged, in single precision for speed."""
        centred = np.subtract(rows, observed_mean(rows), out=np.empty(rows.shape, np.float32))
        return bridge_gaps(centred, self.correlation) if self.data.has_gaps else centred

    def whiten(self, rows: Floats) -> Floats:
        """Σ^(−1/2) along time, applied to a stretch of the columns."""
        white = self.library.filter(self.centred(rows), self.fit.spectra**-0.5)
        white[np.isnan(rows)] = np.nan
        return white

    def fit_spectra(self, locations: list[int]) -> SpectralFit:
        """The spectra if the changes were at ``locations``."""
        cuts = [0, *locations, self.T]
        for start, stop in set(pairwise(cuts)) - set(self._powers):
            self._powers[start, stop] = self.library.power(self.centred(self.robust[start:stop]))
        power = np.sum([self._powers[segment] for segment in pairwise(cuts)], axis=0)
        return self.library.fit(power, np.diff(cuts))


def separate_factors(data: Prepared, locations: list[int]) -> tuple[FactorModel, Floats]:
    """The factors of the noise around ``locations``, and the columns of `NoiseModel`."""
    values = seasonally_adjusted(data.values, locations, data.season)
    residuals, (T, d) = segment_residuals(values, locations), values.shape
    if data.has_gaps:
        correlation = _correlation(residuals) * bool(data.serial)
        filled = bridge_gaps(residuals, correlation)
        for _ in range(_IMPUTATION_STEPS):
            factors = _fit_factors(filled, locations, bool(data.serial))
            common = segment_residuals(_common_part(residuals, factors), locations)
            # A series that starts late has seen only part of the factor, so its mean is taken net of it.
            own = segment_residuals(values - common, locations)
            residuals, filled = common + own, common + bridge_gaps(own, correlation)
        # A series with no value in a segment keeps its level from a neighbouring one.
        levels = pd.DataFrame(values - residuals).groupby(np.searchsorted(locations, range(T), "right"))
        completed = filled + levels.transform("first").ffill().bfill().to_numpy()
        values = np.where(np.isnan(values), common, values)  # a projection must not repeat a level's error
    else:
        factors, completed = _fit_factors(residuals, locations, bool(data.serial)), values
    del residuals
    columns = factors.separate(completed)
    if len(data.directions):
        projections = factors.solve(data.directions)
        projections /= np.linalg.norm(projections * factors.scale, axis=1, keepdims=True)
        columns = np.hstack([columns, values @ projections.T])
    if data.has_gaps:
        gaps = np.isnan(data.values)
        columns[:, :d][gaps] = columns[gaps.all(axis=1)] = np.nan
    return factors, columns


def _common_part(residuals: Floats, factors: FactorModel) -> Floats:
    """The factors' expected part in every series, given the values that each row has."""
    V, observed = factors.directions, ~np.isnan(residuals)
    precision = np.einsum("td,dk,dl->tkl", observed, V, V, optimize=True) + np.diag(1 / factors.strengths)
    scores = np.linalg.solve(precision, (np.nan_to_num(residuals / factors.scale) @ V)[..., None])
    return np.asarray(scores[..., 0] @ V.T * factors.scale)


def _fit_factors(residuals: Floats, locations: list[int], serial: bool) -> FactorModel:
    """Independent series look correlated if they persist or get louder together, so both are taken out."""
    T, lengths = len(residuals), np.diff([0, *locations, len(residuals)])
    # Means and loadings take up degrees of freedom, and in a wide panel the least shortfall makes factors.
    correction = (T + _SPARE_DOF) / max(T - len(lengths), 1)
    variances = np.maximum(pooled_variance(residuals) * correction, _SMALLEST_SHARE)
    factors = fit_factors(residuals, variances)
    if not (serial and len(factors.strengths)):
        return factors
    library, pieces = library_for(T, serial), np.split(residuals / np.sqrt(variances), locations)
    fit = library.fit(np.sum([library.power(piece) for piece in pieces], axis=0), lengths)
    white = np.vstack([library.filter(piece, fit.spectra**-0.5) for piece in pieces])
    sizes = uniform_filter1d(np.abs(white).mean(axis=1, keepdims=True), VOLATILITY_ROWS, axis=0)
    white *= np.sqrt(variances) * (sizes.mean() / np.maximum(sizes, sizes.mean() / 10))
    of_innovations = fit_factors(white, np.maximum(pooled_variance(white) * correction, _SMALLEST_SHARE))
    # Whitening can make factors too, by putting a factor's dependence down to the series.
    return min(of_innovations, factors, key=lambda model: len(model.strengths))


def _huber(residuals: Floats, limit: Floats, locations: list[int]) -> tuple[Floats, Floats]:
    """Residuals from Huber's segment means, and his pseudo-residuals, which give those means' variance."""
    for _ in range(_HUBER_STEPS):
        clipped = np.clip(residuals, -limit, limit)
        residuals -= clipped - segment_residuals(clipped, locations)
    n_clipped, n_observed = (np.abs(residuals) > limit).sum(axis=0), (~np.isnan(residuals)).sum(axis=0)
    unclipped = single(np.maximum(1 - n_clipped / np.maximum(n_observed, 1), 0.5))
    return residuals, np.clip(residuals, -limit, limit) / unclipped


def _correlation(residuals: Floats) -> Floats:
    """Each series' lag-one correlation, from the neighbours that are both observed, and not below 0."""
    products = observed_mean(residuals[1:] * residuals[:-1])
    return np.asarray(np.clip(products / np.maximum(observed_mean(residuals**2), 1e-30), 0, 0.99))


def _excess_kurtosis(X: Floats) -> Floats:
    """Less two of its standard errors, so that normal series mostly get 0."""
    kurtosis = observed_mean(np.square(X * X)) / np.maximum(observed_mean(X * X) ** 2, 1e-30)
    return np.asarray(np.maximum(kurtosis - 3 - 2 * np.sqrt(24 / len(X)), 0))
