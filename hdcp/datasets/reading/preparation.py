"""From a panel as it was read to one that can be tested: span, gaps, transform, and warnings."""

import re
from typing import Any, Literal

import numpy as np
import pandas as pd

from hdcp._checks import check_choice
from hdcp._input.labelled import is_unlabelled, label_text, row_text
from hdcp._input.repeats import warn_of_repeats
from hdcp._input.symptoms import warn_of_shapes
from hdcp.datasets.reading.gap_codes import warn_of_gap_codes
from hdcp.datasets.reading.options import counted, listed, option, quoted
from hdcp.datasets.reading.units import STACKED
from hdcp.datasets.transforms import fuller_log_squared, log_returns


def prepare_panel(
    panel: pd.DataFrame,
    *,
    transform: Literal["none", "returns", "fuller"] = "none",
    missing: Literal["error", "drop", "drop-series", "previous", "keep"] | None = None,
    start: object = None,
    end: object = None,
) -> pd.DataFrame:
    """Cut a panel to a span, deal with its gaps and transform it, as ``hdcp test`` does.

    Parameters
    ----------
    panel : DataFrame, shape (T, d)
        As `read_panel` returns it.
    transform : {"none", "returns", "fuller"}
        Test the values, their log returns, or Fuller's log squared returns (for volatility).
    missing : {"error", "drop", "drop-series", "previous", "keep"}, optional
        Refuse gaps, drop their rows, drop their series, carry the last value forward, or leave them as NaN.
        By default the return transforms drop the rows, and otherwise a gap is an error. With ``"keep"`` a
        return runs from the series' own previous price.
    start, end : str or number, optional
        The first and last time to keep, such as ``"2015"`` or ``"2015-08-24"``; both are included.
        Rows without labels (an unnamed index of integers from 0) are counted from 1.

    Returns
    -------
    DataFrame
        Without constant series, and without gaps unless they are kept. ``attrs["notes"]`` goes on from the
        panel's and says what was lost; ``attrs["warnings"]`` has the signs that a test would mislead.

    Raises
    ------
    ValueError
        If no rows are left, a gap is refused, or a price is not above zero.

    Examples
    --------
    >>> prices = pd.DataFrame({"a": [100, 101, 99, 102], "b": [50, np.nan, 51, 52]})
    >>> prepare_panel(prices, transform="returns").attrs["notes"][0]
    "Dropped 1 row of 4 with a gap in some series, such as a holiday; most are in 'b' (1)."
    """
    check_choice(option("transform"), transform, ("none", "returns", "fuller"))
    missing = missing or ("error" if transform == "none" else "drop")
    check_choice(option("missing"), missing, ("error", "drop", "drop-series", "previous", "keep"))
    notes = list(panel.attrs.get("notes", []))
    spanned = _within(panel, start, end, notes)
    data = _without_constants(_without_gaps(spanned, missing, notes), notes)
    warnings = [text for text in panel.attrs.get("warnings", []) if text.startswith(STACKED)]
    warnings += warn_of_gap_codes(spanned) + warn_of_repeats(
        spanned[data.columns], prices=transform != "none"
    )
    if transform != "none":
        _require_prices(data)
        data = _transformed(data, transform)
        what = "log returns" if transform == "returns" else "Fuller's log squared returns"
        notes.append(f"Took {what}, which leaves {counted(len(data), 'row')}.")
    else:
        warnings += warn_of_shapes(data, cycles=False)
    data = data.copy(deep=False)
    data.attrs = {"notes": notes, "warnings": warnings}
    return data


def _within(panel: pd.DataFrame, start: object, end: object, notes: list[str]) -> pd.DataFrame:
    if start is None and end is None:
        return panel
    keep = np.ones(len(panel), dtype=bool)
    if start is not None:
        keep &= _comparable(panel.index, "end") >= _bound(panel.index, "start", start)
    if end is not None:
        keep &= _comparable(panel.index, "start") <= _bound(panel.index, "end", end)
    if not keep.any():
        span = f"{row_text(panel.index, 0)} to {row_text(panel.index, -1)}"
        raise ValueError(
            f"No rows lie between {option('start')} and {option('end')}; the data run from {span}."
        )
    notes.append(f"Kept the {counted(int(keep.sum()), 'row')} of {len(panel)} in the span asked for.")
    return panel[keep]


def _comparable(index: pd.Index, side: Literal["start", "end"]) -> Any:
    if is_unlabelled(index) and index.min() == 0:
        return index + 1  # people count rows from 1
    if isinstance(index, pd.PeriodIndex):
        return index.to_timestamp(how=side)
    return index.tz_localize(None) if isinstance(index, pd.DatetimeIndex) else index


