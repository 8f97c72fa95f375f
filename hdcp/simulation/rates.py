"""From simulated statistics to a rejection rate and its standard error."""

import numpy as np

from hdcp.core.ties import exceeds, ranks
from hdcp.core.types import Floats, Ints


def rejection_rate(statistics: Floats, critical_value: float) -> tuple[float, float]:
    """A statistic that is tied with the critical value does not reject."""
    rate = float(np.mean(exceeds(statistics, critical_value)))
    return rate, float(np.sqrt(rate * (1 - rate) / len(statistics)))


def size_corrected_rate(null: Floats, changed: Floats, alpha: float) -> tuple[float, float]:
    """Power at the null sample's upper ``alpha`` quantile; the two samples are paired by repetition.

    To first order the error is the mean of 1{changed > c} − slope·1{null > c}, where the slope is that
    of power against level. It is estimated between two levels either side of ``alpha``.
    """
    n = len(null)
    null_ranks, changed_ranks = _joint_ranks(null, changed)
    reach = min(alpha, 1 - alpha) * min(0.8, 4 / n ** (1 / 3))
    levels = np.array([alpha - reach, alpha, alpha + reach])
    n_false_alarms = np.floor(levels * n + 1e-9).astype(int)
    critical = np.sort(null_ranks)[n - 1 - n_false_alarms]

    false_alarms = null_ranks[:, None] > critical
    detections = changed_ranks[:, None] > critical
    sizes = false_alarms.mean(axis=0)
    powers = detections.mean(axis=0)
    slope = (powers[2] - powers[0]) / max(sizes[2] - sizes[0], 1 / n)
    error = np.std(detections[:, 1] - slope * false_alarms[:, 1]) / np.sqrt(n)
    return float(powers[1]), float(error)


def _joint_ranks(null: Floats, changed: Floats) -> tuple[Ints, Ints]:
    """Tied statistics are ordered by their repetition, which is random and the same in both samples.

    So a statistic with few values keeps its level, and a test that is blind to the change has its size.
    """
    n = len(null)
    shared = ranks(np.concatenate([null, changed]))
    repetition = np.arange(n)
    return n * shared[:n] + repetition, n * shared[n:] + repetition
