"""Whether one series drifts or cycles, rather than steps.

A quick screen finds suspects. A suspect counts only if a drift or a cycle fits it clearly better than steps
do, by a penalised likelihood. The margins grow with d, the number of series examined. They and the penalties
were chosen by simulation, so that white noise with clear steps or none seldom gets a warning.
"""

from math import ceil
from typing import NamedTuple

import numpy as np
import pandas as pd

from hdcp._cycles import phase_means
from hdcp.core.ties import first_maximiser
from hdcp.core.types import Floats, Ints

# These bound the work on a suspect.
_MOST_STEPS = 30
_MOST_ROWS = 2000
_PADDING = 8  # a transform this many times as long gives the frequency finely
_MOST_HARMONICS = 6
_CALENDAR_PERIODS = (52, 168, 288, 365, 1440)  # too long to estimate to the row from a few cycles


class _Costs(NamedTuple):
    """Penalised −2 log likelihoods: of steps alone, and of a random walk or a line with steps."""

    steps: float
    drift: float


def evidence_of_drift(series: Floats) -> float:
    """By how much a random walk or a trend fits better than steps; 0 if the series is no suspect."""
    if not (_wanders(series) or _follows_a_line(series)):
        return 0.0
    costs = _costs(series)
    return costs.steps - costs.drift


def _wanders(series: Floats) -> bool:
    """In `lag` rows a random walk moves √lag times as far as in one."""
    lag = int(np.clip(len(series) // 10, 5, 36))
    near = np.median(np.abs(np.diff(series)))
    far = np.median(np.abs(series[lag:] - series[:-lag]))
    return len(series) >= 20 and bool(near > 0 and far > (1 + 0.3 * lag**0.5) * near)


def _follows_a_line(series: Floats) -> bool:
    left_by_chance = 1 - 10 / len(series)
    return bool(_without_line(series).var() < 0.7 * left_by_chance * series.var())


def cycle_of(series: Floats, d: int) -> tuple[int, Floats]:
    """The rows in an evident cycle, or 0, and the series without that cycle's strongest wave."""
    T = len(series)
    level = _without_line(series)
    innovations = _innovations(level)
    n_cycles = _strongest_wave(innovations, T, d)
    if n_cycles < 2:
        return 0, series

    angles = 2 * np.pi * np.arange(T) * n_cycles / T
    waves = np.column_stack([np.cos(angles), np.sin(angles)])
    amplitudes = np.linalg.lstsq(waves, level, rcond=1e-6)[0]
    without = series - waves @ amplitudes

    # A staircase is also a line plus waves, and a few slow waves are easily mistaken for steps.
    before = _costs(series)
    after = _costs(without)
    gain = before.steps - after.steps if before.steps < before.drift else before.drift - min(after)
    if gain < 9 + 2 * np.log(T * d) + 40 / n_cycles:
        return 0, series
    return _period(innovations, T, n_cycles), without


def _innovations(level: Floats) -> Floats:
    """Taking out AR(1) dependence flattens the spectrum, so that a peak can be judged by its neighbours."""
    correlation = max(float(level[1:] @ level[:-1]), 0) / (level @ level + 1e-300)
    return np.asarray(level[1:] - correlation * level[:-1])


def _strongest_wave(innovations: Floats, T: int, d: int) -> float:
    """Its cycles in T rows, or 0 if no frequency stands out from those around it."""
    power = np.abs(np.fft.rfft(innovations, _PADDING * T)) ** 2
    around = pd.Series(power[::_PADDING]).rolling(41, min_periods=1, center=True).median()
    usual = np.repeat(around.to_numpy(), _PADDING)[: len(power)]
    stands_out = power > (8 + 2 * np.log(T * d)) * usual + 1e-20
    return float(first_maximiser(np.where(stands_out, power, 0)) - 1) / _PADDING


def _period(innovations: Floats, T: int, n_cycles: float) -> int:
    """The strongest wave may be a harmonic: take the multiple of its period whose phases explain most."""
    harmonics = [m for m in range(1, _MOST_HARMONICS + 1) if 2 * m <= n_cycles]
    multiples = {round(m * T / n_cycles): m for m in harmonics}
    fitting = [period for period, m in multiples.items() if abs(m * T / period - n_cycles) < 0.5]

    def cost(period: int) -> float:
        phases = np.arange(len(innovations)) % period
        return _cost(innovations - phase_means(innovations, phases)) + 4 * period

    best = min(fitting, key=cost) if fitting else round(T / n_cycles)
    precision = min(0.2 / n_cycles, 0.1)
    known = [period for period in _CALENDAR_PERIODS if abs(period / best - 1) < precision]
    return known[0] if known else best


def _without_line(series: Floats) -> Floats:
    time = np.arange(len(series)) - (len(series) - 1) / 2
    slope = (series @ time) / (time @ time)
    return np.asarray(series - series.mean() - slope * time)


def _costs(series: Floats) -> _Costs:
    thinned = series[:: ceil(len(series) / _MOST_ROWS)]
    T = len(thinned)

    # Enough steps can mimic a walk. But the signs of successive moves correlate 0 in a walk, −1/3 in noise.
    signs = np.sign(np.diff(series))
    agreement = np.mean(signs[1:] * signs[:-1])
    walk = _cost(np.diff(thinned)) * T / (T - 1) - 2.5 * T * (agreement + 1 / 5)

    steps, n_steps = cost_of_steps(thinned)
    line, n_steps_on_line = cost_of_steps(_without_line(thinned))
    if 2 * n_steps_on_line > n_steps:  # the slope must stand in for half the steps
        return _Costs(steps, walk)
    # If they are many it gains: a long staircase is a trend.
    n_saved = max(n_steps - n_steps_on_line - 3, 0)
    return _Costs(steps, min(walk, line + np.log(T) * (0.75 - n_saved)))


def _cost(residuals: Floats) -> float:
    """−2 log likelihood, but for a constant. The floor is for series without noise."""
    return float(len(residuals) * np.log(max(residuals.var(), 1e-26)))


def cost_of_steps(series: Floats, price: float = 1.5) -> tuple[float, int]:
    """The least penalised cost as steps are added one by one, each where it explains most; their number.

    A step costs ``price`` times log T.
    """
    T = len(series)
    residuals = series - series.mean()
    cuts = np.array([0, T])
    costs = [_cost(residuals)]
    for n_steps in range(1, min(_MOST_STEPS, T // 5) + 1):
        cuts = np.union1d(cuts, _best_step(residuals, cuts))
        lengths = np.diff(cuts)
        residuals -= np.repeat(np.add.reduceat(residuals, cuts[:-1]) / lengths, lengths)
        costs.append(_cost(residuals) + price * n_steps * np.log(T))
    return min(costs), int(np.argmin(costs))


def _best_step(residuals: Floats, cuts: Ints) -> int:
    """The residuals have the mean 0 between any two cuts, so one running sum serves every segment."""
    k = np.arange(1, len(residuals))
    lengths = np.diff(cuts)
    start = np.repeat(cuts[:-1], lengths)[1:]
    stop = np.repeat(cuts[1:], lengths)[1:]
    gain = np.cumsum(residuals)[:-1] ** 2 * (stop - start) / np.maximum((k - start) * (stop - k), 1)
    return int(first_maximiser(gain))
