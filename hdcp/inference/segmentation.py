"""Several changes: the result type, and binary segmentation with any test."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hdcp._tables import Panel, as_panel
from hdcp.core.cusum import segment_means
from hdcp.core.errors import DegenerateDataError, check_count, check_probability
from hdcp.core.functionals import first_maximiser

if TYPE_CHECKING:
    from matplotlib.axes import Axes

COLUMNS = ["location", "last_before", "first_after", "statistic", "pvalue", "start", "stop"]


@dataclass(frozen=True, eq=False, repr=False)
class Segmentation:
    """The changes found in a panel.

    Attributes
    ----------
    changes : pandas.DataFrame
        One row per change, in time order: ``location``, ``last_before``, ``first_after``, ``statistic``,
        ``pvalue``, and the ``start`` and ``stop`` of the stretch tested. `detect` adds ``ci_low``,
        ``ci_high`` and ``moved``.
    data : pandas.DataFrame
        A copy of the panel.
    method : str
        How the changes were found, in words.
    """

    changes: pd.DataFrame
    data: pd.DataFrame
    method: str

    @property
    def locations(self) -> list[int]:
        """For each change, the number of rows before it."""
        return [int(k) for k in self.changes["location"]]

    @property
    def shifts(self) -> pd.DataFrame:
        """Each series' mean after each change less its mean before, up to the neighbouring changes."""
        means = segment_means(self.data.to_numpy(), self.locations)
        return pd.DataFrame(
            np.diff(means, axis=0), pd.Index(self.locations, name="location"), self.data.columns
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the series (as a heat map if there are many) and mark the changes.

        Bars above the axes are the intervals for the locations, if there are any.
        """
        from hdcp.plotting.results import plot_segmentation

        return plot_segmentation(self.data, self.changes, ax)

    def __repr__(self) -> str:
        T, d = self.data.shape
        count = {0: "No change", 1: "1 change"}.get(len(self.changes), f"{len(self.changes)} changes")
        heading = f"{count} in {T} rows of {d} series ({self.method})"
        if self.changes.empty:
            return heading
        table = self.changes.drop(columns=["moved", "start", "stop"], errors="ignore")
        return f"{heading}\n{table.to_string(index=False, max_rows=30, float_format='{:.4g}'.format)}"


def build_segmentation(
    panel: Panel, rows: list[dict[str, Any]], method: str, extra: tuple[str, ...] = ()
) -> Segmentation:
    changes = pd.DataFrame(rows, columns=[*COLUMNS, *extra]).sort_values("location", ignore_index=True)
    changes = changes.astype(
        {"location": int, "statistic": float, "pvalue": float, "start": int, "stop": int}
    )
    locations = changes["location"].to_numpy()
    changes["last_before"] = panel.index[locations - 1].to_flat_index()
    changes["first_after"] = panel.index[locations].to_flat_index()
    return Segmentation(changes, panel.stretch(0, len(panel.index)), method)


def binary_segmentation(
    X: Any, test: Callable[[Any], Any], *, alpha: float = 0.05, min_size: int = 5
) -> Segmentation:
    """Split the panel where ``test`` rejects, then test both sides, and so on (Section 4).

    Each stretch is tested at level ``alpha``; the p-values do not allow for the search.

    Parameters
    ----------
    X : array-like, Series or DataFrame, shape (T, d)
    test : callable
        Takes a stretch (a DataFrame if X has labels, else an array) and returns an object with
        ``statistic``, ``pvalue`` and ``location``. An epidemic's ``end`` is a change too. A test that
        raises `DegenerateDataError` on a part of the panel ends that branch; on the whole panel the
        error is passed on.
    alpha : float
    min_size : int
        The shortest segment. A stretch of fewer than twice as many rows is not tested, and an estimate
        too near an end moves to the best place allowed.

    Examples
    --------
    >>> from hdcp import projection_test
    >>> binary_segmentation([0.0] * 30 + [1.0] * 40 + [3.0] * 30, projection_test).locations
    [30, 70]
    """
    check_probability("alpha", alpha)
    check_count("min_size", min_size)
    if not callable(test):
        raise ValueError(f"test must be a function such as hdcp.projection_test; got {test!r}.")
    panel = as_panel(X)
    T, labelled = len(panel.index), isinstance(X, pd.DataFrame | pd.Series)
    rows, pending = [], [(0, T)]
    while pending:
        start, stop = pending.pop()
        values = panel.values[start:stop]
        if stop - start < 2 * min_size or (values == values[0]).all():
            continue
        try:
            result = test(panel.stretch(start, stop) if labelled else values.copy())
        except DegenerateDataError:
            if stop - start == T:
                raise
            continue
        if np.isnan(result.pvalue):
            raise ValueError(f"test gave a p-value of NaN on rows {start} to {stop}.")
        if result.pvalue <= alpha:
            cuts = [start + k for k in _cuts(result, stop - start, min_size)]
            found = {"statistic": result.statistic, "pvalue": result.pvalue, "start": start, "stop": stop}
            rows += [{"location": k, **found} for k in cuts]
            pending += zip([start, *cuts], [*cuts, stop], strict=True)
    return build_segmentation(panel, rows, f"binary segmentation at level {alpha:g}")


def _cuts(result: Any, n: int, min_size: int) -> list[int]:
    """Where to split a stretch of n rows so that no part is shorter than ``min_size``."""
    location, end = int(result.location), getattr(result, "end", None)
    if not 1 <= location < n:
        raise ValueError(f"test gave location {location} on {n} rows; it must be from 1 to {n - 1}.")
    allowed = [k for k in (location, end) if k is not None and min_size <= k <= n - min_size]
    if allowed:
        return allowed if allowed[-1] - allowed[0] >= min_size else allowed[:1]
    process = getattr(result, "process", None)
    if process is None or end is not None:
        return [min(max(location, min_size), n - min_size)]
    return [min_size - 1 + int(first_maximiser(np.asarray(process)[min_size - 1 : n - min_size]))]
