"""Checks on what users pass to the tests."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hdcp._tables import Panel, as_panel
from hdcp.core.covariance import DependentSeriesError, sample_covariance, whitener
from hdcp.core.cusum import centre
from hdcp.core.errors import DegenerateDataError, check_choice, check_count
from hdcp.core.noise_model import Serial
from hdcp.core.statistics import Variance
from hdcp.core.types import Floats
from hdcp.core.variance import pooled_variance

FEWEST_ROWS = 4
FEWEST_ROWS_WITH_DEPENDENCE = 20


@dataclass(frozen=True)
class Sample:
    """A checked panel, centred, with the variance of each series."""

    panel: Panel
    centred: Floats
    variances: Floats

    @classmethod
    def of(cls, X: Any, fewest_rows: int = FEWEST_ROWS) -> "Sample":
        panel = as_panel(X)
        if len(panel.index) < fewest_rows:
            raise DegenerateDataError(
                f"Too few rows: this test needs at least {fewest_rows} and got {len(panel.index)}. "
                "Rows are time and columns are series."
            )
        with np.errstate(over="ignore", invalid="ignore"):
            centred = centre(panel.values)
            variances = pooled_variance(centred)
        if not (variances < 1e250).all():
            raise ValueError("The values are too large to square; divide the data by a constant.")
        return cls(panel, centred, variances)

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


def finite_numbers(name: str, value: Any) -> Floats:
    try:
        numbers = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} must hold numbers, in rows of equal length; got {value!r}.") from None
    if not np.isfinite(numbers).all():
        raise ValueError(f"{name} must hold finite numbers; it has NaN or infinity.")
    return numbers


def by_column(name: str, value: Any, columns: pd.Index, default: float | None = None) -> Floats:
    """Numbers given in column order, or by column name in a mapping or Series."""
    if not isinstance(value, Mapping | pd.Series):
        return finite_numbers(name, value)
    if isinstance(value, pd.Series) and value.index.equals(columns):
        return finite_numbers(name, value.to_numpy())
    named = dict(value.items())
    if not columns.is_unique or len(named) < len(value):
        raise ValueError(f"Names repeat, so {name} cannot be matched by name; give it in column order.")
    if unknown := [key for key in named if key not in columns]:
        raise ValueError(f"{name} has unknown names {unknown[:8]}; the columns are {columns[:12].tolist()}.")
    if default is None and len(named) < len(columns):
        raise ValueError(f"{name} lacks columns {[key for key in columns if key not in named][:8]}.")
    return finite_numbers(name, [named.get(key, default) for key in columns])


def as_directions(direction: Any, columns: pd.Index) -> Floats:
    """One row per direction. Series that a mapping leaves out get weight 0."""
    d = len(columns)
    if direction is None:
        return np.ones((1, d))
    if isinstance(direction, pd.DataFrame):
        direction = [row for _, row in direction.iterrows()]
    if isinstance(direction, list | tuple) and any(isinstance(row, Mapping | pd.Series) for row in direction):
        return np.vstack([as_directions(row, columns) for row in direction])
    directions = np.atleast_2d(by_column("direction", direction, columns, default=0.0))
    if directions.ndim > 2 or directions.shape[1] != d or directions.size == 0:
        raise ValueError(
            f"direction must have length {d}, one weight per series; got shape {np.shape(direction)}."
        )
    if not directions.any(axis=1).all():
        raise ValueError("direction is all zero; give at least one series a weight.")
    return directions


def positive_numbers(name: str, values: Floats, count: int) -> Floats:
    """``count`` positive numbers, from that many or from one."""
    if values.shape not in ((), (count,)):
        wanted = "one number" if count == 1 else f"one number or {count}"
        raise ValueError(f"{name} must be {wanted}; got shape {values.shape}.")
    if (values <= 0).any():
        raise ValueError(f"{name} must be positive; got {values.min()}.")
    return np.broadcast_to(values, (count,))


def as_variance(variance: Any, labels: pd.Index) -> Variance:
    """An estimator's name, or one known variance for each label."""
    if isinstance(variance, str):
        check_choice("variance", variance, ("pooled", "split", "long-run"))
        return variance  # type: ignore[return-value]
    return positive_numbers("variance", by_column("variance", variance, labels), len(labels))


def is_option(value: object, name: str) -> bool:
    """Equality for options that may also be arrays."""
    return isinstance(value, str) and value == name


def as_serial(serial: Any, T: int) -> Serial:
    """``"auto"`` becomes False when there are too few rows to estimate any dependence."""
    if is_option(serial, "auto"):
        return "auto" if T >= FEWEST_ROWS_WITH_DEPENDENCE else False
    if not isinstance(serial, bool | np.bool_):
        raise ValueError(f"serial must be True, False or 'auto'; got {serial!r}.")
    if serial and T < FEWEST_ROWS_WITH_DEPENDENCE:
        raise DegenerateDataError(
            f"Too few rows: serial=True needs {FEWEST_ROWS_WITH_DEPENDENCE} and got {T}."
        )
    return bool(serial)


def optional_directions(direction: Any, columns: pd.Index) -> Floats:
    return np.empty((0, len(columns))) if direction is None else as_directions(direction, columns)


def rows_needed(long_run: bool, bandwidth: int | None) -> int:
    """Also refuses a bandwidth that nothing would use."""
    if bandwidth is not None:
        if not long_run:
            raise ValueError("bandwidth applies only to the 'long-run' estimates; leave it out.")
        check_count("bandwidth", bandwidth, minimum=0)
    return FEWEST_ROWS_WITH_DEPENDENCE if long_run else FEWEST_ROWS
