"""The data sets that ship with the package. data/README.md gives their origin and licence."""

import pandas as pd

from hdcp._bundle import bundled


def market_indices() -> pd.DataFrame:
    """Daily closes in 2015 of the six stock indices in Section 4 of the paper, in its order.

    The first column is a stand-in, and is named as one: the Cboe UK 100 replaces the FTSE 100.
    ``hdcp download --out closes.csv`` fetches the true six.

    Returns
    -------
    DataFrame, shape (252, 6)
        One row for each day New York traded. A market that was closed has NaN.

    Examples
    --------
    >>> closes = market_indices()
    >>> list(closes.columns)
    ['UK100 (FTSE stand-in)', 'NASDAQ', 'DAX', 'NIKKEI', 'HANGSENG', 'CAC']
    >>> len(closes.dropna())
    223
    """
    return _load("market_indices_2015.csv")


def world_indices() -> pd.DataFrame:
    """Daily closes of 22 stock indices from January 2005 to November 2022.

    Returns
    -------
    DataFrame, shape (4495, 22)
        One row for each day New York traded. A market that was closed has NaN.
        Columns are grouped by region: the Americas, Europe, Asia.

    Examples
    --------
    >>> world_indices().loc["2020-03-13":"2020-03-16", ["SP500", "DAX"]]  # doctest: +NORMALIZE_WHITESPACE
                  SP500      DAX
    Date
    2020-03-13  2711.02  9232.08
    2020-03-16  2386.13  8742.25
    """
    return _load("world_indices.csv")


def state_income() -> pd.DataFrame:
    """Income per head in the 48 contiguous US states, 1929 to 2009, from the Bureau of Economic Analysis.

    The figures are in current dollars, so inflation is part of every change; `consumer_prices` measures it.

    Returns
    -------
    DataFrame, shape (81, 48)
        One row for each year.

    Examples
    --------
    >>> from hdcp import log_returns
    >>> log_returns(state_income()).loc[1970:].shape  # growth: more series than rows
    (40, 48)
    """
    return pd.read_csv(bundled("data") / "state_income.csv", index_col="Year").astype(float)


def consumer_prices() -> pd.Series:
    """The US consumer price index, 1959 to 2009, from the Bureau of Labor Statistics.

    Each year is the mean of its quarters, and 2009 has only three.

    Returns
    -------
    Series, shape (51,)
        One value for each year.

    Examples
    --------
    >>> real_income = state_income().div(consumer_prices(), axis=0).dropna()
    >>> real_income.shape
    (51, 48)
    """
    return pd.read_csv(bundled("data") / "consumer_prices.csv", index_col="Year")["CPI"]


def _load(name: str) -> pd.DataFrame:
    return pd.read_csv(bundled("data") / name, index_col="Date", parse_dates=True)
