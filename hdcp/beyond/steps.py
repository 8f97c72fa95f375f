"""One step between its neighbours, by generalised least squares: Proposition 2.6 along time.

For the step s and a column x with the covariance Σ along time, the shift is s′Σ⁻¹x / s′Σ⁻¹s. This uses the
jump at the step as well as the level after it, so a step stays visible even in a random walk.
"""

import numpy as np

from hdcp.beyond.cleaning import VOLATILITY_ROWS
from hdcp.beyond.noise_model import NoiseModel
from hdcp.beyond.spectra import SpectralFit, cosine_coefficients, fast_length, log_sum_exp, step_coefficients
from hdcp.core.types import Floats, Ints
from hdcp.results.shifts import discoveries


class Step:
    """The step after row ``location`` of a model's columns, within rows ``start:stop``."""

    def __init__(self, model: NoiseModel, start: int, location: int, stop: int) -> None:
        self.model, spare = model, stop - start - fast_length(stop - start)
        start, stop = (start + spare, stop) if 2 * location > start + stop else (start, stop - spare)
        n, sums = stop - start, model.library.band_sums
        data = cosine_coefficients(model.centred(model.robust[start:stop]))
        step, line = (
            step_coefficients(n, location - start)[:, None],
            cosine_coefficients(np.arange(n))[:, None],
        )
        line /= np.linalg.norm(line)
        shapes = sums(np.hstack([step**2, step * line, line**2]))
        self.power, self._sums = shapes[:, 0], [sums(data * step), sums(data * line), *shapes.T[:, :, None]]
        self._lowest = model.library.bands(n)[[0, min(2, n - 2)]]

        # Welch's variance of the shift, over what an even variance and no gaps would give.
        before, after = model.relative_variance[start:location], model.relative_variance[location:stop]
        n1, n2 = np.count_nonzero(before, axis=0), np.count_nonzero(after, axis=0)
        welch = (n2**2 * before.sum(axis=0) + n1**2 * after.sum(axis=0)) / np.maximum(n1 + n2, 1) ** 2
        ratio = welch * (stop - start) / (len(before) * len(after))
        # Under dependence the shift rests mostly on the rows next to the step.
        ratio = np.maximum(ratio, np.maximum(before[-1], after[0]) * ~model.fit.is_white)
        # A fitted cycle and fitted factors take up noise, one degree of freedom for each phase or factor.
        ratio /= 1 - ((model.data.season or 1) - 1 + len(model.factors.strengths)) / model.T
        self.variance_ratio = np.where(n1 * n2 > 0, ratio * (1 + model.leakage), np.inf)

    def information(self, fit: SpectralFit) -> Floats:
        """s′Σ⁻¹s: k(n − k)/n in white noise, and 1 in a random walk."""
        return np.asarray(self.power @ (1 / fit.spectra))

    def shift(self, fit: SpectralFit) -> tuple[Floats, Floats]:
        """Each column's shift and its standard error."""
        # A random walk's spectrum is 9 times as high at the first frequency as at the third; a trend's more.
        first, third = fit.spectra[self._lowest]
        sums = [(bands / fit.spectra).sum(axis=0) for bands in self._sums]
        score, information = _net_of_line(sums, first - 9 * third)
        return score / information, np.sqrt(fit.variances * self.variance_ratio / information)

    def squares(self, fit: SpectralFit) -> Floats:
        """Each column's z², scaled by the variance without the step, as the permutations' are."""
        squares = np.divide(*self.shift(fit)) ** 2
        return self._with_normal_tails((fit.dof + 1) * squares / (fit.dof + squares), fit)

    def likelihood_ratios(self, with_step: SpectralFit, without: SpectralFit) -> Floats:
        """2 log of each column's likelihood with the step over that without, each averaged over spectra.

        It is about z², but smaller if some spectrum explains the step away. Either fit gives it, under
        its own pooled prior, which favours it; so we take the mean of the two.
        """
        logs = []
        for fit, sign in ((with_step, 1), (without, -1)):
            precision, (first, third) = 1 / fit.candidates, fit.candidates.T[self._lowest, :, None]
            score, information = _net_of_line([precision @ bands for bands in self._sums], first - third)
            change = np.maximum(sign * score**2 / information / (precision @ fit.power), 1e-6 - 1)
            logs.append(log_sum_exp(fit.log_chances - fit.dof / 2 * np.log1p(change) / self.variance_ratio))
        return self._with_normal_tails(logs[1] - logs[0], with_step)

    def _with_normal_tails(self, squares: Floats, fit: SpectralFit) -> Floats:
        """A z that rests on few rows has their heavy tails. Take it for a t, and convert."""
        rows, model = self.information(fit), self.model
        # An uneven variance is known only from a window, as if with 1.5 times its rows as degrees of freedom.
        kurtosis = model.kurtosis / rows + 4 * model.unevenness / np.maximum(rows, VOLATILITY_ROWS)
        dof = 4 + 6 / np.maximum(kurtosis, 1e-9)
        converted = (dof + 1) * np.log1p(squares / (dof - 2))
        # A column with no value on one side gets the mean of a χ², and so counts neither way.
        return np.where(np.isinf(self.variance_ratio), 1.0, np.minimum(squares, converted))

    def changed_series(self) -> Ints:
        """The series whose shift stands out, clearest first: net of the factors, unless those moved too."""
        factors, (shift, error) = self.model.factors, self.shift(self.model.fit)
        loadings, d = factors.directions * np.sqrt(factors.strengths), len(factors.scale)
        scores = slice(d, d + len(factors.strengths))
        total, weights = shift[:d] + loadings @ shift[scores], np.isfinite(error[:d]) * 1.0
        # Cauchy's weights, at 95% efficiency, so that a few large shifts do not pass for a factor's.
        for _ in range(20 if loadings.size else 1):
            common = np.linalg.lstsq(loadings * weights[:, None], total * weights)[0]
            z = (total - loadings @ common) / error[:d]
            weights = np.isfinite(error[:d]) / np.sqrt(1 + (z / 2.4) ** 2)
        if (np.abs(common) > 2.5 * error[scores]).any():  # which chance does once in 80 times
            z = total / np.sqrt(error[:d] ** 2 + loadings**2 @ error[scores] ** 2)
        return self.model.data.kept[discoveries(z, self.model.fit.dof)]


def _net_of_line(sums: list[Floats], rise: Floats) -> tuple[Floats, Floats]:
    """s′Σ⁻¹x and s′Σ⁻¹s once Σ also holds a straight line l of random slope, by Woodbury's identity.

    ``sums`` are the products sx, lx, ss, sl and ll under Σ⁻¹. The line's variance is the ``rise`` of the
    spectrum at the lowest frequency, so white noise and short memory have next to none.
    """
    sx, lx, ss, sl, ll = sums
    variance = np.maximum(rise, 0)
    weight = sl * variance / (1 + variance * ll)
    return sx - weight * lx, np.maximum(ss - weight * sl, 1e-6 * ss)
