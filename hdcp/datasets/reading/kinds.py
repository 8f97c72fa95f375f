"""What one cell looks like. This finds the table; whole columns are then read by stricter rules."""

import re
from enum import IntEnum

from hdcp.datasets.reading.dates import looks_like_time
from hdcp.datasets.reading.numbers import MISSING, looks_like_number


class Kind(IntEnum):
    EMPTY = 0
    MISSING = 1
    NUMBER = 2
    DATE = 3
    TEXT = 4


def kind_of(cell: str) -> Kind:
    cell = cell.strip()
    if not cell:
        return Kind.EMPTY
    if cell.lower() in MISSING:
        return Kind.MISSING
    if len(cell) > 80 or not re.search(r"\d", cell):
        return Kind.TEXT
    if looks_like_number(cell):
        return Kind.NUMBER
    return Kind.DATE if looks_like_time(cell) else Kind.TEXT
