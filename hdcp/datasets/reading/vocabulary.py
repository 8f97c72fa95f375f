"""Column names that carry a meaning: time, row numbers, and the fields of a price quote."""

import re

_TIME = re.compile(
    r"(\w+ )?(date|datum|fecha|datetime|timestamp|zeitstempel)( \w+)?"
    r"|(time|zeit|uhrzeit)( (s|ms|sec|seconds|min|h|utc|period|stamp|index|step))?"
    r"|year|yr|jahr|année|año|month|monat|quarter|quartal|week|day|tag|period|yyyymm(dd)?|日期|日付|дата"
)
_COUNTER = re.compile(r"|t|x|x 1|i|k|n|no|nr|id|idx|index|level 0|row|rownames|obs|step|sample|unnamed \d+|1")
_KEY = re.compile(r"name|series|variable|ticker|symbol|id|code|key|permno|\w+ (id|code)|sensor|station")
_QUOTE_FIELDS = {
    "adjusted": "adj close|adjclose|adjusted close|close adj|adjusted",
    "close": "close last|closing price|close price|close|last price|px last|last|price"
    "|schlusskurs|schluss|zuletzt|dernier|clôture|último|cierre|zamkniecie|settle",
    "range": "(adj )?(open|high|low)( price)?|px (open|high|low)|erster|eröffnung|eröffn|hoch|tief"
    "|ouv|ouverture|plus haut|plus bas|apertura|máximo|mínimo|otwarcie|najwyzszy|najnizszy",
    "volume": "(adj )?volume|vol|volumen|wolumen|change|dividends|stock splits|capital gains",
}


def words_of(name: str) -> str:
    """A name in lower case without its punctuation, so that ``<CLOSE>`` and ``Close*`` are ``close``."""
    return " ".join(re.findall(r"[^\W_]+", name.lower()))


def is_time_name(name: str) -> bool:
    return bool(_TIME.fullmatch(words_of(name)))


def is_counter_name(name: str) -> bool:
    """A name that suits a row number, but could also be that of a series."""
    return name != "1" and bool(_COUNTER.fullmatch(words_of(name)))


def is_key_name(name: str) -> bool:
    return bool(_KEY.fullmatch(words_of(name)))


def _field_pattern(words: str) -> re.Pattern[str]:
    words = words.replace(" ", r"[\W_]+")
    return re.compile(
        rf"(?i)(?:\d\. |\W*)(?:{words})\W*"
        rf"|(?P<before>.+?)[ ._:-]+(?:{words})|(?:{words})[ ._:-]+(?P<after>.+)"
    )


_FIELD_PATTERNS = {field: _field_pattern(words) for field, words in _QUOTE_FIELDS.items()}


def quote_field(name: str) -> tuple[str, str] | None:
    """The field of a quote that a column holds, and the instrument if the name gives it.

    >>> quote_field("Adj Close"), quote_field("AAPL.High"), quote_field("FTSE")
    (('adjusted', ''), ('range', 'AAPL'), None)
    """
    found = [
        (field, match["before"] or match["after"] or "")
        for field, pattern in _FIELD_PATTERNS.items()
        if len(name) < 100 and (match := pattern.fullmatch(name))
    ]
    return min(found, key=lambda pair: len(pair[1]), default=None)
