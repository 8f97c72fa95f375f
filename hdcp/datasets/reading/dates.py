"""Text as dates, months or quarters. The order of day and month is settled for the whole column."""

import re
import unicodedata
from collections import Counter
from contextlib import suppress
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from hdcp.datasets.reading.cells import Column, Integers, matches
from hdcp.datasets.reading.options import option

# English, German, French, Spanish, Italian, Dutch and Portuguese, without accents. Any clear prefix counts.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: month
    for month, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
    if name[:length] != "jui"
}
_FILLER = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\b|(?<=\d)(st|nd|rd|th|er)\b|\b(of|de)\b|[\u0300-\u036f]"
)
_CLOCK = re.compile(
    r"(?:^|(?<=\d)t|[ ,_]+)(?P<h>\d\d?):(?P<m>\d\d)(?::(?P<s>\d\d)(?:[.,](?P<fraction>\d+))?)? *"
    r"(?:(?P<half>[ap])\.?m\.?)? *(?:(?P<utc>z|utc|gmt)|[a-z]{2,3}t)? *"
    r"(?:(?P<sign>[-+])(?P<zh>\d\d?):?(?P<zm>\d\d)?)?$"
)
_DOTTED_CLOCK = re.compile(r"^(\d+[-/.]\w+[-/.]\d+[ t]+)(\d\d?\.\d\d(?:\.\d\d)?)\b")
_QUARTER = re.compile(r"(?P<y>\d{4})[-/:. ]*q(?P<q>[1-4])|q(?P<q2>[1-4])[-/ ]*(?P<y2>\d{4})")
_SHAPES = re.compile(r"nnn|Ynn|nnY|Yn|nY|[nY]M[nY]|Mn[nY]|M[nY]|YM|Y")
_PLAIN_ISO = r"^[12]\d{3}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?)?$"
_LAST_SHORT_YEAR = 49
_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
FREQUENCIES = {"Y": "years", "Q": "quarters", "M": "months", "D": "days"}
_STANDS_OUT = 3  # in regularity: weekdays reach 0.7, random days 0.3, and months misread as days 0.03


class _Stamp(NamedTuple):
    """One cell. ``shape`` has a letter for each field: Y (four digits), n (fewer), M (month name), Q."""

    shape: str
    fields: tuple[int, ...]
    clock: re.Match[str] | None


def _stamp(cell: str) -> _Stamp | None:
    text = _FILLER.sub("", unicodedata.normalize("NFKD", cell).lower()).lstrip(" ,'").rstrip()
    if quarter := _QUARTER.fullmatch(text):
        return _Stamp("YQ", (int(quarter["y"] or quarter["y2"]), int(quarter["q"] or quarter["q2"])), None)
    text = re.sub(r"^(\d{8})[t ]?(\d\d)(\d\d)(\d\d)", r"\1 \2:\3:\4", text)
    text = _DOTTED_CLOCK.sub(lambda found: found[1] + found[2].replace(".", ":"), text)
    if clock := _CLOCK.search(text):
        text = text[: clock.start()]
    text = re.sub(r"^(\d{4})m?(\d\d)(\d\d)?$", r"\1-\2-\3", text)
    shape, fields = "", []
    for word in re.findall(r"[0-9]+|[a-z]+|[^-/.,' 年月日–]", text):
        if word.isascii() and word.isdigit() and len(word) in (1, 2, 4):
            shape += "Y" if len(word) == 4 else "n"
        elif word in _MONTHS:
            shape += "M"
        else:
            return None
        fields.append(_MONTHS.get(word) or int(word))
    if "M" not in shape and re.search(r",|\d \d", text):  # several numbers, not one date
        return None
    return _Stamp(shape, tuple(fields), clock) if _SHAPES.fullmatch(shape) or (clock and not text) else None


def looks_like_time(cell: str) -> bool:
    return _stamp(cell) is not None


def is_time_of_day(cell: str) -> bool:
    return (stamp := _stamp(cell)) is not None and not stamp.shape


def _roles(shape: str, order: str) -> str:
    """Which field is the year, the month and the day, if the column is in this order."""
    if len(shape) < 3:
        return {"Y": "y", "YQ": "yq"}.get(shape) or ("ym" if shape.startswith("Y") else "my")
    if shape[0] in "YM":
        return "ymd" if shape[0] == "Y" else "mdy"
    if shape[1] == "M":
        return "ymd" if order == "ymd" and shape[2] == "n" else "dmy"
    return order if shape != "nnY" or order != "ymd" else ""


