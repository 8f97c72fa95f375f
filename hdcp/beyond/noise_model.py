"""Turning a panel into columns of nearly independent unit noise, for `adaptive_test` and `detect`."""

from dataclasses import dataclass

import numpy as np

from hdcp._input.options import Serial
from hdcp.beyond.autoregression import LARGEST_COEFFICIENT, own_coefficients, prewhiten, shrink_coefficients
from hdcp.beyond.changed_series import scores_net_of_factors
from hdcp.beyond.factors import FactorModel, fit_factors
from hdcp.core.cusum import centre
from hdcp.core.types import Floats, Ints
from hdcp.core.variance import pooled_variance
from hdcp.results.shifts import discoveries

# In standard errors.
_EVIDENCE_OF_DEPENDENCE, _EVIDENCE_IN_A_FACTOR = 2.5, 2.0


@dataclass(frozen=True)
class NoiseModel:
    """AR(1) dependence in time, then common factors, then a scale for each column.

    The columns are the d series net of the factors, the factor scores, and one per projection.
    """

    coefficients: Floats
    variances: Floats
    factors: FactorModel
    projections: Floats
    summary_coefficients: Floats
    scale: Floats
    degrees_of_freedom: int

    @property
    def d(self) -> int:
        return len(self.coefficients)

    @property
    def n_factors(self) -> int:
        return len(self.factors.strengths)

    @property
    def is_serial(self) -> bool:
        return bool(self.coefficients.any())

    @property
    def column_coefficients(self) -> Floats:
        """Roughly the AR(1) coefficient that was taken out of each column."""
        mixtures = np.vstack([self.factors.directions.T, self.projections * self.factors.scale]) ** 2
        inherited = mixtures @ self.coefficients / mixtures.sum(axis=1)
        return np.concatenate([self.coefficients, 1 - (1 - inherited) * (1 - self.summary_coefficients)])

    def apply(self, centred: Floats) -> Floats:
        innovations = prewhiten(centred, self.coefficients) if self.is_serial else centred
        columns = _columns(innovations, self.factors, self.projections)
        if self.summary_coefficients.any():
            columns[:, self.d :] = prewhiten(columns[:, self.d :], self.summary_coefficients)
        columns /= self.scale
        return columns

    def movers(self, shift: Floats, n_before: int, n_after: int) -> Ints:
        """The series whose ``shift`` between two stretches stands out, clearest first."""
        n = n_before + n_after
        scaled = shift * (1 - self.coefficients) * np.sqrt(n_before * n_after / n)
        own = scores_net_of_factors(scaled, self.factors) if self.n_factors else None
        scores = scaled / np.sqrt(self.variances) if own is None else own / self.scale[: self.d]
        return discoveries(scores, self.degrees_of_freedom)


def fit_noise(
    residuals: Floats, directions: Floats, serial: Serial, *, n_means: int = 1, floor: Floats | float = 0.0
) -> tuple[NoiseModel, Floats]:
    """The model of a panel from which ``n_means`` means were subtracted, and that panel's columns.

    Without serial dependence the fit ignores the order of the rows, so permutation tests stay exact.
    """
    T, d = residuals.shape
    coefficients = _coefficients(residuals, serial == "auto", n_means, floor) if serial else np.zeros(d)
    innovations = prewhiten(residuals, coefficients) if coefficients.any() else residuals
    variances = np.maximum(pooled_variance(innovations), floor)
    factors = fit_factors(innovations, variances)
    projections = factors.solve(directions * (1 - coefficients))
    projections /= np.linalg.norm(projections * factors.scale, axis=1, keepdims=True)
    columns = _columns(innovations, factors, projections)
    # A factor can be more persistent than the series that load on it, so it gets its own coefficient.
    summary_coefficients = np.zeros(columns.shape[1] - d)
    if coefficients.any() and len(summary_coefficients):
        summary_coefficients = np.maximum(own_coefficients(centre(columns[:, d:]), n_means), 0)
        columns[:, d:] = prewhiten(columns[:, d:], summary_coefficients)
    degrees_of_freedom = max(T - n_means - len(factors.strengths), T // 4)
    scale = np.sqrt(np.maximum(pooled_variance(columns) * T / degrees_of_freedom, 1e-4))
    columns /= scale
    variances *= T / degrees_of_freedom
    model = NoiseModel(
        coefficients, variances, factors, projections, summary_coefficients, scale, degrees_of_freedom
    )
    return model, columns


def _coefficients(residuals: Floats, if_evident: bool, n_means: int, floor: Floats | float) -> Floats:
    """The AR(1) coefficients of the series' own noise; zeros if ``if_evident`` and no dependence shows."""
    T, d = residuals.shape
    own = own_coefficients(residuals, n_means)
    if if_evident and not _is_evident(own, T):
        return np.zeros(d)
    first = shrink_coefficients(own, T)
    innovations = prewhiten(residuals, first)
    factors = fit_factors(innovations, np.maximum(pooled_variance(innovations), floor))
    if not len(factors.strengths):
        return first
    # A factor's autocorrelation, even a chance one, enters every series' estimate and does not average
    # out. It shows as dependence that is left, or overdone, in the series net of the factors.
    left = own_coefficients(centre(factors.separate(innovations)[:, :d]), n_means)
    own = np.clip(first + left, -LARGEST_COEFFICIENT, LARGEST_COEFFICIENT)
    if if_evident and not _is_evident(own, T):
        scores = residuals @ (factors.directions / factors.scale[:, None])
        if own_coefficients(scores, n_means).max() * np.sqrt(T) < _EVIDENCE_IN_A_FACTOR:
            return np.zeros(d)
    return shrink_coefficients(own, T)


def _columns(innovations: Floats, factors: FactorModel, projections: Floats) -> Floats:
    separated = factors.separate(innovations)
    return np.hstack([separated, innovations @ projections.T]) if len(projections) else separated


def _is_evident(coefficients: Floats, T: int) -> bool:
    """Whether the coefficients differ from 0 on average, in their spread, or in one series."""
    scores, d = coefficients * np.sqrt(T), len(coefficients)
    return bool(
        abs(scores.sum()) / np.sqrt(d) > _EVIDENCE_OF_DEPENDENCE
        or (scores @ scores - d) / np.sqrt(2 * d) > 2 * _EVIDENCE_OF_DEPENDENCE
        or np.abs(scores).max() > np.sqrt(_EVIDENCE_OF_DEPENDENCE**2 + 2 * np.log(d))
    )
