"""From prices to series whose mean is worth testing: returns, and a proxy for their volatility."""

from numbers import Real
from typing import TypeVar, overload

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hdcp._input.labelled import Labelled, as_labelled, label_text
from hdcp.core.types import Floats

_Pandas = TypeVar("_Pandas", pd.DataFrame, pd.Series)


@overload
def log_returns(prices: _Pandas) -> _Pandas: ...
@overload
def log_returns(prices: ArrayLike) -> Floats: ...
def log_returns(prices: pd.DataFrame | pd.Series | ArrayLike) -> pd.DataFrame | pd.Series | Floats:
    """Differences of log prices, on the days when every series has a price.

    A row with a gap is left out, so the next return spans the same days in every series.

    Parameters
    ----------
    prices : array_like, Series or DataFrame, shape (T,) or (T, d)
        Positive prices, oldest first. NaN marks a day without one.

    Returns
    -------
    ndarray, Series or DataFrame
        One row fewer than there are complete rows. A return carries the label of its later day.

    Examples
    --------
    >>> log_returns([[100, 50], [104, np.nan], [110, 45]]).round(4)
    array([[ 0.0953, -0.1054]])
    """
    panel = as_labelled(prices, allow_missing=True)
    _check_positive(panel)
    _check_time_order(panel.index)
    complete = np.flatnonzero(~np.isnan(panel.values).any(axis=1))
    if complete.size < 2:
        raise ValueError(_too_few_days(panel, complete.size))
    returns = np.diff(np.log(panel.values[complete]), axis=0)
    return _shaped_like(prices, returns, panel.index[complete[1:]])


@overload
def fuller_log_squared(returns: _Pandas, c: float = ...) -> _Pandas: ...
@overload
def fuller_log_squared(returns: ArrayLike, c: float = ...) -> Floats: ...
def fuller_log_squared(
    returns: pd.DataFrame | pd.Series | ArrayLike, c: float = 0.02
) -> pd.DataFrame | pd.Series | Floats:
    r"""Fuller's log squared returns, in which a change of volatility is a change of mean.

    .. math:: y_t = \log(r_t^2 + c s^2) - \frac{c s^2}{r_t^2 + c s^2}

    Here :math:`s^2` is the sample variance of the series (divisor T - 1). The result is close to
    :math:`\log r_t^2`, but a return near zero does not become a huge negative outlier.

    Parameters
    ----------
    returns : array_like, Series or DataFrame, shape (T,) or (T, d)
    c : float
        The offset, as a fraction of each series' variance.

    Returns
    -------
    ndarray, Series or DataFrame
        With the shape and labels of `returns`.

    Examples
    --------
    >>> fuller_log_squared([-1.0, 0.0, 1.0]).round(3)
    array([ 0.   , -4.912,  0.   ])
    """
    if isinstance(c, bool) or not (isinstance(c, Real) and 0 < c < np.inf):
        raise ValueError(f"c must be a positive number, customarily 0.02; got {c!r}.")
    panel = as_labelled(returns)
    _check_varying(panel)
    offset = c * panel.values.var(axis=0, ddof=1)
    padded = panel.values**2 + offset
    return _shaped_like(returns, np.log(padded) - offset / padded, panel.index)


def _shaped_like(original: object, values: Floats, index: pd.Index) -> pd.DataFrame | pd.Series | Floats:
    if isinstance(original, pd.DataFrame):
        return pd.DataFrame(values, index=index, columns=original.columns)
    if isinstance(original, pd.Series):
        return pd.Series(values[:, 0], index=index, name=original.name)
    return values[:, 0] if np.asarray(original).ndim == 1 else values


def _check_positive(panel: Labelled) -> None:
    rows, columns = np.nonzero(panel.values <= 0)
    if rows.size:
        row, column = rows[0], columns[0]
        raise ValueError(
            f"Prices must be above zero; found {panel.values[row, column]:g} in {panel.place(row, column)}. "
            "Mark a missing price as NaN. If these are returns already, do not take returns again."
        )


def _check_time_order(index: pd.Index) -> None:
    if not isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        return
    times = index.to_series()
    (stalled,) = np.nonzero(~(times > times.shift()).to_numpy()[1:])
    if stalled.size:
        row = stalled[0]
        raise ValueError(
            f"Prices must run oldest first, one row for each time; {label_text(index[row + 1])} follows "
            f"{label_text(index[row])}. Sort them with sort_index() and remove repeated dates."
        )


def _check_varying(panel: Labelled) -> None:
    if len(panel.values) < 2:
        raise ValueError(f"Fuller's transform needs at least 2 returns; got {len(panel.values)}.")
    (constant,) = np.nonzero(np.ptp(panel.values, axis=0) == 0)
    if constant.size:
        raise ValueError(
            f"Fuller's transform needs a variance, but column {panel.column_name(constant[0])} is constant "
            f"at {panel.values[0, constant[0]]:g}. Leave that series out."
        )


def _too_few_days(panel: Labelled, n_complete: int) -> str:
    problem = f"A return needs 2 rows on which every series has a price; found {n_complete}."
    gaps = np.isnan(panel.values).sum(axis=0)
    if not gaps.any():
        return f"{problem} Rows are time and columns are series."
    worst = f"column {panel.column_name(int(gaps.argmax()))}"
    return f"{problem} Most gaps are in {worst} ({gaps.max()} of {len(panel.values)} rows); leave it out."
