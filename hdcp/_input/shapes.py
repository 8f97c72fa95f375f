"""Whether one series drifts or cycles, rather than steps.

A quick screen finds suspects. A suspect counts only if a drift or a cycle fits it clearly better than steps
do, by a penalised likelihood. The margins grow with d, the number of series examined. They and the penalties
were chosen by simulation, so that white noise with clear steps or none seldom gets a warning.
"""

import numpy as np
import pandas as pd

from hdcp.core.types import Floats

_MOST_STEPS, _MOST_ROWS = 30, 2000  # these bound the work on a suspect
_CALENDAR_PERIODS = (52, 168, 288, 365, 1440)  # too long to estimate to the row from a few cycles


def evidence_of_drift(series: Floats) -> float:
    """By how much a random walk or a trend fits better than steps; 0 if the series is no suspect."""
    T, lag = len(series), int(np.clip(len(series) // 10, 5, 36))
    near, far = (np.median(np.abs(series[k:] - series[:-k])) for k in (1, lag))
    # In `lag` rows a random walk moves √lag times as far as in one.
    wanders = T >= 20 and far > (1 + 0.3 * lag**0.5) * near > 0
    if not (wanders or _without_line(series).var() < 0.7 * (1 - 10 / T) * series.var()):
        return 0.0
    steps, drift = _costs(series)
    return steps - drift


def cycle_of(series: Floats, d: int) -> tuple[int, Floats]:
    """The rows in an evident cycle, or 0, and the series without that cycle's strongest wave."""
    T, time, level = len(series), np.arange(len(series)), _without_line(series)
    # Taking out AR(1) dependence flattens the spectrum, so that a peak can be judged by its neighbours.
    flat = level[1:] - level[:-1] * np.maximum(level[1:] @ level[:-1], 0) / (level @ level + 1e-300)
    power = np.abs(np.fft.rfft(flat, 8 * T)) ** 2  # padded, to give the frequency finely
    usual = np.repeat(pd.Series(power[::8]).rolling(41, 1, center=True).median().to_numpy(), 8)[: len(power)]
    high = power * (power > (8 + 2 * np.log(T * d)) * usual + 1e-20)
    cycles = high.argmax() / 8
    if cycles < 2:
        return 0, series
    waves = np.column_stack([wave(2 * np.pi * time * cycles / T) for wave in (np.cos, np.sin)])
    without = series - waves @ np.linalg.lstsq(waves, level, rcond=1e-6)[0]
    # A staircase is also a line plus waves, and a few slow waves are easily mistaken for steps.
    (steps, drift), after = _costs(series), _costs(without)
    gain = steps - after[0] if steps < drift else drift - min(after)
    if gain < 9 + 2 * np.log(T * d) + 40 / cycles:
        return 0, series
    # The strongest wave may be a harmonic: take the multiple of its period whose phases explain most.
    multiples = {round(m * T / cycles): m for m in range(1, 7) if 2 * m <= cycles}
    fitting = [p for p, m in multiples.items() if abs(m * T / p - cycles) < 0.5]
    period = min(fitting or [round(T / cycles)], key=lambda p: _cost(without_cycle(flat, p)) + 4 * p)
    known = [p for p in _CALENDAR_PERIODS if abs(p / period - 1) < min(0.2 / cycles, 0.1)]
    return (known or [period])[0], without


def without_cycle(series: Floats, period: int) -> Floats:
    """The series less its mean at each phase of the cycle."""
    phase = np.arange(len(series)) % period
    return np.asarray(series - (np.bincount(phase, series) / np.bincount(phase))[phase])


def _without_line(series: Floats) -> Floats:
    time = np.arange(len(series)) - (len(series) - 1) / 2
    return np.asarray(series - series.mean() - time * (series @ time) / (time @ time))


def _costs(series: Floats) -> tuple[float, float]:
    """The cost of steps alone, and that of a random walk or of a line with steps, whichever is less."""
    signs, series = np.sign(np.diff(series)), series[:: -(-len(series) // _MOST_ROWS)]
    T, agreement = len(series), np.mean(signs[1:] * signs[:-1])
    # Enough steps can mimic a walk. But the signs of successive moves correlate 0 in a walk, −1/3 in noise.
    walk = _cost(np.diff(series)) * T / (T - 1) - 2.5 * T * (agreement + 1 / 5)
    (steps, count), (line, fewer) = _cost_of_steps(series), _cost_of_steps(_without_line(series))
    # The slope must stand in for half the steps. If they are many it gains: a long staircase is a trend.
    price = np.log(T) * (0.75 - max(count - fewer - 3, 0)) if 2 * fewer <= count else np.inf
    return steps, min(walk, line + price)


def _cost(residuals: Floats) -> float:
    """−2 log likelihood, but for a constant. The floor is for series without noise."""
    return float(len(residuals) * np.log(max(residuals.var(), 1e-26)))


def _cost_of_steps(series: Floats) -> tuple[float, int]:
    """The least penalised cost as steps are added one by one, each where it explains most; their number."""
    T, rest, cuts = len(series), series - series.mean(), np.array([0, len(series)])
    costs, k = [_cost(rest)], np.arange(1, T)
    for count in range(1, min(_MOST_STEPS, T // 5) + 1):
        start, stop = np.repeat([cuts[:-1], cuts[1:]], np.diff(cuts), axis=1)[:, 1:]
        gain = np.cumsum(rest)[:-1] ** 2 * (stop - start) / np.maximum((k - start) * (stop - k), 1)
        cuts = np.union1d(cuts, gain.argmax() + 1)
        rest -= np.repeat(np.add.reduceat(rest, cuts[:-1]) / np.diff(cuts), np.diff(cuts))
        costs.append(_cost(rest) + 1.5 * count * np.log(T))
    return min(costs), int(np.argmin(costs))
