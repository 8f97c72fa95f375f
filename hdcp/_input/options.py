"""Checks on the options of the tests."""

from collections.abc import Mapping
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from hdcp._checks import DegenerateDataError, check_choice, check_count
from hdcp.core.types import Floats, Method

Serial: TypeAlias = bool | Literal["auto"]

FEWEST_ROWS = 4
FEWEST_ROWS_WITH_DEPENDENCE = 20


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


def positive_numbers(name: str, value: Any, labels: pd.Index) -> Floats:
    """A positive number for each label, given as for `by_column` or as one for all."""
    values, count = by_column(name, value, labels), len(labels)
    if values.shape not in ((), (count,)):
        wanted = "one number" if count == 1 else f"one number or {count}"
        raise ValueError(f"{name} must be {wanted}; got shape {values.shape}.")
    if (values <= 0).any():
        raise ValueError(f"{name} must be positive; got {values.min()}.")
    return np.broadcast_to(values, (count,))


def as_variance(variance: Any, labels: pd.Index) -> Any:
    """An estimator's name, or one known variance for each label."""
    if isinstance(variance, str):
        check_choice("variance", variance, ("pooled", "split", "long-run"))
        return variance
    return positive_numbers("variance", variance, labels)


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


def permutes(method: Method, n_resamples: int, *, by_default: bool) -> bool:
    check_choice("method", method, ("auto", "asymptotic", "permutation"))
    check_count("n_resamples", n_resamples)
    return by_default if method == "auto" else method == "permutation"