def _day(stamp: _Stamp, order: str) -> date | None:
    roles = _roles(stamp.shape, order)
    if not (roles and stamp.shape):
        return None
    field = dict(zip(roles, stamp.fields, strict=True))
    year = field["y"]
    if "Y" not in stamp.shape:
        year += 2000 if year <= _LAST_SHORT_YEAR else 1900
    try:
        return date(year, field.get("m", 3 * field.get("q", 1) - 2), field.get("d", 1))
    except ValueError:
        return None


def read_dates(column: Column, order: str | None, notes: list[str]) -> pd.Index:
    """A DatetimeIndex, or a PeriodIndex if the cells are years, quarters or months."""
    if matches(column.cells, _PLAIN_ISO).all():
        with suppress(pa.ArrowInvalid):  # the slow way below names the row
            return pd.DatetimeIndex(column.cells.cast(pa.timestamp("us")).to_numpy())
    texts = pc.unique(column.cells)
    codes = pc.index_in(column.cells, texts).to_numpy()
    first_row = np.unique(codes, return_index=True)[1]
    stamps = []
    for text, row in zip(texts.to_pylist(), first_row, strict=True):
        if (stamp := _stamp(text)) is None or not stamp.shape:
            raise ValueError(_not_a_date(column, row))
        stamps.append(stamp)
    if len(set(map(_unit, stamps))) > 1:
        raise ValueError(_mixed_frequencies(column, stamps, first_row))
    days = _days(stamps, order, column, first_row, notes)
    if any("Y" not in stamp.shape for stamp in stamps):
        notes.append(f"Took the two-digit years to start in {min(days).year}.")
    index = pd.DatetimeIndex(np.array(days, dtype="datetime64[us]"))
    if _unit(stamps[0]) != "D":
        return index.to_period(_unit(stamps[0])).take(codes)
    if any(stamp.clock for stamp in stamps):
        index = _with_times(index, stamps, column, first_row, notes)
    return index.take(codes)


def _unit(stamp: _Stamp) -> str:
    return "Q" if "Q" in stamp.shape else "YMD"[len(stamp.shape) - 1]


def frequency_of(cell: str) -> str | None:
    stamp = _stamp(cell)
    return FREQUENCIES[_unit(stamp)] if stamp and stamp.shape else None


def _mixed_frequencies(column: Column, stamps: list[_Stamp], rows: Integers) -> str:
    names = [FREQUENCIES[_unit(stamp)] for stamp in stamps]
    counts = Counter(names)
    rarest = min(counts, key=counts.__getitem__)
    if counts[rarest] == 1 and len(counts) == 2:
        return f"{column.place(rows[names.index(rarest)])}, unlike the other dates. Mend it."
    kinds = [
        f"{count} {name} from row {column.lines[rows[names.index(name)]]}" for name, count in counts.items()
    ]
    choices = ", or ".join(option("time", name) for name in counts)
    remedy = f"Choose with {choices}." if column.position else "Keep the columns of one of them."
    return f"The times are of several frequencies: {', '.join(kinds)}. {remedy}"


def _not_a_date(column: Column, row: int, order: str | None = None) -> str:
    """With the one option that helps, if any. Without its times, a long table would be stacked."""
    fault = f"{column.place(row)}, which is not a date"
    texts = column.cells.to_pylist()
    if order is not None and (stamp := _stamp(texts[row])) and any(_day(stamp, other) for other in _ORDERS):
        return f"{fault} in the order {_ORDERS[order]}. Mend it, or give another {option('date_order')}."
    if row and not any(map(looks_like_time, texts[row:])):
        skip = option("skip_footer", len(texts) - int(row))
        return f"{fault}. Mend it, or pass over the last rows with {skip}."
    if len(set(texts)) > 0.9 * len(texts):
        return f"{fault}. Mend it or, if the oldest row comes first, use {option('time', False)}."
    return f"{fault}. Mend it."


