"""What notebooks 22 and 23 share: one year of closes, and the grid of ways to prepare them."""

from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from hdcp._checks import DegenerateDataError, check_choice, check_count
from hdcp.core.cusum import centre
from hdcp.core.multivariate import sample_covariance
from hdcp.core.types import Floats
from hdcp.datasets.embedded import market_indices
from hdcp.datasets.reading import read_panel
from hdcp.datasets.transforms import fuller_log_squared, log_returns

_FEWEST_DAYS = 60  # the example drops the last month and still needs enough days to segment
_LARGEST_CONDITION = 1e8  # an inverse then keeps about half of its digits

_CALENDARS = ("common days", "own returns", "price carried")
_CONSTANTS = (0.005, 0.02, 0.1)
_VARIANCES = ("pooled", "split")
_ESTIMATED = ("on each stretch", "once")

# Takes the rows and an estimate of their covariance, and returns a test result.
_Test: TypeAlias = Callable[[Floats, Floats], Any]


def example_closes(path: str | Path | None = None, year: int = 2015) -> pd.DataFrame:
    """The rows of one year from a file of daily closes, or from `market_indices` if there is no file.

    ``attrs["notes"]`` says what was left out, as for `read_panel`.

    Parameters
    ----------
    path : str or Path, optional
        A file that `read_panel` can read.
    year : int

    Returns
    -------
    DataFrame

    Raises
    ------
    ValueError
        If the file has no dates, one series only, or too few days of that year.

    Examples
    --------
    >>> example_closes().shape
    (252, 6)
    """
    check_count("year", year)
    closes = market_indices() if path is None else read_panel(path)
    if not isinstance(closes.index, pd.DatetimeIndex):
        raise ValueError("The prices have no dates. The market example needs a column of them.")
    if closes.shape[1] < 2:
        raise ValueError("The prices are one series, and the market example needs two. Try hdcp detect.")
    chosen = closes[closes.index.year == year]
    if (n_complete := len(chosen.dropna())) < _FEWEST_DAYS:
        raise ValueError(
            f"The market example needs {_FEWEST_DAYS} days of {year} with every price; found {n_complete}. "
            f"The prices run from {closes.index[0]:%Y-%m-%d} to {closes.index[-1]:%Y-%m-%d}. "
            "Set the parameter year (-p year YYYY), or leave out series with many gaps."
        )
    notes = list(closes.attrs.get("notes", []))
    if len(chosen) < len(closes):
        notes.append(f"Left out {len(closes) - len(chosen)} rows outside {year}.")
    chosen.attrs = {"notes": notes}
    return chosen


class ExampleVariant(NamedTuple):
    """One way to make the four choices that Section 4 leaves open. `VARIANTS` holds all 36.

    Attributes
    ----------
    calendar : {"common days", "own returns", "price carried"}
        When one market has a holiday: drop that day from all prices; take each market's returns first
        and then drop the day; or repeat the market's last price.
    c : float
        The constant of `fuller_log_squared`.
    variance : {"pooled", "split"}
        The covariance is taken about the overall mean, or about the means before and after the peak of
        the test's path (Lemma 2.2).
    estimated : {"on each stretch", "once"}
        Whether binary segmentation estimates the covariance afresh for each stretch that it tests.

    Examples
    --------
    >>> VARIANTS[4]
    ExampleVariant(calendar='common days', c=0.02, variance='pooled', estimated='on each stretch')
    >>> VARIANTS[4].panel(example_closes()).shape
    (222, 6)
    """

    calendar: str
    c: float
    variance: str
    estimated: str

    def panel(self, closes: pd.DataFrame) -> pd.DataFrame:
        """Fuller's log squared returns on this variant's calendar.

        Parameters
        ----------
        closes : DataFrame
            Prices, with NaN where a market was closed.

        Returns
        -------
        DataFrame
        """
        check_choice("calendar", self.calendar, _CALENDARS)
        if self.calendar == "common days":
            returns = log_returns(closes)
        elif self.calendar == "own returns":
            returns = closes.apply(log_returns).dropna()
        else:
            returns = log_returns(closes.dropna(how="all").ffill())
        return fuller_log_squared(returns, self.c)

    def covariance(self, test: _Test, X: Floats) -> Floats:
        """The pooled or the split estimate of the covariance of these rows.

        Parameters
        ----------
        test : callable
            Takes the rows and a covariance matrix. The split is made at its result's ``location``.
        X : ndarray, shape (T, d)

        Returns
        -------
        ndarray, shape (d, d)

        Raises
        ------
        DegenerateDataError
            If the estimate cannot be inverted. Binary segmentation then leaves the stretch alone.
        """
        check_choice("variance", self.variance, _VARIANCES)
        pooled = _invertible_covariance(centre(X))
        if self.variance == "pooled":
            return pooled
        k = test(X, pooled).location
        return _invertible_covariance(np.vstack([centre(X[:k]), centre(X[k:])]))

    def on_stretches(self, test: _Test, X: Floats) -> Callable[[Floats], Any]:
        """The test as `hdcp.binary_segmentation` takes it, with this variant's estimate of the covariance.

        Parameters
        ----------
        test : callable
            Takes the rows and a covariance matrix.
        X : ndarray, shape (T, d)
            The whole panel.

        Returns
        -------
        callable
            Takes a stretch of the rows.
        """
        check_choice("estimated", self.estimated, _ESTIMATED)
        if self.estimated == "once":
            once = self.covariance(test, X)
            return lambda stretch: test(stretch, once)
        return lambda stretch: test(stretch, self.covariance(test, stretch))


VARIANTS = tuple(map(ExampleVariant._make, product(_CALENDARS, _CONSTANTS, _VARIANCES, _ESTIMATED)))


def _invertible_covariance(residuals: Floats) -> Floats:
    covariance = sample_covariance(residuals)
    if np.linalg.cond(covariance) > _LARGEST_CONDITION:
        raise DegenerateDataError(
            "The covariance matrix cannot be inverted: there are too few days, or a series repeats others."
        )
    return covariance
