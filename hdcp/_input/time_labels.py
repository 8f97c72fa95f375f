"""Warnings from the labels: time that does not run forwards down the rows."""

import re

import pandas as pd

_TIME_NAMES = "t|(.*[ _])?(date|time|datetime|timestamp|period|year|quarter|month|week|day|hour)s?"
_DATE_FORMATS = ("ISO8601", "%m/%d/%y", "%m/%d/%Y", "%d/%m/%y", "%d/%m/%Y", "%d.%m.%Y")


def warn_of_order(rows: pd.Index, columns: pd.Index) -> list[str]:
    """At most one sentence: time runs across the columns, or repeats, or is out of order."""
    if (times := times_in(rows)) is None:
        across = "Time seems to run across the columns: it is the rows that are tested. Transpose the data."
        return [across] if len(columns) > 3 and times_in(columns) is not None else []
    if times.nunique() < 0.75 * len(times):
        return [
            f"The rows seem to be several units stacked: {len(times)} rows have only {times.nunique()} "
            "times. Give each unit a column of its own, with unstack or pivot."
        ]
    if times.is_monotonic_increasing:
        return []
    fault = "runs backwards" if times.is_monotonic_decreasing else "is not sorted"
    return [f"The time index {fault}: rows are tested in the order given. Sort them by time first."]


def _names_time(name: object) -> bool:
    return bool(re.fullmatch(_TIME_NAMES, str(name).lower()))


def _are_years(numbers: pd.Index) -> bool:
    return bool(len(numbers) and ((numbers >= 1800) & (numbers <= 2100)).all())


def times_in(labels: pd.Index) -> pd.Index | None:
    """The labels, or those of their levels, that evidently tell the time, in a form that sorts by it."""
    if isinstance(labels, pd.MultiIndex):
        parts = [(times_in(labels.get_level_values(j)), name) for j, name in enumerate(labels.names)]
        if any(times is None and _names_time(name) for times, name in parts):  # such as months in words
            return None
        levels = [times for times, _ in parts if times is not None and len(times) == len(labels)]
        return pd.MultiIndex.from_arrays(levels) if levels else None
    labels = labels.dropna()
    if labels.dtype.kind in "iuf":
        return labels if _are_years(labels) or _names_time(labels.name) else None
    if labels.dtype.kind in "mM" or labels.inferred_type in ("period", "date"):
        return labels
    if not len(labels) or not str(labels[0])[:1].isdigit():  # spares parsing many names
        return None
    readings = [pd.to_datetime(labels.map(str), format=f, errors="coerce", utc=True) for f in _DATE_FORMATS]
    dates = [reading for reading in readings if _are_years(reading.year)]
    return max(dates, key=lambda reading: reading.is_monotonic_increasing, default=None)