def _days(stamps: list[_Stamp], order: str | None, column: Column, rows: Integers, notes: list[str]) -> Any:
    """The days, in the one order that fits every cell, or else in the one that stands out."""
    open_question = any(stamp.shape in ("nnn", "nnY", "nMn") for stamp in stamps)
    is_given = order is not None and open_question
    orders = [order] if order else list(_ORDERS) if open_question else ["ymd"]
    readings = {order: [_day(stamp, order) for stamp in stamps] for order in orders}
    fitting: dict[str, Any] = {}
    for order, days in readings.items():
        if None not in days and days not in map(readings.get, fitting):
            fitting[order] = _across_1950(days) if "Y" not in stamps[0].shape else days
    if not fitting:
        closest = min(readings.values(), key=lambda days: days.count(None))
        raise ValueError(_not_a_date(column, rows[closest.index(None)], orders[0] if is_given else None))
    likely = _likely_orders(fitting, dashed=bool(re.match(r"\d+-\d", column.sample[0])), notes=notes)
    if len(likely) == 1:
        return fitting[likely[0]]
    i = next(i for i, day in enumerate(fitting[likely[0]]) if day != fitting[likely[1]][i])
    choices = ", or ".join(f"{option('date_order', order)} if it is {fitting[order][i]}" for order in likely)
    raise ValueError(f"{column.place(rows[i])}, which is ambiguous, as all the dates are. Use {choices}.")


def _likely_orders(readings: dict[str, list[date]], dashed: bool, notes: list[str]) -> list[str]:
    """The one reading that runs in order and about as regularly as any; otherwise all that may be meant."""
    spacing = {order: _spacing(days) for order, days in readings.items()}
    # Without dashes the year is seldom first: 24/01/19, 25/01/19, ... are days in a row, not years.
    if "ymd" in spacing and not dashed:
        in_order, regularity, span = spacing["ymd"]
        if any(o >= in_order and 1.1 * r >= regularity and s < span for o, r, s in spacing.values()):
            del spacing["ymd"]
    least = max(regularity for _, regularity, _ in spacing.values()) / _STANDS_OUT
    best = [order for order, (in_order, regularity, _) in spacing.items() if in_order and regularity > least]
    if len(best) == 1 < len(spacing):
        notes.append(f"Read the dates as {_ORDERS[best[0]]}: only so do they run in order and regularly.")
    return best or list(spacing)


def _spacing(days: list[date]) -> tuple[bool, float, int]:
    """Whether the days are in order, their regularity (about 1 for even steps), and their span."""
    numbers = np.array([day.toordinal() for day in dict.fromkeys(days)])
    steps = np.diff(np.sort(numbers)) if len(numbers) > 1 else np.ones(1)
    return is_ordered(numbers), np.quantile(steps, 0.25) / steps.mean(), np.ptp(numbers)


def is_ordered(values: Any) -> bool:
    earlier, later = np.asarray(values[:-1]), np.asarray(values[1:])
    return len(later) > 0 and bool((earlier <= later).all() or (earlier >= later).all())


def _across_1950(days: Any) -> Any:
    """The years 48, 49, 50 follow each other, so the first two do not lie in the next century."""
    for last in (days[-1], days[0]):
        moved = [day.replace(year=day.year - 100) if day > last and day.year > 2000 else day for day in days]
        if _spacing(moved)[0] and max(moved) - min(moved) < max(days) - min(days):
            return moved
    return days


def _with_times(
    days: pd.DatetimeIndex, stamps: list[_Stamp], column: Column, rows: Integers, notes: list[str]
) -> pd.DatetimeIndex:
    """Daily data keep their local date: in UTC, midnight in Tokyo would fall on the day before."""
    clocks = [_clock(stamp.clock) if stamp.clock else timedelta() for stamp in stamps]
    offsets = [_offset(stamp.clock) if stamp.clock else None for stamp in stamps]
    if None in clocks:
        raise ValueError(_not_a_date(column, rows[clocks.index(None)]))
    local = days + pd.TimedeltaIndex(clocks).as_unit("us")
    if not any(clocks) or days.is_unique or set(offsets) == {None}:
        return local
    if None in offsets:
        raise ValueError(f"{column.place(rows[offsets.index(None)])}, without the others' UTC offset.")
    if any(offsets):
        notes.append("Converted the times to UTC.")
    return (local - pd.TimedeltaIndex(offsets).as_unit("us")).tz_localize("UTC")


def _clock(clock: re.Match[str]) -> timedelta | None:
    hour = int(clock["h"]) % 12 + 12 * (clock["half"] == "p") if clock["half"] else int(clock["h"])
    minute, second = int(clock["m"]), float(f"{clock['s'] or 0}.{clock['fraction'] or 0}")
    valid = hour <= 24 and max(minute, second) < 60
    return timedelta(hours=hour, minutes=minute, seconds=second) if valid else None


def _offset(clock: re.Match[str]) -> timedelta | None:
    if not clock["sign"]:
        return timedelta() if clock["utc"] else None
    return int(f"{clock['sign']}1") * timedelta(hours=int(clock["zh"]), minutes=int(clock["zm"] or 0))