def _bound(index: pd.Index, side: Literal["start", "end"], given: object) -> Any:
    """``end="2015"`` is the last moment of that year."""
    dated, text = isinstance(index, pd.DatetimeIndex | pd.PeriodIndex), label_text(given)
    try:
        if dated and re.fullmatch(r"\d{4}(-?Q\d|-\d\d?(-\d\d?([ T][\d:.]+)?)?|\d{4})?", text):
            return pd.Period(text).to_timestamp(how=side)
        if index.dtype.kind in "iuf":
            return float(text)
        if not dated:
            return type(index[0]).fromisoformat(text)
    except (ValueError, AttributeError):
        pass
    example = "a date such as 2015-08-24, 2015-08 or 2015"
    wanted = example if dated else f"like the row labels, such as {index[0]}"
    raise ValueError(f"{option(side)} must be {wanted}; got {quoted(given)}.")


def _without_gaps(panel: pd.DataFrame, missing: str, notes: list[str]) -> pd.DataFrame:
    gaps: Any = panel.isna().to_numpy()
    if missing == "keep" or not gaps.any():
        return panel
    worst = f"most are in {quoted(panel.columns[gaps.sum(axis=0).argmax()])} ({gaps.sum(axis=0).max()})"
    if missing == "error":
        i, j = divmod(int(gaps.argmax()), gaps.shape[1])
        when = row_text(panel.index, i)
        raise ValueError(
            f"Column {quoted(panel.columns[j])} has a missing value at {when} ({counted(gaps.sum(), 'gap')} "
            f"in all). Use {_remedies_for_gaps(gaps)}."
        )
    kept: pd.DataFrame
    if missing == "drop-series":
        kept = panel.loc[:, ~gaps.any(axis=0)]
        notes.append(f"Dropped the series with gaps: {listed(panel.columns[gaps.any(axis=0)])}.")
    elif missing == "previous":
        kept = panel.ffill().dropna()
        lost = len(panel) - len(kept)
        notes.append(f"Filled {counted(gaps[lost:].sum(), 'gap')} with the previous value.")
        if lost:
            notes.append(f"Dropped {counted(lost, 'row')} at the start, before every series had begun.")
    else:
        kept = panel[~gaps.any(axis=1)]
        lost_rows = f"{counted(len(panel) - len(kept), 'row')} of {len(panel)}"
        notes.append(f"Dropped {lost_rows} with a gap in some series, such as a holiday; {worst}.")
    if kept.empty:
        raise ValueError(
            f"Nothing is left once the gaps are dropped; {worst}. Choose other series with "
            f"{option('columns')}, or another {option('missing')}."
        )
    return kept


def _remedies_for_gaps(gaps: Any) -> str:
    """Only those that neither throw away nor make up most of the data."""
    remedies = [f"{option('missing', 'keep')} to test around the gaps"]
    if gaps.any(axis=1).mean() <= 0.5:
        remedies.append(f"{option('missing', 'drop')} to drop such rows")
    if gaps.any(axis=0).mean() <= 0.5:
        remedies.append(f"{option('missing', 'drop-series')} to drop such series")
    if gaps.mean(axis=0).max() <= 0.25:
        remedies.append(f"{option('missing', 'previous')} to carry the last value forward")
    return ", or ".join(remedies)


def _without_constants(panel: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A constant holds no change, and has no variance for a test to scale by."""
    varies = (panel.max() > panel.min()).to_numpy()
    if varies.all() or not varies.any():
        return panel
    notes.append(f"Left out as constant: {listed(panel.columns[~varies])}.")
    return panel.take(np.flatnonzero(varies), axis=1)


def _transformed(prices: pd.DataFrame, transform: str) -> pd.DataFrame:
    observed = prices.notna().to_numpy()
    if observed.all():
        returns = log_returns(prices)
        return returns if transform == "returns" else fuller_log_squared(returns)
    values = np.full(prices.shape, np.nan)
    for j, rows in enumerate(map(np.flatnonzero, observed.T)):
        values[rows[1:], j] = _transformed(prices.iloc[rows, [j]], transform).iloc[:, 0]
    return pd.DataFrame(values, prices.index, prices.columns).iloc[1:]


def _require_prices(data: pd.DataFrame) -> None:
    bad = data.to_numpy() <= 0
    if bad.any():
        i, j = divmod(int(bad.argmax()), bad.shape[1])
        raise ValueError(
            f"Returns need prices above zero, but column {quoted(data.columns[j])} is {data.iloc[i, j]:g} at "
            f"{row_text(data.index, i)}. If these are returns already, use {option('transform', 'none')}; "
            f"if that value marks a gap, use {option('na_values')}."
        )
