"""The data and options that `detect` and `adaptive_test` share, checked and standardised."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hdcp._checks import DegenerateDataError, check_choice, check_count
from hdcp._input.clock import phases_of, warn_of_phase
from hdcp._input.labelled import Labelled
from hdcp._input.options import (
    FEWEST_ROWS,
    FEWEST_ROWS_WITH_DEPENDENCE,
    Serial,
    as_serial,
    is_option,
    optional_directions,
)
from hdcp._input.sample import Sample
from hdcp.core.types import Floats, Ints
from hdcp.detection.library import Library, library_for
from hdcp.detection.strays import pull_in_strays, warn_of_strays

NanPolicy: TypeAlias = Literal["raise", "omit"]

# A series that spans no more than this share of its size varies by the rounding of a few operations.
_ROUNDING = 16 * np.finfo(float).eps
_MOST_NAMES = 8
_MOST_VALUES_IN_DOUBLE = 150_000
_TOO_SHORT = (
    f"Dependence in time was not allowed for: it cannot be estimated from fewer than "
    f"{FEWEST_ROWS_WITH_DEPENDENCE} rows. If the rows depend on each other, a change may be false."
)


@dataclass(frozen=True)
class Prepared:
    """``values`` holds the ``kept`` columns of the panel, standardised, with NaN in the gaps."""

    panel: Labelled
    kept: Ints
    values: Floats
    has_gaps: bool
    directions: Floats
    serial: bool
    library: Library
    phases: Ints | None
    min_size: int
    warnings: list[str]

    @property
    def T(self) -> int:
        return len(self.values)

    @property
    def d(self) -> int:
        return len(self.kept)

    @cached_property
    def flags(self) -> Ints:
        """The series that mostly repeat their last value, such as rare events."""
        n_repeats = (self.values[1:] == self.values[:-1]).sum(axis=0)
        n_observed = self.T - np.isnan(self.values).sum(axis=0) if self.has_gaps else self.T
        return np.flatnonzero(n_repeats * self.T > n_observed**2 / 2)

    @cached_property
    def n_phases(self) -> int:
        return 1 if self.phases is None else len(np.unique(self.phases))

    @property
    def dtype(self) -> type[np.floating[Any]]:
        """Of centred values. For a large panel single precision halves the time and the memory."""
        return np.float32 if self.values.size > _MOST_VALUES_IN_DOUBLE else np.float64

    def working(self, X: ArrayLike) -> Floats:
        return cast(Floats, np.asarray(X, self.dtype))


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

    phases = phases_of(panel.index, season)
    warnings = warn_of_phase(panel.index, season)
    if is_option(serial, "auto") and not is_serial:
        warnings.append(_TOO_SHORT)

    varies = _varying_columns(sample)
    if not varies.all():
        warnings.append(f"Left out as constant, or constant but for rounding: {_names(panel, ~varies)}.")
    kept = np.flatnonzero(varies)

    values = sample.centred.compress(varies, axis=1)
    gaps = np.isnan(panel.values).compress(varies, axis=1)
    values[gaps] = np.nan
    scale = np.sqrt(sample.variances[varies])
    if phases is not None:
        values, scale = _about_phase_medians(values, phases, np.nanmax(np.abs(panel.values[:, kept]), axis=0))
    values /= scale
    warnings += warn_of_strays(pull_in_strays(values, min_size), panel, kept, min_size)

    directions = directions[:, varies] / scale
    return Prepared(
        panel=panel,
        kept=kept,
        values=values,
        has_gaps=bool(gaps.any()),
        directions=directions[directions.any(axis=1)],
        serial=is_serial,
        library=library_for(T, is_serial),
        phases=phases,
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


def _about_phase_medians(values: Floats, phases: Ints, sizes: Floats) -> tuple[Floats, Floats]:
    """The series less their median at each phase, centred, and their standard deviations.

    From here on nothing depends on any exact cycle in the data, and no stray value spreads to its phase.
    """
    rest = values - pd.DataFrame(values).groupby(phases).transform("median").to_numpy()
    rest -= np.nanmean(rest, axis=0)
    scale = np.nanstd(rest, axis=0)
    is_exact_cycle = scale <= _ROUNDING * sizes
    rest[:, is_exact_cycle] *= 0
    return rest, np.where(is_exact_cycle, 1, scale)


def _names(panel: Labelled, chosen: NDArray[np.bool_]) -> str:
    positions = np.flatnonzero(chosen).tolist()
    text = ", ".join(panel.column_name(j) for j in positions[:_MOST_NAMES])
    if len(positions) > _MOST_NAMES:
        text += f" and {len(positions) - _MOST_NAMES} more"
    return text
