"""The data and options that `detect` and `adaptive_test` share, checked and standardised."""

from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from hdcp._checks import DegenerateDataError, check_choice, check_count
from hdcp._input.labelled import Labelled
from hdcp._input.options import FEWEST_ROWS, Serial, as_serial, optional_directions
from hdcp._input.sample import Sample
from hdcp.core.types import Floats, Ints
from hdcp.detection.library import Library, library_for

NanPolicy: TypeAlias = Literal["raise", "omit"]

# A series that spans no more than this share of its size varies by the rounding of a few operations.
_ROUNDING = 16 * np.finfo(float).eps
_MOST_NAMES = 8


@dataclass(frozen=True)
class Prepared:
    """``values`` holds the ``kept`` columns of the sample, standardised, with NaN in the gaps."""

    sample: Sample
    kept: Ints
    values: Floats
    has_gaps: bool
    directions: Floats
    serial: bool
    library: Library
    season: int | None
    min_size: int
    warnings: list[str]

    @property
    def T(self) -> int:
        return len(self.values)

    @property
    def d(self) -> int:
        return len(self.kept)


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
    panel = sample.panel
    T = len(panel.index)
    directions = optional_directions(direction, panel.columns)
    is_serial = bool(as_serial(serial, T))
    _check_season(season, T)

    varies = _varying_columns(sample)
    warnings = []
    if not varies.all():
        warnings.append(f"Left out as constant, or constant but for rounding: {_names(panel, ~varies)}.")

    scale = np.sqrt(sample.variances[varies])
    values = sample.centred.compress(varies, axis=1) / scale
    gaps = np.isnan(panel.values).compress(varies, axis=1)
    values[gaps] = np.nan
    _pull_in_stray_values(values, min_size)

    directions = directions[:, varies] / scale
    return Prepared(
        sample=sample,
        kept=np.flatnonzero(varies),
        values=values,
        has_gaps=bool(gaps.any()),
        directions=directions[directions.any(axis=1)],
        serial=is_serial,
        library=library_for(T, is_serial),
        season=season,
        min_size=min_size,
        warnings=warnings,
    )


def _check_season(season: int | None, T: int) -> None:
    if season is None:
        return
    check_count("season", season, minimum=2)
    if 2 * season > T:
        raise DegenerateDataError(f"Too few rows: season={season} needs two cycles, and got {T} rows.")


def _varying_columns(sample: Sample) -> NDArray[np.bool_]:
    low = np.fmin.reduce(sample.panel.values)
    high = np.fmax.reduce(sample.panel.values)
    varies = (high - low > _ROUNDING * np.maximum(high, -low)) & (sample.variances > 0)
    if not varies.any():
        names = _names(sample.panel, ~varies)
        raise DegenerateDataError(f"Every column is constant or empty ({names}), so nothing can change.")
    return np.asarray(varies)


def _names(panel: Labelled, chosen: NDArray[np.bool_]) -> str:
    positions = np.flatnonzero(chosen).tolist()
    text = ", ".join(panel.column_name(j) for j in positions[:_MOST_NAMES])
    if len(positions) > _MOST_NAMES:
        text += f" and {len(positions) - _MOST_NAMES} more"
    return text


def _pull_in_stray_values(standardised: Floats, min_size: int) -> None:
    """Pull in values that lie far beyond a series' ``min_size`` highest or lowest, such as a bad tick.

    They are too few to make a segment, yet would inflate every estimate of the noise.
    """
    T = len(standardised)
    rank = min(min_size, T // 4)
    extent = np.maximum(np.nanmax(standardised, axis=0), -np.nanmin(standardised, axis=0))
    suspect = np.flatnonzero(extent > np.sqrt(2 * np.log(T)) + 1)  # beyond the largest of T normal values
    series = standardised[:, suspect]
    filled = np.where(np.isnan(series), np.nanmedian(series, axis=0), series)
    ends = [rank - 1, T - rank]
    low, high = np.partition(filled, ends, axis=0)[ends]
    # A series that is constant but for those few values has no other scale, and is left alone.
    slack = np.where(high > low, (high - low) / 4, np.inf)
    standardised[:, suspect] = np.clip(series, low - slack, high + slack)
