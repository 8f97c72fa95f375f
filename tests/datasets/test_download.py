import logging
from datetime import date

import curl_cffi
import pandas as pd
import pytest
import requests
import yfinance

from hdcp.datasets.download import PAUSES, download_closes
from tests.datasets.canned_yahoo import EXCHANGES, canned_yahoo, refusal  # noqa: F401

UNAUTHORIZED = '{"finance":{"result":null,"error":{"code":"Unauthorized","description":"Invalid Crumb"}}}'
FAULTS = {
    "unauthorized": ((401, UNAUTHORIZED), "401 Unauthorized"),
    "unauthorized, in a chart": (refusal(401, "Invalid Crumb"), "401 Unauthorized"),
    "rate limit": ((429, "Too Many Requests"), "limiting the rate"),
    "no network": (requests.ConnectionError("down"), "check the network"),
    "no network, curl": (curl_cffi.requests.exceptions.DNSError("down"), "check the network"),
    "timeout": (requests.ReadTimeout(), "check the network"),
    "empty body": ((200, ""), "empty or unreadable"),
    "error page": ((503, "<html>Service Unavailable</html>"), "empty or unreadable"),
    "server error": (refusal(500, "Internal Server Error"), "fault on its side"),
}


def download(*tickers, start=date(2015, 1, 1), end=date(2015, 12, 31)):
    return download_closes(tickers, start, end, report=print)


@pytest.mark.parametrize("ticker", EXCHANGES)
def test_dates_are_the_exchanges_own_and_both_ends_are_included(ticker):
    closes = download(ticker, start=date(2015, 1, 5))[ticker]
    assert list(closes.index) == list(pd.to_datetime(["2015-01-05", "2015-01-06", "2015-12-31"]))
    assert list(closes) == [100.25, 101.5, 103.0]


def test_a_holiday_is_a_gap(yahoo):
    del yahoo.closes["^N225"]["2015-01-05"]
    yahoo.closes["^HSI"]["2015-01-06"] = None
    gaps = download("^N225", "^HSI").isna()
    assert gaps.to_dict("list") == {"^N225": [True, False, False], "^HSI": [False, True, False]}


def test_closes_are_adjusted_for_splits_and_dividends(yahoo):
    yahoo.adjustment = 0.5
    assert download("BHP.AX").iloc[0, 0] == 100.25 / 2


@pytest.mark.parametrize("fault_at", ["", "period1"], ids=["every request", "prices only"])
@pytest.mark.parametrize("fault", FAULTS)
class TestTemporaryFaults:
    def test_a_retry_recovers(self, yahoo, fault, fault_at):
        yahoo.fault, yahoo.fault_at, yahoo.recovers = FAULTS[fault][0], fault_at, True
        assert list(download("^FTSE")["^FTSE"]) == [100.25, 101.5, 103.0]
        assert yahoo.pauses == [PAUSES[0]]

    def test_retries_are_bounded_and_the_cause_is_named(self, yahoo, fault, fault_at):
        (yahoo.fault, cause), yahoo.fault_at = FAULTS[fault], fault_at
        with pytest.raises(OSError, match=rf"\^FTSE: .*{cause}.*Gave up after 4 attempts"):
            download("^FTSE")
        assert yahoo.pauses == list(PAUSES)


def test_an_unknown_ticker_is_not_retried(yahoo):
    with pytest.raises(ValueError, match="does not know the ticker NOPE"):
        download("^FTSE", "NOPE")
    assert yahoo.pauses == []


@pytest.mark.parametrize("closes", [{"2020-01-06": 1.0}, {"2015-01-05": None}], ids=["no rows", "null rows"])
def test_a_span_without_prices_is_not_retried(yahoo, closes):
    yahoo.closes["^HSI"] = closes
    with pytest.raises(ValueError, match=r"no prices for \^HSI from 2015-01-01 to 2015-12-31"):
        download("^HSI")
    assert yahoo.pauses == []


def test_yahoos_reason_is_passed_on(yahoo):
    yahoo.fault, yahoo.fault_at = refusal(400, "Data doesn't exist for startDate"), "period1"
    with pytest.raises(ValueError, match="Data doesn't exist"):
        download("^HSI")


@pytest.mark.parametrize(
    ("tickers", "dates", "message"),
    [
        (["^FTSE,^HSI"], {}, "not a Yahoo ticker"),
        (["=A1"], {}, "not a Yahoo ticker"),
        ([""], {}, "not a Yahoo ticker"),
        (["^FTSE", "^ftse"], {}, "given 2 times"),
        (["^FTSE"], {"start": date(2016, 1, 1)}, "after the end"),
        (["^FTSE"], {"start": date(9000, 1, 1), "end": date.max}, "in the future"),
    ],
)
def test_a_bad_request_is_refused_before_anything_is_sent(yahoo, tickers, dates, message):
    with pytest.raises(ValueError, match=message):
        download(*tickers, **dates)
    assert yahoo.urls == []


def test_an_end_in_the_far_future_means_up_to_now():
    assert download("^FTSE", end=date.max).index[-1] == pd.Timestamp("2016-01-04")


def test_it_carries_on_without_the_internals_of_yfinance(monkeypatch):
    monkeypatch.setattr(yfinance.data.YfData, "cache_get", yfinance.data.YfData.get)
    monkeypatch.delattr(yfinance, "base")
    assert list(download("^FTSE")["^FTSE"]) == [100.25, 101.5, 103.0]


def test_the_settings_of_yfinance_are_restored():
    with pytest.raises(ValueError, match="NOPE"):
        download("NOPE")
    assert yfinance.config.debug.hide_exceptions
    assert not logging.getLogger("yfinance").disabled
