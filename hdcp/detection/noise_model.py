"""The noise around a given set of changes. Each segment between them has its own mean."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from hdcp._segments import observed_mean, segment_lengths, segment_means, segment_residuals
from hdcp.beyond.factors import FactorModel
from hdcp.core.types import Floats
from hdcp.core.variance import pooled_variance
from hdcp.detection.columns import separate_factors
from hdcp.detection.cosines import band_power, filtered
from hdcp.detection.flags import allow_for_flags
from hdcp.detection.gaps import bridge_gaps, lag_one_correlation
from hdcp.detection.preparation import Prepared
from hdcp.detection.spectra import SMALLEST_VARIANCE, Evened, SpectralFit, fit_spectra, leakage, misfit
from hdcp.detection.volatility import CLIP, volatility

_HUBER_STEPS = 2  # each leaves the clipped share of the error
# A volatility that varies by this share is clearly uneven: even noise seldom reaches half of it.
_UNEVEN = 0.1
_OFTEN_UNEVEN = 0.3  # far above the mean `_unevenness` of white noise
_NEARLY_WHITE = 0.1  # a mean correlation that white noise with a short loud spell mostly stays below
_NO_LIMIT = 1000  # times the usual one


@dataclass(frozen=True, eq=False)
class Columns:
    """``robust`` has their residuals clipped at the `limit`, by ``excess``, and NaN in the gaps."""

    data: Prepared
    factors: FactorModel
    robust: Floats
    excess: Floats
    local_sd: Floats
    gaps: NDArray[np.bool_]
    correlation: Floats
    loudness: Floats | None  # see `_loudness`
    _powers: dict[tuple[int, int], Floats] = field(default_factory=dict)

    def values(self, rows: slice) -> Floats:
        """As they were before the clipping."""
        return self.robust[rows] + self.excess[rows]

    def limit(self, rows: slice) -> Floats:
        return _limit(self.data, self.local_sd[rows])

    def centred(self, rows: Floats) -> Floats:
        """A stretch less its mean, with its gaps bridged."""
        centred = np.empty(rows.shape, self.data.dtype)
        np.subtract(rows, observed_mean(rows), out=centred)
        return bridge_gaps(centred, self.correlation) if self.data.has_gaps else centred

    def whitened(self, rows: Floats, fit: SpectralFit) -> Floats:
        """Σ^(−1/2) along time, applied to a stretch."""
        white = filtered(self.data.library, self.centred(rows), fit.spectra**-0.5)
        white[np.isnan(rows)] = np.nan
        return white

    def fit_spectra(self, locations: list[int]) -> SpectralFit:
        """The spectra if the changes were at ``locations``."""
        powers = [self._power(start, stop) for start, stop in pairwise([0, *locations, self.data.T])]
        lengths = segment_lengths(locations, self.data.T)
        evened = None if self.loudness is None else _evened(powers, self.loudness, locations)
        return fit_spectra(self.data.library, np.asarray(sum(powers)), lengths, evened)

    def _power(self, start: int, stop: int) -> Floats:
        if (start, stop) not in self._powers:
            self._powers[start, stop] = band_power(self.data.library, self.centred(self.robust[start:stop]))
        return self._powers[start, stop]


@dataclass(frozen=True, eq=False)
class NoiseModel:
    """Common factors, and then for each column its outliers, its spectrum and its volatility.

    The ``innovations`` have the variance 1, and are 0 in the gaps. ``mean_variance`` is the mean of the
    squared ``volatility``, with 0 in the gaps. It and the fields after it have one value for each column.
    """

    data: Prepared
    locations: list[int]
    columns: Columns
    fit: SpectralFit
    innovations: Floats
    volatility: Floats
    mean_variance: Floats
    margin: Floats  # by which the variance of a step exceeds what the spectrum says
    least_variance: Floats
    kurtosis: Floats
    unevenness: Floats

    @property
    def n_factors(self) -> int:
        return len(self.columns.factors.strengths)


def fit_noise(data: Prepared, locations: list[int]) -> NoiseModel:
    columns, residuals, clipped = _clipped_columns(data, locations)
    fit = columns.fit_spectra(locations)
    kurtosis = _kurtosis(columns, fit, residuals, clipped, locations)
    least_variance, kurtosis = allow_for_flags(data, columns.robust, kurtosis, locations)
    del residuals  # as large as the panel
    innovations, local_sd = _innovations(columns, fit, clipped, locations)
    return NoiseModel(
        data=data,
        locations=locations,
        columns=columns,
        fit=fit,
        innovations=innovations,
        volatility=local_sd,
        mean_variance=np.maximum(np.sum(local_sd**2, axis=0, where=~columns.gaps) / data.T, 1e-30),
        margin=leakage(data.library, fit, data.T // (len(locations) + 1)) + misfit(fit),
        least_variance=least_variance,
        kurtosis=kurtosis,
        unevenness=_unevenness(local_sd),
    )


def _clipped_columns(data: Prepared, locations: list[int]) -> tuple[Columns, Floats, Floats]:
    """The columns, their residuals from Huber's segment means, and his pseudo-residuals."""
    factors, values = separate_factors(data, locations)
    residuals = data.working(segment_residuals(values, locations))
    correlation = lag_one_correlation(residuals, data.serial)
    local_sd = _volatility(residuals * _enlargement(data, locations), locations)
    limit = _limit(data, local_sd)
    for _ in range(_HUBER_STEPS):
        clipped = np.clip(residuals, -limit, limit)
        residuals -= clipped - segment_residuals(clipped, locations)

    # Divided by the share that is not clipped, they give the variance of those means.
    gaps = np.isnan(values)
    n_clipped = (np.abs(residuals) > limit).sum(axis=0)
    n_observed = np.maximum((~gaps).sum(axis=0), 1)
    clipped = np.clip(residuals, -limit, limit)
    clipped /= np.maximum(1 - n_clipped / n_observed, 0.5)
    excess = residuals - clipped
    robust = np.subtract(values, excess, out=values)
    loudness = _loudness(local_sd, correlation) if data.serial else None
    return Columns(data, factors, robust, excess, local_sd, gaps, correlation, loudness), residuals, clipped


