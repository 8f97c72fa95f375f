"""Each row's place in time, so that a cycle keeps its phase where some dates are absent."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hdcp._input.time_labels import times_in
from hdcp.core.types import Floats, Ints

_DAY = 86_400  # seconds
_LEEWAY = 0.25  # of a step: a stamp may be a little early or late, as a week's last trading day is
_LARGEST_COUNTER = 100_000  # larger numbers are codes such as 202012, whose jumps are no absences


class Clock(NamedTuple):
    """Whole-numbered ``ticks`` from 0. If they do not follow the dates, they count the rows."""

    ticks: Ints
    follows_dates: bool


def phases_of(index: pd.Index, season: int | None) -> Ints | None:
    return None if season is None else clock_of(index, season).ticks % season


def warn_of_phase(index: pd.Index, season: int | None) -> list[str]:
    if season is None or clock_of(index, season).follows_dates:
        return []
    return [
        f"The phase of the cycle cannot be told from the times: they are unevenly spaced, or {season} rows "
        "are no whole day or week of them. The cycle was counted in rows, so each absent time shifts it."
    ]


def clock_of(index: pd.Index, season: int | None = None) -> Clock:
    rows = np.arange(len(index))
    times = index if index.dtype.kind in "iuf" else times_in(index)
    if times is None or len(times) < max(len(index), 3) or isinstance(times, pd.MultiIndex):
        return Clock(rows, True)
    if not (times.is_monotonic_increasing and times.is_unique):  # which has a warning of its own
        return Clock(rows, True)
    ticks = _ticks(times, season)
    return Clock(rows, False) if ticks is None else Clock(ticks - ticks[0], True)


def _ticks(times: pd.Index, season: int | None) -> Ints | None:
    if isinstance(times, pd.PeriodIndex):
        times = times.to_timestamp()
    if times.dtype.kind in "iuf":
        return _ticks_of_numbers(times.to_numpy(dtype=float))
    if isinstance(times, pd.TimedeltaIndex):
        return _on_a_grid(times.total_seconds().to_numpy())
    return _ticks_of_dates(pd.DatetimeIndex(times), season)


def _ticks_of_numbers(numbers: Floats) -> Ints | None:
    if np.abs(numbers).max() >= _LARGEST_COUNTER and np.diff(numbers).min() == 1:
        return np.arange(len(numbers))
    return _on_a_grid(numbers)


def _ticks_of_dates(dates: pd.DatetimeIndex, season: int | None) -> Ints | None:
    seconds = (dates - dates[0]).total_seconds().to_numpy()
    step = _usual_step(seconds)
    if step >= 27 * _DAY and (seconds % step).any():  # months are of unequal lengths
        return _on_a_grid((12 * dates.year + dates.month).to_numpy(dtype=float))
    ticks = _on_a_grid(seconds)
    if ticks is None or step > (1 + _LEEWAY) * _DAY or ticks[-1] == len(ticks) - 1:
        return ticks
    return _without_closed_times(dates.tz_localize(None), ticks, max(round(_DAY / step), 1), season)


def _without_closed_times(
    dates: pd.DatetimeIndex, ticks: Ints, per_day: int, season: int | None
) -> Ints | None:
    """Weekdays and times of day that never occur, as on an exchange, are not absent: they do not count."""
    midnights = dates.normalize()
    days = (midnights - midnights[0]).days.to_numpy() + midnights[0].weekday()
    since_first = (dates - midnights[0]).total_seconds().to_numpy() + _DAY * midnights[0].weekday()
    offset = since_first[0] % (_DAY / per_day)
    slots = np.round((since_first - _DAY * days - offset) * per_day / _DAY) % per_day
    open_days, day_rank = np.unique(days % 7, return_inverse=True)
    open_slots, slot_rank = np.unique(slots, return_inverse=True)
    has_closed_days = len(open_days) < 7 and days[-1] - days[0] >= 7
    if not has_closed_days and len(open_slots) == per_day:
        return ticks

    open_day_numbers = days // 7 * len(open_days) + day_rank
    open_ticks = np.asarray(open_day_numbers * len(open_slots) + slot_rank)
    rows_in_unit = len(open_slots) if len(open_slots) > 1 else len(open_days)
    if season is None or season % rows_in_unit == 0:
        return open_ticks
    if season in (per_day, 7 * per_day, 365 * per_day):
        return ticks
    is_complete = open_ticks[-1] - open_ticks[0] == len(ticks) - 1
    return open_ticks if is_complete else None


def _usual_step(times: Floats) -> float:
    return float(np.quantile(np.diff(times), 0.25, method="lower"))


def _on_a_grid(times: Floats) -> Ints | None:
    """The steps since the first time, if every interval is close to a whole number of them."""
    intervals = np.diff(times)
    single = intervals[intervals < 1.5 * _usual_step(times)]
    if not single.any():
        return None
    steps = intervals / np.median(single)
    whole = np.round(steps)
    if whole.min() < 1 or np.abs(steps - whole).max() > _LEEWAY:
        return None
    return np.append(0, np.cumsum(whole)).astype(np.intp)
