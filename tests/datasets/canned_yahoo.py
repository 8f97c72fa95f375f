"""Canned replies behind yfinance's HTTP session: its own parser runs, and nothing leaves the process."""

import json
import socket
from urllib.parse import parse_qs, unquote, urlsplit

import curl_cffi
import pandas as pd
import pytest
import requests
import yfinance

from hdcp.datasets import download

# Time zone and local opening time, which is the time stamp Yahoo puts on a daily bar.
EXCHANGES = {
    "^FTSE": ("Europe/London", "08:00"),
    "^IXIC": ("America/New_York", "09:30"),
    "^GDAXI": ("Europe/Berlin", "09:00"),
    "^N225": ("Asia/Tokyo", "09:00"),
    "^HSI": ("Asia/Hong_Kong", "09:30"),
    "^FCHI": ("Europe/Paris", "09:00"),
    "BHP.AX": ("Australia/Sydney", "10:00"),
}
CLOSES = {"2014-12-31": 99.0, "2015-01-05": 100.25, "2015-01-06": 101.5, "2015-12-31": 103.0, "2016-01-04": 9}


def refusal(status, description):
    return status, json.dumps({"chart": {"result": None, "error": {"description": description}}})


def chart(ticker, closes, adjustment=1.0):
    zone, opening = EXCHANGES[ticker]
    values = list(closes.values())
    quote = dict.fromkeys(["open", "high", "low", "close"], values) | {"volume": [1] * len(values)}
    result = {
        "meta": {"currency": "USD", "instrumentType": "INDEX", "exchangeTimezoneName": zone},
        "timestamp": [int(pd.Timestamp(f"{day} {opening}", tz=zone).timestamp()) for day in closes],
        "indicators": {
            "quote": [quote if closes else {}],
            "adjclose": [{"adjclose": [value and value * adjustment for value in values]}],
        },
    }
    return 200, json.dumps({"chart": {"result": [result], "error": None}})


class CannedYahoo(requests.adapters.BaseAdapter):
    def __init__(self):
        self.closes = {ticker: dict(CLOSES) for ticker in EXCHANGES}
        self.adjustment = 1.0
        self.fault = None  # an exception, or a (status, body) pair, for each URL that contains fault_at
        self.fault_at = ""
        self.recovers = False  # whether the fault ends during the first pause
        self.pauses = []
        self.urls = []

    def sleep(self, seconds):
        self.pauses.append(seconds)
        if self.recovers:
            self.fault = None

    def send(self, request, **_):
        url = unquote(request.url)
        self.urls.append(url)
        reply = self.fault if self.fault and self.fault_at in url else self.answer(urlsplit(url))
        if isinstance(reply, BaseException):
            raise reply
        response = requests.Response()
        response.status_code, response._content, response.url = reply[0], reply[1].encode(), request.url
        return response

    def answer(self, url):
        ticker = url.path.rpartition("/")[2]
        if ticker == "getcrumb":
            return 200, "crumb"
        if "/chart/" not in url.path or ticker not in EXCHANGES:
            return refusal(404, "No data found, symbol may be delisted")
        query = {key: values[0] for key, values in parse_qs(url.query).items()}
        first, last = float(query.get("period1", "-inf")), float(query.get("period2", "inf"))
        zone, opening = EXCHANGES[ticker]
        closes = {
            day: close
            for day, close in self.closes[ticker].items()
            if first <= pd.Timestamp(f"{day} {opening}", tz=zone).timestamp() < last
        }
        return chart(ticker, closes, self.adjustment)

    def close(self):
        pass


@pytest.fixture(name="yahoo", autouse=True)
def canned_yahoo(monkeypatch, tmp_path_factory):
    def refuse(*_, **__):
        pytest.fail("A test tried to use the network.")  # not an Exception, so yfinance cannot swallow it

    # curl_cffi, yfinance's usual transport, does not go through Python's sockets.
    monkeypatch.setattr(curl_cffi.requests.Session, "request", refuse)
    monkeypatch.setattr(curl_cffi.Curl, "perform", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    monkeypatch.setattr(socket.socket, "connect", refuse)

    yahoo, session = CannedYahoo(), requests.Session()
    session.mount("https://", yahoo)
    for module in (yfinance.base, yfinance.data):
        monkeypatch.setattr(module, "new_session", lambda: session)
    monkeypatch.setattr(yfinance.data.SingletonMeta, "_instances", {})
    monkeypatch.setattr(yfinance.cache._TzCacheManager, "_tz_cache", None)
    monkeypatch.setattr(yfinance.cache._CookieCacheManager, "_Cookie_cache", None)
    yfinance.set_tz_cache_location(str(tmp_path_factory.mktemp("yfinance")))
    monkeypatch.setattr(download, "sleep", yahoo.sleep)
    return yahoo
