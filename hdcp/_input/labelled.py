"""Users' arrays, lists, Series and DataFrames as float arrays, with their labels."""

from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from hdcp.core.types import Floats


@dataclass(frozen=True)
class Labelled:
    """A read-only ``(T, d)`` array with the caller's row and column labels."""

    values: Floats
    index: pd.Index
    columns: pd.Index

    def column_name(self, j: int) -> str:
        return repr(self.columns[j : j + 1].tolist()[0])

    def place(self, i: int, j: int) -> str:
        """A cell in words, for error messages."""
        label = label_text(self.index[i])
        row = f"row {i}" if label == str(i) else f"row {i} ({label})"
        return f"{row}, column {self.column_name(j)}"

    def stretch(self, start: int, stop: int) -> pd.DataFrame:
        """A copy of rows ``start:stop`` with their labels."""
        return pd.DataFrame(self.values[start:stop], self.index[start:stop], self.columns, copy=True)


def label_text(label: object) -> str:
    """An index label as people write it: a date at midnight loses its time."""
    if isinstance(label, pd.Timestamp) and label == label.normalize():
        return label.strftime("%Y-%m-%d")
    return str(label)


def as_labelled(X: Any, *, allow_missing: bool = False) -> Labelled:
    """Check ``X`` and convert it. One-dimensional input is one series."""
    index: pd.Index
    columns: pd.Index
    if isinstance(X, pd.Series):
        X = X.to_frame()
    if isinstance(X, pd.DataFrame):
        values, index, columns = _frame_values(X), X.index, X.columns
    else:
        values = _array_values(X)
        index, columns = pd.RangeIndex(values.shape[0]), pd.RangeIndex(values.shape[1])
    if values.size == 0:
        raise ValueError(f"The data are empty: {len(index)} rows and {len(columns)} columns.")
    values = values.view()
    values.flags.writeable = False
    panel = Labelled(values, index, columns)
    _check_finite(panel, allow_missing)
    return panel


def _array_values(X: Any) -> Floats:
    try:
        array = np.asarray(X)
    except ValueError as error:
        raise ValueError("The rows of the data differ in length; each needs one value per series.") from error
    if array.ndim not in (1, 2):
        raise ValueError(f"The data must have shape (T, d), with time down the rows; got {array.shape}.")
    if array.dtype.kind not in "biuf":
        return _frame_values(pd.DataFrame(array if hasattr(X, "dtype") else np.asarray(X, dtype=object)))
    values = np.ma.filled(X.astype(float), np.nan) if np.ma.isMaskedArray(X) else array
    return np.asarray(values[:, None] if values.ndim == 1 else values, dtype=float)


def _frame_values(frame: pd.DataFrame) -> Floats:
    for j, dtype in enumerate(frame.dtypes):
        if dtype.kind in "biuf":
            continue
        for i, value in enumerate(frame.iloc[:, j]):
            if not (isinstance(value, Real) or value is None or value is pd.NA):
                raise ValueError(
                    f"Column {frame.columns.tolist()[j]!r} is not numeric: row {i} holds {value!r}. "
                    "Drop text columns, and make dates the index."
                )
    return np.asarray(frame.to_numpy(dtype=float, na_value=np.nan))


def _check_finite(panel: Labelled, allow_missing: bool) -> None:
    bad = np.isinf(panel.values) if allow_missing else ~np.isfinite(panel.values)
    if bad.any():
        i, j = divmod(int(bad.argmax()), bad.shape[1])
        found = "a missing value (NaN)" if np.isnan(panel.values[i, j]) else "an infinite value"
        raise ValueError(
            f"The data hold {found} in {panel.place(i, j)} ({bad.sum()} such cells in all). "
            "Drop or fill those rows first."
        )
