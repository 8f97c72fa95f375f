"""Which series moved at a change, and how far."""

import numpy as np

from hdcp._segments import segment_means, segment_residuals
from hdcp.core.types import Floats, Ints
from hdcp.detection.cycles import seasonally_adjusted
from hdcp.detection.preparation import Prepared
from hdcp.detection.steps import Step
from hdcp.results.shifts import discoveries

_REWEIGHTINGS = 20
_CAUCHY_WIDTH = 2.4  # for 95% efficiency
_MOVED_FACTOR = 2.5  # standard errors, which chance gives once in 80 times


def changed_series(step: Step) -> Ints:
    """The series whose shift stands out, clearest first: net of the factors, unless those moved too."""
    model = step.model
    factors = model.columns.factors
    series = slice(model.data.d)
    scores = slice(model.data.d, model.data.d + model.n_factors)
    shift, error = step.shift(model.fit)
    loadings = factors.directions * np.sqrt(factors.strengths)
    total = shift[series] + loadings @ shift[scores]

    common = _common_shift(total, error[series], loadings)
    if (np.abs(common) > _MOVED_FACTOR * error[scores]).any():
        z = total / np.sqrt(error[series] ** 2 + loadings**2 @ error[scores] ** 2)
    else:
        z = (total - loadings @ common) / error[series]
    return model.data.kept[discoveries(z, model.fit.dof)]


def _common_shift(total: Floats, error: Floats, loadings: Floats) -> Floats:
    """The factors' shifts, with Cauchy's weights, so that a few large shifts do not pass for a factor's."""
    if not loadings.size:
        return np.empty(0)
    is_known = np.isfinite(error)
    weights = is_known.astype(float)
    for _ in range(_REWEIGHTINGS):
        common = np.linalg.lstsq(loadings * weights[:, None], total * weights)[0]
        z = (total - loadings @ common) / error
        weights = np.where(is_known, 1 / np.sqrt(1 + (z / _CAUCHY_WIDTH) ** 2), 0)
    return np.asarray(common)


def effect_sizes(data: Prepared, locations: list[int]) -> Floats:
    """√Σ_j (shift_j²/variance_j − 1/n₁ − 1/n₂). The last terms are what white noise adds to each square."""
    if not locations:
        return np.empty(0)
    values = seasonally_adjusted(data.values, locations, data.phases)
    counts = np.add.reduceat(~np.isnan(values), [0, *locations], dtype=int)
    dof = np.maximum(counts - 1, 0).sum(axis=0)
    sums_of_squares = np.nansum(segment_residuals(values, locations) ** 2, axis=0)
    variances = np.maximum(sums_of_squares / np.maximum(dof, 1), 1e-18)

    shifts = np.diff(segment_means(values, locations), axis=0)
    chance = 1 / np.where(counts > 0, counts, np.nan)
    squares = shifts**2 / variances - chance[1:] - chance[:-1]
    return np.asarray(np.sqrt(np.maximum(np.nansum(squares, axis=1), 0)))
