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
    same = {_match(change, outcome.locations, data.min_size) for change in changes}
    return [
        {"location": location, "effect_size": size}
        for location, size in zip(outcome.locations, sizes, strict=True)
        if location not in same
    ]


def _match(change: Finding, locations: list[int], min_size: int) -> int | None:
    """The nearest of the locations, if it is this change again. A wide interval may hold others too."""
    if not locations:
        return None
    nearest = min(locations, key=lambda location: abs(location - change.location))
    is_near = abs(nearest - change.location) < min_size
    return nearest if is_near or change.posterior.low <= nearest <= change.posterior.high else None
