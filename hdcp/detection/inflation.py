"""How much the correlation that the factors leave between the columns raises the variance of Σz²."""

from dataclasses import replace

import numpy as np

from hdcp.core.types import Floats
from hdcp.detection.noise_model import NoiseModel
from hdcp.detection.parts import Parts
from hdcp.detection.windows import sum_rows

_MOST_ROWS_SUMMED = 20  # enough to show most of the correlation at a lag of five rows
_FEWEST_SUMS = 15
_CLEARLY = 4  # standard errors; the estimate is skewed, and a false alarm here costs power


def within_rows(model: NoiseModel) -> Parts:
    """The parts, allowing for the correlations within a row. A permutation keeps those."""
    inflation = _inflation(model.innovations[:, : model.data.d + model.n_factors], model.fit.dof)
    return Parts(model.data.d, model.n_factors, len(model.data.directions), inflation)


def in_the_long_run(model: NoiseModel, parts: Parts) -> Parts:
    """The same, allowing for the correlations between sums of neighbouring rows if they are clearly larger.

    Series that lead and lag each other are uncorrelated within a row, yet their means move together.
    """
    rows_summed = min(_MOST_ROWS_SUMMED, model.data.T // _FEWEST_SUMS)
    dof = model.data.T // max(rows_summed, 1) - len(model.locations) - 1
    if rows_summed < 2 or dof < 4:
        return parts
    sums = sum_rows(model.innovations[:, : model.data.d + model.n_factors], rows_summed)
    sums /= np.sqrt(np.maximum(np.mean(sums**2, axis=0), 1e-6))

    def if_clearly_larger(columns: Floats, within: float) -> float:
        inflation = _inflation(columns, dof)
        standard_error = 2 * within / dof
        return inflation if inflation > within + _CLEARLY * standard_error else within

    of_factors = if_clearly_larger(sums[:, model.data.d :], 1.0) if model.n_factors > 1 else 1.0
    return replace(parts, inflation=if_clearly_larger(sums, parts.inflation), inflation_of_factors=of_factors)


def _inflation(standardised: Floats, dof: int) -> float:
    """Σ R²/m over the correlations R of the m columns, less what chance adds to it, and at least 1."""
    n, m = standardised.shape
    gram = standardised.T @ standardised if m <= n else standardised @ standardised.T
    gram = gram.astype(float) / n
    by_chance = np.trace(gram) ** 2 / max(dof, 1)
    return max(1.0, float((np.sum(gram**2) - by_chance) / m))
