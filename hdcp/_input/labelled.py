"""Users' arrays, lists, Series and DataFrames as float arrays, with their labels."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from hdcp.core.types import Floats


@dataclass(frozen=True)
class Labelled:
    """A read-only ``(T, d)`` array with the caller's row and column labels.

    An xarray's labels are kept apart, as ``coordinates``: only the warnings use them.
    """

    values: Floats
    index: pd.Index
    columns: pd.Index
    coordinates: tuple[pd.Index, pd.Index] | None = None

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


def is_unlabelled(index: pd.Index) -> bool:
    return index.name is None and index.dtype.kind == "i"


def row_text(index: pd.Index, i: int) -> str:
    """A row's date or, failing that, its number counted from 1."""
    return f"data row {index[i] + 1}" if is_unlabelled(index) else label_text(index[i])


def as_labelled(X: Any, *, allow_missing: bool = False) -> Labelled:
    """Check ``X`` and convert it. One-dimensional input is one series."""
    index: pd.Index
    columns: pd.Index
    X = X.to_frame() if isinstance(X, pd.Series) else _dated_table(X)
    if isinstance(X, pd.DataFrame):
        values, index, columns, coordinates = _frame_values(X), X.index, X.columns, None
    else:
        values = _array_values(X)
        index, columns = map(pd.RangeIndex, values.shape)
        axes = [X.get_index(dim).rename(dim) for dim in getattr(X, "dims", ())] + [columns]
        coordinates = (axes[0], axes[1]) if len(axes) > 1 else None
    if values.size == 0:
        raise ValueError(f"The data are empty: {len(index)} rows and {len(columns)} columns.")
    values = values.view()
    values.flags.writeable = False
    panel = Labelled(values, index, columns, coordinates)
    _check_finite(panel, allow_missing)
    return panel


def _dated_table(X: Any) -> Any:
    """A polars or pyarrow table with its names, and any date column as the index. NumPy would lose both."""
    if not (hasattr(X, "to_pandas") and hasattr(X, "schema")):
        return X
    types = X.schema if isinstance(X.schema, Mapping) else {field.name: field.type for field in X.schema}
    times = [name for name, kind in types.items() if str(kind).lower().startswith(("date", "time"))]
    if not times:
        return pd.DataFrame(_array_values(X), columns=list(types), copy=False)
    frame = X.to_pandas()
    frame = frame.set_index(times[0]) if times[0] in frame else frame  # pyarrow restores a pandas index
    return frame.set_axis(pd.DatetimeIndex(frame.index)) if frame.index.inferred_type == "date" else frame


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
