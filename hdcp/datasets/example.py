"""The input of notebooks 22 and 23: one calendar year of closes, embedded or from a file."""

from pathlib import Path

import pandas as pd

from hdcp._checks import check_count
from hdcp.datasets.embedded import market_indices
from hdcp.datasets.reading import read_panel

_FEWEST_DAYS = 60  # the example drops the last month and still needs enough days to segment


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
