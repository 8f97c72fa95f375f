"""A result in plain lines for people, or as JSON for scripts."""

import json
import math
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from hdcp._input.labelled import is_unlabelled, label_text
from hdcp.datasets.reading.options import counted
from hdcp.results.segmentation import DOUBTFUL_MEANS, MOST_DOUBTFUL_SHOWN, Segmentation, changes_text
from hdcp.results.test import ChangeTestResult

_MOST_NAMES = 6
_MOST_PARAGRAPHS = 10


def what_was_read(panel: pd.DataFrame, data: pd.DataFrame) -> str:
    index = panel.index
    span = "without dates" if is_unlabelled(index) else f"{label_text(index[0])} to {label_text(index[-1])}"
    names = ", ".join(panel.columns[:_MOST_NAMES]) + (", ..." if panel.shape[1] > _MOST_NAMES else "")
    heading = f"Read {counted(len(panel), 'row')} of {panel.shape[1]} series ({names}), {span}."
    return "\n  ".join([heading, *data.attrs["notes"]])


def in_words(result: ChangeTestResult | Segmentation, alpha: float) -> str:
    if isinstance(result, ChangeTestResult):
        return "\n".join(_test_lines(result, alpha))
    return "\n".join(_change_lines(result) + _doubtful_lines(result))


def _test_lines(result: ChangeTestResult, alpha: float) -> list[str]:
    evidence = f"{result.name} on {result.n_times} rows: {result._pvalue_text()}.".replace("≤", "<=")
    if result.pvalue > alpha:
        return [f"No change found at level {alpha:g}.", evidence]
    return [
        f"The mean changed {_between(result.index, result.location)} (level {alpha:g}).",
        evidence,
        _changed_series(result.moved, result.shift),
    ]


def _change_lines(found: Segmentation) -> list[str]:
    index, count = found.data.index, len(found.changes)
    lines = [f"{changes_text(count, len(found.doubtful))} found in {len(index)} rows ({found.method})."]
    changes = found.changes.to_dict("records")
    if count > _MOST_PARAGRAPHS:
        if found.changes["extrapolated"].any():
            lines[0] += " A p-value with a * is extrapolated."
        return [*lines, "", pd.DataFrame([_table_row(index, one) for one in changes]).to_string(index=False)]
    for change, (_, shift) in zip(changes, found.shifts.iterrows(), strict=True):
        mark = " (extrapolated)" if change["extrapolated"] else ""
        evidence = f"p = {change['pvalue']:.3g}{mark}, effect size {change['effect_size']:.3g}"
        lines += [
            f"\nChange {_between(index, change['location'])}: {evidence}.",
            f"  95% interval: {_between(index, change['ci_low'], change['ci_high'])}.",
            f"  {_changed_series(change['moved'], shift)}",
        ]
    return lines


def _doubtful_lines(found: Segmentation) -> list[str]:
    if found.doubtful.empty:
        return []
    shown = found.doubtful.head(MOST_DOUBTFUL_SHOWN)
    lines = [f"\nDoubtful shifts, the largest first; {DOUBTFUL_MEANS}."]
    for location, size in zip(shown["location"], shown["effect_size"], strict=True):
        lines.append(f"  Doubtful, {_between(found.data.index, location)}: effect size {size:.3g}.")
    if len(found.doubtful) > len(shown):
        lines.append(f"  --json lists all {len(found.doubtful)}.")
    return lines


def _table_row(index: pd.Index, change: dict[Hashable, Any]) -> dict[str, str]:
    moved = change["moved"]
    return {
        "first row after": _row(index, change["location"]),
        "95% interval": f"{_row(index, change['ci_low'])} to {_row(index, change['ci_high'])}",
        "p": f"{change['pvalue']:.3g}" + ("*" if change["extrapolated"] else ""),
        "effect size": f"{change['effect_size']:.2f}",
        "moved": ", ".join(moved[:2]) + (f" and {len(moved) - 2} more" if len(moved) > 2 else ""),
    }


def _row(index: pd.Index, i: int) -> str:
    return str(index[i] + 1) if is_unlabelled(index) else label_text(index[i])


def _between(index: pd.Index, location: int, last_location: int | None = None) -> str:
    before, after = _row(index, location - 1), _row(index, last_location or location)
    return f"between {'data rows ' if is_unlabelled(index) else ''}{before} and {after}"


def _changed_series(moved: list[Hashable], shift: pd.Series) -> str:
    if not moved:
        return "No series stands out alone: the evidence is spread over them."
    by_name = shift.to_dict()
    shown = ", ".join(f"{name} {by_name[name]:+.3g}" for name in moved[:_MOST_NAMES])
    rest = f" and {len(moved) - _MOST_NAMES} more" if len(moved) > _MOST_NAMES else ""
    return f"Moved ({len(moved)} of {len(shift)}): {shown}{rest}."


def as_json(result: ChangeTestResult | Segmentation, warnings: list[str]) -> str:
    fields: dict[str, Any]
    if isinstance(result, ChangeTestResult):
        fields = result.summary() | {"moved": result.moved}
    else:
        T, d = result.data.shape
        changes = result.changes.to_dict("records")
        fields = {"n_times": T, "n_series": d, "method": result.method, "changes": changes}
        fields["doubtful"] = result.doubtful.to_dict("records")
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
