"""Stray values, such as bad ticks: too few to make a segment, yet enough to inflate every estimate."""

import numpy as np

from hdcp._input.labelled import Labelled, row_text
from hdcp.core.ties import largest_first
from hdcp.core.types import Floats, Ints

# In spans of the other values. The largest of many counts or heavy-tailed values is seldom so far out.
_WORTH_NAMING = 3.0
_WORTH_NAMING_IN_LAST_ROWS = 1.0
_MOST_NAMED = 3


def pull_in_strays(standardised: Floats, min_size: int) -> Floats:
    """Pull in, in place, the values far beyond a series' ``min_size`` highest or lowest.

    Returns a row for each: its row, its column, and its distance from the others in their span.
    """
    T = len(standardised)
    rank = min(min_size, T // 4)
    extent = np.maximum(np.nanmax(standardised, axis=0), -np.nanmin(standardised, axis=0))
    suspect = np.flatnonzero(extent > np.sqrt(2 * np.log(T)) + 1)  # beyond the largest of T normal values
    series = standardised[:, suspect]
    filled = np.where(np.isnan(series), np.nanmedian(series, axis=0), series)
    ends = [rank - 1, T - rank]
    low, high = np.partition(filled, ends, axis=0)[ends]
    # A series that is constant but for those few values has no other scale, and is left alone.
    span = np.where(high - low > 1e-10, high - low, np.inf)
    standardised[:, suspect] = np.clip(series, low - span / 4, high + span / 4)

    distances = np.maximum(series - high, low - series) / span
    rows, columns = np.nonzero(distances > 1 / 4)
    return np.column_stack([rows, suspect[columns], distances[rows, columns]])


def warn_of_strays(strays: Floats, panel: Labelled, kept: Ints, min_size: int) -> list[str]:
    """Name the furthest, and any in the last rows, where a change may have only just begun."""
    rows, columns = strays[:, :2].T.astype(int)
    distances = strays[:, 2]
    is_recent = (rows > len(panel.index) - min_size) & (distances > _WORTH_NAMING_IN_LAST_ROWS)
    order = [i for i in largest_first(distances) if is_recent[i] or distances[i] > _WORTH_NAMING]
    if not order:
        return []
    order.sort(key=lambda i: not is_recent[i])
    places = [
        f"{panel.column_name(kept[columns[i]])} at {row_text(panel.index, rows[i])}"
        for i in order[:_MOST_NAMED]
    ]
    more = f" and {len(order) - _MOST_NAMED} more" if len(order) > _MOST_NAMED else ""
    sentence = f"Stray values were pulled in towards the rest of their series: {', '.join(places)}{more}."
    if is_recent.any():
        sentence += (
            " Some are in the last rows, so a change may have just begun: wait for more rows, or run detect "
            "with a lower min_size (--min-size)."
        )
    return [sentence]
