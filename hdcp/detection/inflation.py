"""How much the correlation that the factors leave between the columns raises the variance of Σz²."""

import numpy as np

from hdcp.core.types import Floats
from hdcp.detection.noise_model import NoiseModel
from hdcp.detection.windows import sum_rows

_ROWS_SUMMED = 10  # twice the usual shortest segment, and still enough sums in 100 rows
_CLEARLY = 4  # standard errors; the estimate is skewed, and a false alarm here costs power


def inflation(model: NoiseModel) -> float:
    """From the correlations within a row, which a permutation keeps."""
    return _inflation(_series_and_factors(model), model.fit.dof)


def long_run_inflation(model: NoiseModel, within_rows: float) -> float:
    """From the sums of neighbouring rows, if that is clearly more.

    Series that lead and lag each other are uncorrelated within a row, yet their means move together.
    """
    n_segments = model.data.T - model.fit.dof
    dof = model.data.T // _ROWS_SUMMED - n_segments
    if dof < 4:
        return within_rows
    sums = sum_rows(_series_and_factors(model), _ROWS_SUMMED)
    sums /= np.sqrt(np.maximum(np.mean(sums**2, axis=0), 1e-6))
    of_sums = _inflation(sums, dof)
    standard_error = 2 * within_rows / dof
    return of_sums if of_sums > within_rows + _CLEARLY * standard_error else within_rows


def _series_and_factors(model: NoiseModel) -> Floats:
    return model.innovations[:, : model.data.d + model.n_factors]


def _inflation(standardised: Floats, dof: int) -> float:
    """Σ R²/m over the correlations R of the m columns, less what chance adds to it, and at least 1."""
    n, m = standardised.shape
    gram = standardised.T @ standardised if m <= n else standardised @ standardised.T
    gram = gram.astype(float) / n
    by_chance = np.trace(gram) ** 2 / max(dof, 1)
    return max(1.0, float(np.sum(gram**2) - by_chance) / m)
