"""A table that gives its series by year, by quarter and by month, one below the other."""

from collections import Counter
from dataclasses import replace

import numpy as np

from hdcp.datasets.reading.cells import Column
from hdcp.datasets.reading.dates import FREQUENCIES, frequency_of
from hdcp.datasets.reading.numbers import ColumnReader
from hdcp.datasets.reading.options import counted, option


def at_one_frequency(columns: list[Column], reader: ColumnReader) -> list[Column]:
    """With ``time="months"`` and the like, only the rows whose time is a month."""
    wanted = str(reader.options.time)
    if wanted not in FREQUENCIES.values() or any(column.name == wanted for column in columns):
        return columns
    for column in (column for column in columns[:9] if column.is_text):
        found = [frequency_of(text) for text in column.cells.to_pylist()]
        counts = Counter(found)
        if counts[wanted] and counts[None] < len(found) / 2:
            break
    else:
        raise ValueError(f"{option('time', wanted)} is neither a column nor a kind of time in this table.")

    # A cell that is no time at all stays, so that it is reported.
    rows = np.flatnonzero([frequency in (wanted, None) for frequency in found])
    reader.notes.append(f"Kept the {wanted}, and left out {counted(len(found) - len(rows), 'other row')}.")
    reader.options = replace(reader.options, time=column.name)
    return [replace(one, cells=one.cells.take(rows), lines=one.lines[rows]) for one in columns]
