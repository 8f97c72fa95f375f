"""A pattern that repeats, fitted by least squares together with the means of the segments."""

import numpy as np
from scipy.linalg import pinvh
from scipy.sparse import csr_array

from hdcp.core.types import Floats, Ints


def phase_means(X: Floats, phases: Ints) -> Floats:
    """For each row, the mean of the values at its phase. Gaps are skipped."""
    groups = _indicators(phases)
    counts = groups @ (~np.isnan(X)).astype(float)
    means = (groups @ np.nan_to_num(X)) / np.maximum(counts, 1)
    return np.asarray(means[phases])


def without_cycle(X: Floats, locations: list[int], phases: Ints | None) -> Floats:
    """``X`` less its cycle, which has the mean 0 and is fitted jointly with steps at ``locations``."""
    if phases is None:
        return X
    cycle = phase_means(X, phases)
    if locations:
        segments = np.searchsorted(locations, np.arange(len(X)), "right")
        levels = _levels(X - cycle, segments, phases)
        cycle = phase_means(X - levels[segments], phases)
    return np.asarray(X - (cycle - cycle.mean(axis=0)))


def _levels(residuals: Floats, segments: Ints, phases: Ints) -> Floats:
    """Each segment's level over the first one's, from the residuals about the phases' means."""
    in_segment = _indicators(segments)
    in_phase = _indicators(phases)
    sums = in_segment @ np.nan_to_num(residuals)
    observed = ~np.isnan(residuals)
    if observed.all():
        return _solve((in_segment @ in_phase.T).toarray(), sums)
    levels = np.empty_like(sums)
    for j, rows in enumerate(observed.T):
        counts = (in_segment.multiply(rows) @ in_phase.T).toarray()
        levels[:, j] = _solve(counts, sums[:, j])
    return levels


def _solve(counts: Floats, sums: Floats) -> Floats:
    """The normal equations with the phases eliminated; ``counts`` has the rows in each segment and phase.

    Steps at one phase of every cycle cannot be told from the cycle. They are then as small as possible.
    """
    normal = np.diag(counts.sum(axis=1)) - counts / np.maximum(counts.sum(axis=0), 1) @ counts.T
    staircase = np.tri(len(counts), len(counts) - 1, k=-1)  # from steps to levels
    inverse = pinvh(staircase.T @ normal @ staircase, atol=1e-8 * counts.sum())
    return np.asarray(staircase @ (inverse @ (staircase.T @ sums)))


def _indicators(groups: Ints) -> csr_array:
    """One row for each group, with a 1 for each of its members."""
    members = np.arange(len(groups))
    return csr_array((np.ones(len(groups)), (groups, members)))
