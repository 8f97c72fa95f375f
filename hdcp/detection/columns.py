"""From series to columns: the series net of their factors, the factor scores, and any projections."""

from itertools import pairwise

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from hdcp._segments import segment_lengths, segment_means, segment_residuals
from hdcp.beyond.factors import FactorModel, fit_factors
from hdcp.core.types import Floats
from hdcp.core.variance import pooled_variance
from hdcp.detection.cosines import band_power, filtered
from hdcp.detection.cycles import seasonally_adjusted
from hdcp.detection.gaps import bridge_gaps, lag_one_correlation
from hdcp.detection.preparation import Prepared
from hdcp.detection.spectra import fit_spectra
from hdcp.detection.volatility import VOLATILITY_ROWS

# Noise with less than this share of its series' variance is taken for rounding.
_SMALLEST_SHARE = 1e-18
# Gaps and factors are fitted in turn, and each turn leaves about the missing share of the loadings' error.
# The first turns fill with few factors: a pattern of gaps looks like a further one, which would feed itself.
_FACTORS_BY_TURN = (1, 1, 2, 4, None, None)
_SUDDEN = 5  # a ratio of volatilities that even noise and GARCH noise in several series do not reach
_FEWEST_FOR_A_ROW_SIZE = 8  # series, which give it to within a quarter
_SPARE_DOF = 4  # for the loadings of that many factors


def separate_factors(data: Prepared, locations: list[int]) -> tuple[FactorModel, Floats]:
    """The factors of the noise around ``locations``, and the columns. Gaps stay NaN."""
    values = seasonally_adjusted(data.values, locations, data.phases)
    if not data.has_gaps:
        factors = _fit_factors(data, segment_residuals(values, locations), locations)
        return factors, _with_projections(factors.separate(values), values, factors, data)

    gaps = np.isnan(values)
    factors, completed, expected = _fit_around_gaps(data, values, locations)
    columns = factors.separate(completed)
    if len(data.directions):
        columns = _with_projections(columns, _reweighted(values, expected, locations), factors, data)
    columns[:, : data.d][gaps] = np.nan
    columns[gaps.all(axis=1)] = np.nan
    return factors, columns


def _with_projections(columns: Floats, values: Floats, factors: FactorModel, data: Prepared) -> Floats:
    if not len(data.directions):
        return columns
    projections = factors.solve(data.directions)
    projections /= np.linalg.norm(projections * factors.scale, axis=1, keepdims=True)
    return np.hstack([columns, values @ projections.T])


def _fit_around_gaps(
    data: Prepared, values: Floats, locations: list[int]
) -> tuple[FactorModel, Floats, Floats]:
    """The factors, the values with their gaps filled, and what the levels and the factors explain."""
    residuals = segment_residuals(values, locations)
    correlation = lag_one_correlation(residuals, data.serial)
    filled = bridge_gaps(residuals, correlation)
    for most in _FACTORS_BY_TURN:
        factors = _fit_factors(data, filled, locations)
        factors = FactorModel(factors.scale, factors.directions[:, :most], factors.strengths[:most])
        common = segment_residuals(common_part(residuals, factors), locations)
        # A series that starts late has seen only part of the factor, so its mean is taken net of it.
        own = segment_residuals(values - common, locations)
        residuals = common + own
        filled = common + bridge_gaps(own, correlation)
    levels = _segment_levels(values - residuals, factors, locations)
    levels = np.repeat(levels, segment_lengths(locations, data.T), axis=0)
    return factors, levels + filled, levels + common


def _reweighted(values: Floats, expected: Floats, locations: list[int]) -> Floats:
    """The values for a projection. Each gap repeats the error of its series' level.

    So the own noise is divided by the share of its segment that is observed, and shows that error.
    """
    is_observed = ~np.isnan(values)
    shares = segment_means(is_observed.astype(float), locations)
    shares = np.repeat(shares, segment_lengths(locations, len(values)), axis=0)
    own = np.divide(values - expected, shares, out=np.zeros_like(values), where=is_observed)
    return expected + own


