"""A z that rests on few rows has their heavy tails and their variance. These put it on the normal scale."""

import numpy as np

from hdcp.core.types import Floats, Ints
from hdcp.detection.noise_model import NoiseModel
from hdcp.detection.volatility import VOLATILITY_ROWS


def with_normal_tails(
    squares: Floats, rows: Floats, kurtosis: Floats, unevenness: Floats | float = 0.0
) -> Floats:
    """Take z for a t with the kurtosis of a mean of ``rows`` values, and convert it."""
    from_tails = kurtosis / rows
    # An uneven variance is known only from a window, as if with 1.5 times its rows as degrees of freedom.
    from_volatility = 4 * unevenness / np.maximum(rows, VOLATILITY_ROWS)
    dof = 4 + 6 / np.maximum(from_tails + from_volatility, 1e-9)
    converted = (dof + 1) * np.log1p(squares / (dof - 2))
    return np.asarray(np.minimum(squares, converted))


def awkward_columns(model: NoiseModel) -> Ints:
    """Those with heavy tails or a clearly uneven variance."""
    return np.flatnonzero((model.kurtosis > 0) | (model.unevenness == 1))


def cautious_squares(
    model: NoiseModel, start: int, stop: int, squares: Floats, chosen: Ints, information: Floats | None = None
) -> Floats:
    """The ``chosen`` columns of z² for a step after each row, with Welch's variance and normal tails."""
    n = stop - start
    k = np.arange(1, n, dtype=squares.dtype)[:, None]
    rows = k * (n - k) / n if information is None else information[:, chosen]
    variances = np.cumsum(model.volatility[start:stop, chosen] ** 2, axis=0)
    share_before = variances[:-1] / variances[-1]
    welch = share_before * (n - k) / k + (1 - share_before) * k / (n - k)
    scaled = squares[:, chosen] / np.maximum(welch, 1)
    return with_normal_tails(scaled, rows, model.kurtosis[chosen], model.unevenness[chosen])
