"""The data of one test: checked, centred, and whitened on request."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hdcp._checks import DegenerateDataError
from hdcp._input.labelled import Labelled, as_labelled
from hdcp._input.options import FEWEST_ROWS, finite_numbers
from hdcp._segments import observed_mean
from hdcp.core.cusum import centre
from hdcp.core.multivariate import sample_covariance
from hdcp.core.types import Floats
from hdcp.core.variance import pooled_variance

_SINGULAR = 1e-11


@dataclass(frozen=True)
class Sample:
    """A checked panel, centred, with the variance of each series."""

    panel: Labelled
    centred: Floats
    variances: Floats
    has_gaps: bool

    @classmethod
    def from_data(cls, X: Any, fewest_rows: int = FEWEST_ROWS, *, allow_missing: bool = False) -> "Sample":
        """With ``allow_missing``, a gap is centred to 0, as if it held the mean of its series."""
        panel = as_labelled(X, allow_missing=allow_missing)
        if len(panel.index) < fewest_rows:
            raise DegenerateDataError(
                f"Too few rows: this test needs at least {fewest_rows} and got {len(panel.index)}. "
                "Rows are time and columns are series."
            )
        return cls.of(panel, allow_missing=allow_missing)

    @classmethod
    def of(cls, panel: Labelled, *, allow_missing: bool) -> "Sample":
        with np.errstate(over="ignore", invalid="ignore"):
            centred = centre(_with_mean_in_gaps(panel.values) if allow_missing else panel.values)
            variances = pooled_variance(centred)
        if not (variances < 1e250).all():
            raise ValueError("The values are too large to square; divide the data by a constant.")
        return cls(panel, centred, variances, allow_missing and bool(np.isnan(panel.values).any()))

    def require_variation(self) -> None:
        constant = np.flatnonzero(self.variances == 0)
        if len(constant):
            raise DegenerateDataError(
                f"Column {self.panel.column_name(constant[0])} is constant, so it has no variance to "
                f"scale by ({len(constant)} such columns in all). Drop it."
            )

    def full_whitener(self, instead: str) -> Floats:
        """W with WW′ the inverse sample covariance. ``instead`` names options that need none."""
        T, d = self.centred.shape
        if d >= T:
            raise DegenerateDataError(
                f"The covariance of {d} series is singular with only {T} rows (d ≥ T). Use {instead}."
            )
        self.require_variation()
        try:
            return whitener(sample_covariance(self.centred))
        except DependentSeriesError as error:
            names = ", ".join(self.panel.column_name(j) for j in error.positions[:8])
            raise DegenerateDataError(
                f"The covariance is singular: columns {names} are duplicates or combinations of each "
                f"other. Drop one, or use {instead}."
            ) from None

    def given_whitener(self, name: str, matrix: Any) -> Floats:
        """W with WW′ the inverse of the user's matrix."""
        columns = self.panel.columns
        if isinstance(matrix, pd.DataFrame) and not isinstance(columns, pd.RangeIndex):
            if not set(matrix.index) == set(matrix.columns) == set(columns):
                raise ValueError(f"The row and column labels of {name} must be the data's column names.")
            matrix = matrix.loc[columns, columns]
        values, d = np.atleast_2d(finite_numbers(name, matrix)), len(columns)
        if values.shape != (d, d):
            raise ValueError(f"{name} must be a {d}-by-{d} matrix; got shape {values.shape}.")
        scale = np.sqrt(np.abs(np.diagonal(values)))
        if (np.abs(values - values.T) > 1e-8 * np.outer(scale, scale)).any():
            raise ValueError(f"{name} must be a symmetric matrix.")
        try:
            return whitener(values)
        except DegenerateDataError as error:
            raise ValueError(f"{name} must be a positive definite matrix, but {error}.") from None


def _with_mean_in_gaps(values: Floats) -> Floats:
    return np.where(np.isnan(values), observed_mean(values), values)


def whitener(covariance: Floats) -> Floats:
    """A matrix W with WW′ = covariance⁻¹, so that ``X @ W`` has uncorrelated unit series.

    It goes through the correlations, so series in very different units do not look singular.
    """
    variances = np.diagonal(covariance)
    if (variances <= 0).any():
        raise DegenerateDataError("its diagonal is not positive")
    scale = np.sqrt(variances)
    values, vectors = np.linalg.eigh(covariance / scale / scale[:, None])
    if values[0] <= _SINGULAR * values[-1]:
        raise DependentSeriesError(np.flatnonzero(np.abs(vectors[:, 0]) > 1e-4).tolist())
    return np.asarray(vectors / np.sqrt(values) / scale[:, None])


class DependentSeriesError(DegenerateDataError):
    """Some combination of the series at ``positions`` has no variance."""

    def __init__(self, positions: list[int]) -> None:
        super().__init__("it is singular or not positive definite")
        self.positions = positions