def _segment_levels(means: Floats, factors: FactorModel, locations: list[int]) -> Floats:
    """A row for each segment. A series with no value in one gets its level from a neighbouring segment."""
    segments = np.searchsorted(locations, np.arange(len(means)), "right")
    levels: Floats = pd.DataFrame(means).groupby(segments).first().to_numpy(copy=True)
    for neighbour, level in [*pairwise(levels), *pairwise(levels[::-1])]:
        unseen = np.isnan(level)
        if unseen.any():
            level[unseen] = _carried_over(neighbour, level, factors)[unseen]
    return levels


def _carried_over(neighbour: Floats, level: Floats, factors: FactorModel) -> Floats:
    """The absent series move with the factors, or the others would seem to move against them."""
    move = (level - neighbour)[None]
    return np.asarray(neighbour + common_part(move, factors)[0])


def common_part(residuals: Floats, factors: FactorModel) -> Floats:
    """The factors' expected part in every series, given the values that each row has."""
    V = factors.directions
    observed = ~np.isnan(residuals)
    precision = np.einsum("td,dk,dl->tkl", observed, V, V, optimize=True) + np.diag(1 / factors.strengths)
    projected = np.nan_to_num(residuals / factors.scale) @ V
    scores = np.linalg.solve(precision, projected[..., None])[..., 0]
    return np.asarray(scores @ V.T * factors.scale)


def _fit_factors(data: Prepared, residuals: Floats, locations: list[int]) -> FactorModel:
    """Independent series look correlated if they persist or get louder together, so both are taken out."""
    variances = _variances(data, residuals, locations)
    of_residuals = fit_factors(residuals, variances)
    if not (data.serial and len(of_residuals.strengths)):
        return of_residuals
    innovations = _even_innovations(data, data.working(residuals / np.sqrt(variances)), locations)
    innovations *= np.sqrt(variances)
    of_innovations = fit_factors(innovations, _variances(data, innovations, locations))
    # Whitening can make factors too, by putting a factor's dependence down to the series.
    if len(of_residuals.strengths) < len(of_innovations.strengths):
        return of_residuals
    return of_innovations


def _variances(data: Prepared, residuals: Floats, locations: list[int]) -> Floats:
    """Means and loadings take up degrees of freedom; in a wide panel the least shortfall makes factors."""
    correction = (data.T + _SPARE_DOF) / max(data.T - len(locations) - data.n_phases, 1)
    return np.maximum(pooled_variance(residuals) * correction, _SMALLEST_SHARE)


def _even_innovations(data: Prepared, residuals: Floats, locations: list[int]) -> Floats:
    """The residuals whitened along time, and divided by their common volatility."""
    segments = np.split(residuals, locations)
    power = sum(band_power(data.library, segment) for segment in segments)
    lengths = segment_lengths(locations, data.T)
    fit = fit_spectra(data.library, np.asarray(power), lengths)
    white = np.vstack([filtered(data.library, segment, fit.spectra**-0.5) for segment in segments])
    row_sizes = np.abs(white).mean(axis=1, keepdims=True)
    sizes = uniform_filter1d(row_sizes, VOLATILITY_ROWS, axis=0)
    if sizes.max() > _SUDDEN * sizes.min() and data.d >= _FEWEST_FOR_A_ROW_SIZE:
        # The loud rows' error in a mean would pass for a factor of the quiet ones.
        weights = np.maximum(sizes, sizes.mean() / 10) ** -2
        means = segment_means(weights * white, locations) / segment_means(weights, locations)
        white -= np.repeat(means, lengths, axis=0)
        sizes = np.abs(white).mean(axis=1, keepdims=True)  # a moving average lags behind such a spell
    white *= sizes.mean() / np.maximum(sizes, sizes.mean() / 10)
    return white
