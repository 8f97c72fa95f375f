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


def _load(name: str) -> pd.DataFrame:
    return pd.read_csv(bundled("data") / name, index_col="Date", parse_dates=True)
