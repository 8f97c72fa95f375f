"""The data and options that `detect` and `adaptive_test` share, checked and standardised."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np

from hdcp._checks import DegenerateDataError, check_choice, check_count
from hdcp._input.options import FEWEST_ROWS, Serial, as_serial, optional_directions
from hdcp._input.sample import Sample
from hdcp.beyond.cleaning import without_stray_values
from hdcp.core.types import Floats, Ints

NanPolicy: TypeAlias = Literal["raise", "omit"]

# A series that spans no more than this share of its size varies by the rounding of a few operations.
_ROUNDING = 16 * np.finfo(float).eps


@dataclass(frozen=True)
class Prepared:
    """``values`` holds the ``kept`` columns of the sample, standardised, with NaN in the gaps."""

    sample: Sample
    kept: Ints
    values: Floats
    has_gaps: bool
    directions: Floats
    serial: Serial
    season: int | None
    min_size: int
    warnings: list[str]


def prepare(
    X: Any,
    direction: Any,
    serial: Serial,
    season: int | None,
    nan_policy: NanPolicy,
    min_size: int,
    fewest_rows: int = 0,
) -> Prepared:
    """Check the arguments, leave out the constant columns and pull in stray values."""
    check_choice("nan_policy", nan_policy, ("raise", "omit"))
    sample = Sample.from_data(X, max(fewest_rows, FEWEST_ROWS), allow_missing=nan_policy == "omit")
    panel, T = sample.panel, len(sample.centred)
    directions, serial = optional_directions(direction, panel.columns), as_serial(serial, T)
    if season is not None:
        check_count("season", season, minimum=2)
        if 2 * season > T:
            raise DegenerateDataError(f"Too few rows: season={season} needs two cycles, and got {T} rows.")
    low, high = np.fmin.reduce(panel.values), np.fmax.reduce(panel.values)
    varies = (high - low > _ROUNDING * np.maximum(high, -low)) & (sample.variances > 0)
    names = [panel.column_name(j) for j in np.flatnonzero(~varies).tolist()]
    listed = ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")
    if not varies.any():
        raise DegenerateDataError(f"Every column is constant or empty ({listed}), so nothing can change.")
    warnings = [f"Left out as constant, or constant but for rounding: {listed}."] if names else []
    scale = np.sqrt(sample.variances[varies])
    values = sample.centred.compress(varies, axis=1) / scale
    gaps = np.isnan(panel.values).compress(varies, axis=1)
    values[gaps] = np.nan
    directions = directions[:, varies] / scale
    directions = directions[directions.any(axis=1)]
    values = without_stray_values(values, min_size)
    return Prepared(
        sample,
        np.flatnonzero(varies),
        values,
        bool(gaps.any()),
        directions,
        serial,
        season,
        min_size,
        warnings,
    )
