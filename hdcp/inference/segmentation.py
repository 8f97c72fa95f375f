"""Binary segmentation with any test (Section 4)."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from hdcp._checks import DegenerateDataError, check_count, check_probability
from hdcp._input.labelled import as_labelled
from hdcp.core.ties import first_maximiser
from hdcp.results.segmentation import Segmentation, build_segmentation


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

    Returns
    -------
    Segmentation

    Raises
    ------
    ValueError
        If a value is missing or is not a number, an option is wrong, or ``test`` gives no p-value or a
        location outside its stretch.

    References
    ----------
    Vostrikova (1981); Aston and Kirch, Section 4.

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
    panel = as_labelled(X)
    T = len(panel.index)
    labelled = isinstance(X, pd.DataFrame | pd.Series) or not isinstance(panel.index, pd.RangeIndex)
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