def _loudness(local_sd: Floats, correlation: Floats) -> Floats | None:
    """The local variance over its mean, or None if it is even.

    None also for dependent noise, whose residuals are large and small for long spells whatever its variance.
    """
    if _unevenness(local_sd).mean() < _OFTEN_UNEVEN or correlation.mean() > _NEARLY_WHITE:
        return None
    return np.asarray(local_sd**2 / np.mean(local_sd**2, axis=0))


def _evened(powers: list[Floats], loudness: Floats, locations: list[int]) -> Evened:
    # Short segments have no slow frequencies. If they are the loud ones, the noise seems to lack those.
    levels = segment_means(loudness, locations)
    power = sum(power / level for power, level in zip(powers, levels, strict=True))
    # Within a segment the loud rows decide, and they are fewer.
    relative = loudness / np.repeat(levels, segment_lengths(locations, len(loudness)), axis=0)
    return Evened(np.asarray(power), share=1 / np.mean(relative**2, axis=0))


def _limit(data: Prepared, local_sd: Floats) -> Floats:
    """A flag is not clipped. Its events would count as outliers, and then three in five rows as a step."""
    limit = CLIP * local_sd
    limit[:, data.flags] *= _NO_LIMIT
    return limit


def _enlargement(data: Prepared, locations: list[int]) -> Floats:
    """Residuals are smaller than the noise, and the more so the shorter their segment."""
    lengths = segment_lengths(locations, data.T)
    factors = np.sqrt(lengths / np.maximum(lengths - 1, 1))
    return data.working(np.repeat(factors, lengths))[:, None]


def _volatility(residuals: Floats, locations: list[int]) -> Floats:
    """A segment of one row has the residual 0, which says nothing about its noise."""
    lengths = segment_lengths(locations, len(residuals))
    if lengths.min() > 1:
        return volatility(residuals)
    is_alone = np.repeat(lengths == 1, lengths)
    return volatility(np.where(is_alone[:, None], np.nan, residuals))


def _kurtosis(
    columns: Columns, fit: SpectralFit, residuals: Floats, clipped: Floats, locations: list[int]
) -> Floats:
    """Each column's excess, less two standard errors, so that normal series mostly get 0."""
    limit = columns.limit(slice(1, None))
    # A short segment's mean feels values beyond the limit; under dependence it is the moves that count.
    tails = np.clip(residuals[1:] / limit, -2, 2)
    if not fit.is_white.all():
        moves = clipped[1:] - columns.correlation * clipped[:-1]
        np.copyto(tails, moves / limit, where=~fit.is_white)
    tails[np.array(locations, int) - 1] = 0

    squares = np.square(tails, out=tails)
    variance = observed_mean(squares)
    kurtosis = observed_mean(squares**2) / np.maximum(variance**2, 1e-30)
    standard_error = np.sqrt(24 / len(tails))
    return np.asarray(np.maximum(kurtosis - 3 - 2 * standard_error, 0))


def _innovations(
    columns: Columns, fit: SpectralFit, clipped: Floats, locations: list[int]
) -> tuple[Floats, Floats]:
    """The innovations over their local standard deviation, and that deviation. Overwrites ``clipped``."""
    T = len(clipped)
    if fit.is_white.all():
        clipped *= _enlargement(columns.data, locations)
        local_sd = columns.local_sd
    else:
        clipped = np.vstack([columns.whitened(segment, fit) for segment in np.split(clipped, locations)])
        clipped *= _enlargement(columns.data, locations)
        local_sd = _volatility(clipped, locations)
    innovations = np.divide(clipped, local_sd, out=clipped)
    innovations[columns.gaps] = 0

    spread = np.sqrt(np.maximum(pooled_variance(innovations), SMALLEST_VARIANCE))
    observed_share = np.maximum(1 - columns.gaps.mean(axis=0), 1 / T)
    innovations /= spread
    return innovations, local_sd * columns.data.working(spread / np.sqrt(observed_share))


def _unevenness(local_sd: Floats) -> Floats:
    """From 0 for an even variance to 1 for a clearly uneven one."""
    variation = local_sd.std(axis=0) / local_sd.mean(axis=0)
    return np.asarray(np.minimum(variation / _UNEVEN, 1) ** 2)
