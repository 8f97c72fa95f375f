"""Where one change lies between its neighbours, and how sure that is.

Each candidate gets the marginal likelihood of its contrasts under a mixture of normal priors on the
shifts, fitted to the data. The mixture adapts to sparse and dense changes, and integrating the shifts
out stops the noise in d estimated shifts from pinning the location to a first guess.
"""

from dataclasses import dataclass

import numpy as np

from hdcp.beyond.outliers import CLIP
from hdcp.core._running_sums import accumulate
from hdcp.core.types import Floats, Ints

_MOST_CANDIDATES = 300
_NEGLIGIBLE_LOG_ODDS = 7.0
_CACHED_VALUES = 2**15
_EM_STEPS = 30
# The interval leaves out this much posterior mass at each end: a little under 2.5%, for the fitted prior.
_TAIL = 0.02


@dataclass(frozen=True)
class Estimate:
    location: int
    low: int
    high: int
    squares: Floats


class Locator:
    """Works on a panel's unit-noise ``columns``, prewhitened with the given AR(1) ``coefficients``."""

    def __init__(self, columns: Floats, coefficients: Floats, min_size: int, block: int = 1) -> None:
        self.columns, self.coefficients, self.min_size = columns, coefficients, min_size
        self.reach = max(2 * block, 24)  # a guess from a scan in blocks can be a block off
        self.sums = np.zeros((len(columns) + 1, columns.shape[1]))
        self.sums[1:] = columns
        accumulate(self.sums)

    def estimate(self, start: int, guess: int, stop: int) -> Estimate:
        """The posterior median and interval, looking ever further from ``guess`` until nothing is missed."""
        first, last, reach = start + self.min_size, stop - self.min_size, self.reach
        if self.coefficients.any():  # prewhitening leaves a spike in the first rows after a change
            start += min(2, self.min_size - 1)
        while True:
            stride = 1 + 2 * reach // _MOST_CANDIDATES
            span = reach // stride * stride
            candidates = np.arange(guess - span, guess + span + 1, stride)
            candidates = candidates[(candidates >= first) & (candidates <= last)]
            log_odds, squares = self._log_odds(start, guess, stop, candidates, reach)
            open_ends = [candidates[0] - stride >= first, candidates[-1] + stride <= last]
            if not (log_odds[[0, -1]][open_ends] > -_NEGLIGIBLE_LOG_ODDS).any():
                break
            guess, reach = int(candidates[log_odds.argmax()]), 3 * reach
        mass = np.cumsum(np.exp(log_odds))
        low, middle, high = np.searchsorted(mass, np.array([_TAIL, 0.5, 1 - _TAIL]) * mass[-1])
        low, high = max(candidates[low] - stride + 1, first), min(candidates[high] + stride - 1, last)
        return Estimate(int(candidates[middle]), int(low), int(high), squares[middle].copy())

    def _log_odds(
        self, start: int, guess: int, stop: int, candidates: Ints, reach: int
    ) -> tuple[Floats, Floats]:
        rho, sums, n = self.coefficients, self.sums, stop - start
        before = (sums[guess] - sums[start]) / (guess - start)
        after = (sums[stop] - sums[guess]) / (stop - guess)
        # Rows near the change are clipped to what either regime can produce, so outliers cannot drag it.
        near, far = max(start, guess - reach - 1), min(stop, guess + reach + 1)
        levels = np.array([before, after, before + (after - before) / (1 - rho)])
        rows = np.clip(self.columns[near:far], levels.min(axis=0) - CLIP, levels.max(axis=0) + CLIP)
        running = sums[near] - sums[start] + np.cumsum(rows, axis=0)
        mean = (running[-1] + sums[stop] - sums[far]) / n

        # After prewhitening a step of 1 is 1 in its first row and 1 − ρ from then on.
        k = (candidates - start)[:, None]
        contrasts = (1 - rho) * (k * mean - running[candidates - near - 1]) + rho * (
            rows[candidates - near] - mean
        )
        information = (1 - rho) ** 2 * k * (n - k) / n + 2 * rho * (1 - rho) * k / n + rho**2 * (1 - 1 / n)
        squares = contrasts**2 / information

        at_guess = int(np.searchsorted(candidates, guess))
        log_likelihood = _marginal_log_likelihood(squares, information / information[at_guess], at_guess)
        residuals = rows - np.where(np.arange(near, far)[:, None] < guess, before, after)
        temperature = _excess_variance(np.delete(residuals, guess - near, axis=0), after - before)
        return (log_likelihood - log_likelihood.max()) / temperature, squares


def _excess_variance(residuals: Floats, shift: Floats) -> float:
    """The noise variance along the shift, if dependence that the model missed makes it exceed 1."""
    along = residuals @ shift / max(float(np.linalg.norm(shift)), 1e-300)
    # The normal-consistent median ignores the few rows that lie on the wrong side of the guess.
    return max(1.0, float(np.median(along**2)) / 0.4549)


def _marginal_log_likelihood(squares: Floats, information: Floats, at_guess: int) -> Floats:
    variances, weights = _fit_prior(squares[at_guess])
    step = max(1, _CACHED_VALUES // squares.shape[1])
    totals = []
    for start in range(0, len(squares), step):
        spread = variances[:, None, None] * information[start : start + step]
        logs = squares[start : start + step] / 2 * spread / (1 + spread)
        # The widest component has the largest exponent; dividing by it prevents overflow.
        ratios = np.exp(np.maximum(logs - logs[-1], -50)) / np.sqrt(1 + spread)
        totals.append((logs[-1] + np.log(np.tensordot(weights, ratios, 1))).sum(axis=-1))
    return np.concatenate(totals)


def _fit_prior(squares: Floats) -> tuple[Floats, Floats]:
    """Prior variances of the standardised shifts on a grid, and their weights by the EM algorithm."""
    variances = np.append(0.0, np.geomspace(0.5, max(float(squares.max()), 8.0), 5))
    logs = -squares[:, None] / 2 / (1 + variances) - np.log1p(variances) / 2
    densities = np.exp(logs - logs.max(axis=1, keepdims=True))
    weights = np.full(len(variances), 1 / len(variances))
    for _ in range(_EM_STEPS):
        weights = weights * (1 / (densities @ weights) @ densities) / len(squares)
    kept = weights > 0.02 / len(squares)
    kept[-1] = True
    return variances[kept], np.maximum(weights[kept], 0.02 / len(squares))
