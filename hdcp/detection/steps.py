"""One step between its neighbours, by generalised least squares: Proposition 2.6 along time.

For the step s and a column x with the covariance Σ along time, the shift is s′Σ⁻¹x / s′Σ⁻¹s. This uses the
jump at the step as well as the level after it, so a step stays visible even in a random walk.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hdcp._cycles import phase_means
from hdcp.core.types import Floats, Ints
from hdcp.detection.cosines import cosine_coefficients, fast_length, step_coefficients
from hdcp.detection.noise_model import NoiseModel
from hdcp.detection.spectra import SpectralFit, log_sum_exp
from hdcp.detection.tails import with_normal_tails


class _Products(NamedTuple):
    """Of the step s, a straight line l and the columns x: in each band, or summed under some Σ⁻¹."""

    sx: Floats
    lx: Floats
    ss: Floats
    sl: Floats
    ll: Floats


@dataclass(frozen=True, eq=False)
class Step:
    """``variance_ratio`` is the variance of each column's shift, over what its spectrum alone implies."""

    model: NoiseModel
    products: _Products
    lowest_bands: Ints  # of the first frequency and the third
    variance_ratio: Floats

    @property
    def rows(self) -> float:
        """k(n − k)/n, for k rows before the step and n in all."""
        return float(self.products.ss.sum())

    def information(self, fit: SpectralFit) -> Floats:
        """s′Σ⁻¹s: `rows` in white noise, and 1 in a random walk."""
        return np.asarray(self.products.ss[:, 0] @ (1 / fit.spectra))

    def shift(self, fit: SpectralFit) -> tuple[Floats, Floats]:
        """Each column's shift and its standard error."""
        sums = _Products(*((bands / fit.spectra).sum(axis=0) for bands in self.products))
        # A random walk's spectrum is 9 times as high at the first frequency as at the third; a trend's more.
        first, third = fit.spectra[self.lowest_bands]
        score, information = _net_of_line(sums, first - 9 * third)
        variance = fit.variances * self.variance_ratio / information
        return score / information, np.sqrt(np.maximum(variance, self.model.least_variance / self.rows))

    def squares(self, fit: SpectralFit) -> Floats:
        """Each column's z², scaled by the variance without the step, as the permutations' are."""
        shift, error = self.shift(fit)
        t_squared = (shift / error) ** 2
        return self._with_normal_tails((fit.dof + 1) * t_squared / (fit.dof + t_squared), fit)

    def likelihood_ratios(self, with_step: SpectralFit, without: SpectralFit) -> Floats:
        """2 log of each column's likelihood with the step over that without, each averaged over spectra.

        It is about z², but smaller if some spectrum explains the step away. Either fit gives it, under
        its own pooled prior, which favours it; so we take the mean of the two.
        """
        gain = self._log_ratio(without, sign=-1)
        loss = self._log_ratio(with_step, sign=1)
        return self._with_normal_tails(gain - loss, with_step)

    def _log_ratio(self, fit: SpectralFit, sign: int) -> Floats:
        """Of the likelihood once the step is added to the residuals (sign 1) or taken out of them (−1)."""
        precision = self.model.data.working(1 / fit.candidates)
        sums = _Products(*(precision @ bands for bands in self.products))
        first, third = self.model.data.working(fit.candidates.T[self.lowest_bands, :, None])
        score, information = _net_of_line(sums, first - third)
        share = sign * score**2 / information / (precision @ fit.power)  # of the sum of squares
        logs = -fit.dof / 2 * np.log1p(np.maximum(share, 1e-6 - 1)) / self.variance_ratio
        return log_sum_exp(fit.log_chances + logs)

    def _with_normal_tails(self, squares: Floats, fit: SpectralFit) -> Floats:
        model = self.model
        converted = with_normal_tails(squares, self.information(fit), model.kurtosis, model.unevenness)
        # A column with no value on one side gets the mean of a χ², and so counts neither way.
        return np.where(np.isinf(self.variance_ratio), 1.0, converted)


def fit_step(model: NoiseModel, start: int, location: int, stop: int) -> Step:
    """The step after row ``location`` of a model's columns, within rows ``start:stop``."""
    start, stop = _trimmed(start, location, stop)
    n = stop - start
    x = cosine_coefficients(model.columns.centred(model.columns.robust[start:stop]))
    step = model.data.working(step_coefficients(n, location - start))[:, None]
    line = cosine_coefficients(model.data.working(np.arange(n)))[:, None]
    line /= np.linalg.norm(line)

    library = model.data.library
    pairs = [(step, x), (line, x), (step, step), (step, line), (line, line)]
    products = _Products(*(library.band_sums(one * other) for one, other in pairs))
    lowest_bands = library.bands(n)[[0, min(2, n - 2)]]
    return Step(model, products, lowest_bands, _variance_ratio(model, start, location, stop))


def _trimmed(start: int, location: int, stop: int) -> tuple[int, int]:
    """A stretch of `fast_length`. Its longer side gives up the spare rows."""
    spare = stop - start - fast_length(stop - start)
    if location - start > stop - location:
        return start + spare, stop
    return start, stop - spare


def _variance_ratio(model: NoiseModel, start: int, location: int, stop: int) -> Floats:
    """Welch's variance of the shift, over what an even variance and no gaps would give."""
    variances = model.volatility[start:stop] ** 2 / model.mean_variance
    variances[model.columns.gaps[start:stop]] = 0
    before, after = np.split(variances, [location - start])
    n1 = np.count_nonzero(before, axis=0)
    n2 = np.count_nonzero(after, axis=0)
    welch = (n2**2 * before.sum(axis=0) + n1**2 * after.sum(axis=0)) / np.maximum(n1 + n2, 1) ** 2
    ratio = welch / (len(before) * len(after) / (stop - start))

    # Under dependence the shift rests mostly on the rows next to the step.
    beside = np.maximum(before[-1], after[0])
    ratio = np.where(model.fit.is_white, ratio, np.maximum(ratio, beside))

    # A fitted cycle and fitted factors take up noise, one degree of freedom for each phase or factor.
    n_fitted = model.data.n_phases - 1 + model.n_factors
    ratio /= 1 - n_fitted / model.data.T
    ratio *= 1 + model.margin
    if model.data.phases is not None:
        ratio /= _share_left_by_cycle(model.data.phases, start, location, stop)
    return model.data.working(np.where(n1 * n2 > 0, ratio, np.inf))


def _share_left_by_cycle(phases: Ints, start: int, location: int, stop: int) -> float:
    """Of the step's information. Over few cycles, the means of the phases can mimic much of a step."""
    contrast = np.zeros(len(phases))
    contrast[start:location] = -1 / (location - start)
    contrast[location:stop] = 1 / (stop - location)
    left = contrast - phase_means(contrast, phases)
    return max(float(left @ left / (contrast @ contrast)), 1e-6)


def _net_of_line(sums: _Products, rise: Floats) -> tuple[Floats, Floats]:
    """s′Σ⁻¹x and s′Σ⁻¹s once Σ also holds a straight line of random slope, by Woodbury's identity.

    The line's variance is the ``rise`` of the spectrum at the lowest frequency, so white noise and short
    memory have next to none.
    """
    variance = np.maximum(rise, 0)
    weight = sums.sl * variance / (1 + variance * sums.ll)
    score = sums.sx - weight * sums.lx
    information = np.maximum(sums.ss - weight * sums.sl, 1e-6 * sums.ss)
    return score, information
