"""A result in plain lines for people, or as JSON for scripts."""

import json
import math
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from hdcp._input.labelled import label_text
from hdcp.datasets.reading.options import counted, is_unlabelled
from hdcp.results.segmentation import Segmentation
from hdcp.results.test import ChangeTestResult

_MOST_MOVERS = 6
_MOST_PARAGRAPHS = 10


def what_was_read(panel: pd.DataFrame, data: pd.DataFrame) -> str:
    index = panel.index
    span = "without dates" if is_unlabelled(index) else f"{label_text(index[0])} to {label_text(index[-1])}"
    names = ", ".join(panel.columns[:_MOST_MOVERS]) + (", ..." if panel.shape[1] > _MOST_MOVERS else "")
    heading = f"Read {counted(len(panel), 'row')} of {panel.shape[1]} series ({names}), {span}."
    return "\n  ".join([heading, *data.attrs["notes"]])


def in_words(result: ChangeTestResult | Segmentation, alpha: float) -> str:
    lines = _test_lines(result, alpha) if isinstance(result, ChangeTestResult) else _change_lines(result)
    return "\n".join(lines)


def _test_lines(result: ChangeTestResult, alpha: float) -> list[str]:
    evidence = f"{result.name} on {result.n_times} rows: {result._pvalue_text()}.".replace("≤", "<=")
    if result.pvalue > alpha:
        return [f"No change found at level {alpha:g}.", evidence]
    return [
        f"The mean changed {_between(result.index, result.location)} (level {alpha:g}).",
        evidence,
        _movers(result.moved, result.shift),
    ]


def _change_lines(found: Segmentation) -> list[str]:
    index, count = found.data.index, len(found.changes)
    lines = [
        f"{counted(count, 'change') if count else 'No change'} found in {len(index)} rows ({found.method})."
    ]
    for change, (_, shift) in zip(found.changes.to_dict("records"), found.shifts.iterrows(), strict=True):
        low, high = change["ci_low"], change["ci_high"]
        lines += [
            f"\nChange {_between(index, change['location'])}: p = {change['pvalue']:.3g}.",
            f"  95% interval: {_between(index, low, high)}.",
            f"  {_movers(change['moved'], shift)}",
        ]
    return lines


def _between(index: pd.Index, location: int, last_location: int | None = None) -> str:
    before, after = index[location - 1], index[last_location or location]
    if is_unlabelled(index):
        return f"between data rows {before + 1} and {after + 1}"
    return f"between {label_text(before)} and {label_text(after)}"


def _movers(moved: list[Hashable], shift: pd.Series) -> str:
    if not moved:
        return "No series stands out alone: the evidence is spread over them."
    by_name = shift.to_dict()
    shown = ", ".join(f"{name} {by_name[name]:+.3g}" for name in moved[:_MOST_MOVERS])
    rest = f" and {len(moved) - _MOST_MOVERS} more" if len(moved) > _MOST_MOVERS else ""
    return f"Moved ({len(moved)} of {len(shift)}): {shown}{rest}."


def as_json(result: ChangeTestResult | Segmentation, warnings: list[str]) -> str:
    fields: dict[str, Any]
    if isinstance(result, ChangeTestResult):
        fields = result.summary() | {"moved": result.moved}
    else:
        T, d = result.data.shape
        fields = {
            "n_times": T,
            "n_series": d,
            "method": result.method,
            "changes": result.changes.to_dict("records"),
        }
    return json.dumps(_plain(fields | {"warnings": warnings}), allow_nan=False)


def _plain(value: Any) -> Any:
    """Only what strict JSON has: dates become ISO text, and a number that is not finite becomes null."""
    match value:
        case dict():
            return {key: _plain(item) for key, item in value.items()}
        case list():
            return [_plain(item) for item in value]
        case np.generic():
            return _plain(value.item())
        case float():
            return value if math.isfinite(value) else None
        case None | int() | str():
            return value
        case pd.Timestamp():
            return label_text(value).replace(" ", "T")
    return str(value)
