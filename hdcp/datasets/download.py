"""Daily closes from Yahoo Finance through yfinance. No other module in the package downloads anything."""

import logging
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import date, timedelta
from time import sleep

import pandas as pd
import yfinance
from yfinance.exceptions import YFPricesMissingError, YFRateLimitError, YFTzMissingError

PAPER_INDICES = {
    "^FTSE": "FTSE",
    "^IXIC": "NASDAQ",
    "^GDAXI": "DAX",
    "^N225": "NIKKEI",
    "^HSI": "HANGSENG",
    "^FCHI": "CAC",
}
PAUSES = (2, 5, 15)  # seconds before each retry

# A ticker goes into a URL and a CSV header, so it may not hold a slash or begin like a formula.
_TICKER = re.compile(r"\^?[A-Za-z0-9][A-Za-z0-9.=&_-]*")
_SERVER_FAULT = re.compile(r"internal|unavailable|time.?out|status_code = 5", re.IGNORECASE)


class _TemporaryFailure(OSError):
    """A failure that another attempt may not meet."""


def download_closes(
    tickers: Sequence[str], start: date, end: date, *, report: Callable[[str], None]
) -> pd.DataFrame:
    """Closes, adjusted for splits and dividends, by each exchange's own date; NaN where it was closed.

    Parameters
    ----------
    tickers : list of str
        Yahoo's symbols, such as ``"^FTSE"``.
    start, end : date
        The first and the last day; both are included.
    report : callable
        Receives a line for each ticker and each retry.

    Returns
    -------
    DataFrame
        One column for each ticker.

    Raises
    ------
    ValueError
        If the request is at fault. One failed ticker fails the call.
    OSError
        If Yahoo cannot be reached, or refuses every attempt.
    """
    _check_request(tickers, start, end)
    columns = {}
    with _raising_quietly():
        for ticker in tickers:
            columns[ticker] = _fetch_with_retries(ticker, start, end, report)
            days = columns[ticker].index
            report(f"{ticker}: {len(days)} closes, {days[0]:%Y-%m-%d} to {days[-1]:%Y-%m-%d}")
    return pd.DataFrame(columns).sort_index().rename_axis("Date")


def _check_request(tickers: Sequence[str], start: date, end: date) -> None:
    for ticker in tickers:
        if not _TICKER.fullmatch(ticker):
            raise ValueError(f"{ticker!r} is not a Yahoo ticker. Give them apart, as in: AAPL 7203.T ^FTSE.")
    for ticker, count in Counter(map(str.upper, tickers)).items():
        if count > 1:
            raise ValueError(f"Ticker {ticker} is given {count} times; give it once.")
    if start > date.today():
        raise ValueError(f"The start, {start}, is in the future; give an earlier one.")
    if start > end:
        raise ValueError(f"The start, {start}, is after the end, {end}; swap them.")


@contextmanager
def _raising_quietly() -> Iterator[None]:
    """By default yfinance logs a failure and returns an empty table."""
    logger = logging.getLogger("yfinance")
    before = yfinance.config.debug.hide_exceptions, logger.disabled
    yfinance.config.debug.hide_exceptions, logger.disabled = False, True
    try:
        yield
    finally:
        yfinance.config.debug.hide_exceptions, logger.disabled = before


def _fetch_with_retries(ticker: str, start: date, end: date, report: Callable[[str], None]) -> pd.Series:
    pauses = iter(PAUSES)
    while True:
        _forget_failures()
        try:
            return _fetch(ticker, start, end)
        except _TemporaryFailure as failure:
            pause = next(pauses, None)
            if pause is None:
                advice = f"Gave up after {len(PAUSES) + 1} attempts; try again later."
                raise OSError(f"{ticker}: {failure}. {advice}") from failure
            report(f"{ticker}: {failure}; retrying in {pause} s")
            sleep(pause)


def _forget_failures() -> None:
    # yfinance has no public way to do either. It would answer a retry with the failed reply it
    # remembers, and after two server faults it would report every further one as an unknown ticker.
    with suppress(AttributeError):  # a later version may have neither
        yfinance.data.YfData.cache_get.cache_clear()
    with suppress(AttributeError):
        yfinance.base._tz_info_fetch_ctr = 0


def _fetch(ticker: str, start: date, end: date) -> pd.Series:
    day_after = min(end, date.today() + timedelta(days=1)) + timedelta(days=1)  # yfinance leaves `end` out
    try:
        instrument = yfinance.Ticker(ticker)
        history = instrument.history(start=start, end=day_after, auto_adjust=True)
    except Exception as error:  # yfinance lets through whatever its transport or its parser raises
        # It reports a 401 as missing prices. But the reply for an empty span does describe the ticker.
        missing = isinstance(error, YFPricesMissingError) and not error.yahoo_reason
        refused = missing and not instrument.history_metadata.get("exchangeTimezoneName")
        raise _explain(error, refused, ticker, start, end) from error
    closes: pd.Series = history["Close"].dropna()
    if closes.empty:
        raise _no_prices(ticker, start, end)
    # Dates are midnight at the exchange. Converting to UTC would move Tokyo and Hong Kong back a day.
    return closes.tz_localize(None)


def _explain(error: Exception, refused: bool, ticker: str, start: date, end: date) -> Exception:
    status = getattr(getattr(error, "response", None), "status_code", None) or 0
    if isinstance(error, YFRateLimitError):
        return _TemporaryFailure("Yahoo is limiting the rate of requests")
    if status >= 500 or _SERVER_FAULT.search(getattr(error, "rationale", "")):
        return _TemporaryFailure("Yahoo reported a fault on its side")
    if refused or status == 401 or re.search(r"(?i)unauthorized|invalid crumb|^'chart'$", str(error)):
        return _TemporaryFailure("Yahoo refused the request (401 Unauthorized, or the like)")
    if isinstance(error, YFPricesMissingError):
        return _no_prices(ticker, start, end, error.yahoo_reason)
    if isinstance(error, YFTzMissingError) or status >= 400:
        return ValueError(
            f"Yahoo does not know the ticker {ticker}, or will not serve it now. Check the spelling: "
            "indices begin with ^ (^FTSE), and shares outside the US end in their exchange (7203.T)."
        )
    if isinstance(error, OSError) and not isinstance(error, ValueError):  # a JSON error is both
        return _TemporaryFailure(f"cannot reach Yahoo, check the network ({type(error).__name__})")
    return _TemporaryFailure(f"Yahoo's reply was empty or unreadable ({type(error).__name__}: {error})")


def _no_prices(ticker: str, start: date, end: date, reason: str | None = None) -> ValueError:
    because = f" ({reason})" if reason else ""
    return ValueError(f"Yahoo has no prices for {ticker} from {start} to {end}{because}. Try other dates.")
