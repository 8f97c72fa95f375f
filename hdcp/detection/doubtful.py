"""Shifts that would count if the noise had only a short memory, and that slower noise explains.

Steps and slow noise cannot always be told apart, so one list of changes must either miss or cry wolf.
The second list comes from the same search, with the library cut down to white noise and AR(1).
"""

from dataclasses import replace
from typing import Any

from hdcp.detection.changed_series import effect_sizes
from hdcp.detection.library import short_memory_library
from hdcp.detection.preparation import Prepared
from hdcp.detection.search import Finding, find_changes
from hdcp.detection.significance import Settings


def doubtful_shifts(data: Prepared, settings: Settings, changes: list[Finding]) -> list[dict[str, Any]]:
    """The location and effect size of each that is not one of the ``changes``."""
    outcome = find_changes(replace(data, library=short_memory_library(data.T)), settings)
    sizes = effect_sizes(data, outcome.locations)
    return [
        {"location": shift.location, "effect_size": size}
        for shift, size in zip(outcome.findings, sizes, strict=True)
        if not any(_is_the_same(shift, change, data.min_size) for change in changes)
    ]


def _is_the_same(shift: Finding, change: Finding, min_size: int) -> bool:
    is_near = abs(shift.location - change.location) < min_size
    return is_near or change.posterior.low <= shift.location <= change.posterior.high
