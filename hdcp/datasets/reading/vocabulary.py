"""What a cell looks like, and which names carry a meaning: time, row numbers and the fields of a quote."""

import re
from enum import IntEnum

from hdcp.datasets.reading.dates import looks_like_time
from hdcp.datasets.reading.numbers import MISSING, looks_like_number

COMPACT = r"(1[6-9]|2[01])\d\d(0[1-9]|1[0-2])([0-3]\d(\d{6})?)?"  # yyyymm, yyyymmdd or yyyymmddhhmmss
YEAR_NAMES = "year|yr|yy|yyyy|jahr|année|año|ano|anno|jaar"
# The parts of a date, from coarse to fine: their names, and the values that they can take.
CALENDAR = {
    "year": (YEAR_NAMES, r"\d\d?|1\d{3}|2[01]\d\d"),
    "quarter": ("quarter|quartal|qtr", "[Qq]?[1-4]"),
    "month": ("month|monat|mois|mes|mese|maand|mnth|mon|mo|mm", r"0?[1-9]|1[0-2]|[^\W\d]{3,}\.?"),
    "day": ("day( of month)?|tag|jour|d[ií]a|giorno|dag|dd|dy|da", r"0?[1-9]|[12]\d|3[01]"),
    "week": ("week( ?of ?year)?|woche|kw|wk|semaine|semana", r"[0-5]?\d"),
    "weekday": ("weekday|day ?of ?week|dow|wday", "[0-7]"),
    "hour": ("hour( of day| utc)?|stunde|heure|h?ora|hr|hh", r"[01]?\d|2[0-4]"),
    "minute": ("minute|min|mn|mi|mm", r"[0-5]?\d"),
    "second": ("second|sec|ss", r"[0-5]?\d"),
}
_TIME = (
    r"(\w+ )?(date|datum|fecha|datetime|timestamp|zeitstempel)( \w+)?"
    r"|(time|zeit|uhrzeit)( (s|ms|sec|seconds|min|h|utc|period|stamp|index|step))?"
    rf"|{YEAR_NAMES}|(dec|decimal|frac|fractional) ?(year|yr|date)|year ?(dec|decimal|frac|fraction)"
    r"|month|monat|quarter|quartal|week|day|tag|doy|yday|day ?of ?year|period|yyyymm(dd)?|日期|日付|дата"
)
KEY_NAMES = r"name|series|variable|ticker|symbol|id|code|key|permno|\w+ (id|code)|sensor|station"
UNIT_NAMES = (
    r"(name|series|variable|ticker|symbol|id|key|sensor|station|unit|site|device|machine|subject|patient|store"
    r"|shop|region|country|city|location|channel|probe|mote|node|meter|logger|tag|well|host|topic|metric|parameter)"
    r"( ?(id|name|code|no))?|\w+ id"
)
CHROMOSOME = "chr|chrom|chromosome|contig|scaffold|seqnames?"
CHROMOSOME_WORDS = r"(?i:chr)\w+"
CALENDAR_WORDS = (
    r"(?i:(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?|week(day|end)|spring|summer|autumn|fall|winter"
    r"|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(uary|ruary|ch|il|e|y|ust|tember|ober|ember)?|q[1-4])"
)
# The parts of a date that one letter may stand for, in English, German and French.
LETTERS = {"q": ["quarter"], "m": ["month", "minute"], "w": ["week"], "h": ["hour"], "s": ["second"]}
LETTERS |= {letter: ["day"] for letter in "dtj"}
_QUOTE_FIELDS = {
    "adjusted": "adj close|adjclose|adjusted close|close adj|adjusted",
    "close": "close last|closing price|close price|close|last price|px last|last|price"
    "|schlusskurs|schluss|zuletzt|dernier|clôture|último|cierre|zamkniecie|settle",
    "range": "(adj )?(open|high|low)( price)?|px (open|high|low)|erster|eröffnung|eröffn|hoch|tief"
    "|ouv|ouverture|plus haut|plus bas|apertura|máximo|mínimo|otwarcie|najwyzszy|najnizszy",
    "volume": "(adj )?volume|vol|volumen|wolumen|change|dividends|stock splits|capital gains",
}


class Kind(IntEnum):
    EMPTY = 0
    MISSING = 1
    NUMBER = 2
    DATE = 3
    TEXT = 4


VALUES = (Kind.NUMBER, Kind.DATE)


def kind_of(cell: str) -> Kind:
    """This finds the table; whole columns are then read by stricter rules."""
    cell = cell.strip()
    if cell.lower() in MISSING:
        return Kind.MISSING if cell else Kind.EMPTY
    if len(cell) > 80 or not re.search(r"\d", cell):
        return Kind.TEXT
    return Kind.NUMBER if looks_like_number(cell) else Kind.DATE if looks_like_time(cell) else Kind.TEXT


def time_in_name(name: str) -> str | None:
    """The year or date that a column's name gives, without what R, the FAO or the World Bank add to it.

    >>> [time_in_name(name) for name in ["1/22/20", "X1990", "1990 [YR1990]", "X3", "Lat"]]
    ['1/22/20', '1990', '1990', None, None]
    """
    bare = re.sub(r"^(X|Y|F|YR|FY)[ _]?(?=\d)| \[YR\w+\]$|(\.0|\*)$", "", name)
    is_compact = re.fullmatch(rf"(1[5-9]|2[01])\d\d|{COMPACT}", bare)
    return bare if is_compact or kind_of(bare) is Kind.DATE else None


def is_named(name: str, pattern: str) -> bool:
    """Case and punctuation are ignored, so that ``<CLOSE>`` and ``Close*`` are ``close``."""
    words = re.findall(r"[^\W_]+", name.lower())
    return bool(re.fullmatch(pattern, " ".join(words)))


def is_time_name(name: str) -> bool:
    return is_named(name, _TIME)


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
