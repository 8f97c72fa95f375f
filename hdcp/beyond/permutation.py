"""The permutation engine behind every test.

If the rows are exchangeable, the observed order is one draw among the permuted ones. Any statistic
then has an exact level, whatever the dependence between series and however heavy the tails.
"""

from collections.abc import Callable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from hdcp._checks import check_count
from hdcp._progress import progress_bar
from hdcp.core.ties import first_maximiser
from hdcp.core.types import Floats, Seed
from hdcp.results.pvalue import PValue

_BYTES_PER_BATCH = 2**20
# Wider than the rule of `core.ties`: a statistic may be a small difference of large sums.
_TIE_TOLERANCE = 1e-9
_TIE_TOLERANCE_IN_SINGLE = 1e-5
_BETWEEN_LOOKS = 16  # permutations; by timing, fewer cost more in overhead than they save


def cannot_reject(n_larger: int, n_resamples: int, alpha: float) -> bool:
    """Whether p > alpha is certain, whatever the remaining permutations give (Besag and Clifford, 1991)."""
    return (1 + n_larger) / (1 + n_resamples) > alpha


@dataclass
class EarlyStop:
    """A simulation's request to stop permuting once the test `cannot_reject`.

    With ``alpha=None`` only the statistic is wanted. ``stopped`` collects (statistic, p-value) of each test
    that was cut short.
    """

    alpha: float | None
    stopped: list[tuple[float, float]] = field(default_factory=list)

    def is_settled(self, observed: Floats, resampled: Floats, n_resamples: int) -> bool:
        if self.alpha is None:
            return len(observed) == 1  # of several statistics, the permutations choose the one reported
        # An ordering that is larger in every statistic is larger in any combination of them.
        n_larger = int((resampled >= observed).all(axis=-1).sum())
        return cannot_reject(n_larger, n_resamples, self.alpha)


early_stop: ContextVar[EarlyStop | None] = ContextVar("early_stop", default=None)


def permuted_statistics(
    statistic: Callable[[Floats], Floats],
    rows: Floats,
    n_resamples: int,
    rng: Seed,
    on_batch: Callable[[int], object] | None = None,
    until: Callable[[Floats], bool] | None = None,
) -> Floats:
    """``statistic`` of ``n_resamples`` shuffled copies of ``rows``, in batches that it may overwrite."""
    check_count("n_resamples", n_resamples)
    generator = np.random.default_rng(rng)
    batch = max(1, _BYTES_PER_BATCH // rows.nbytes)
    batch = batch if until is None else min(batch, _BETWEEN_LOOKS)
    # One buffer serves all batches: for a large panel, fresh memory costs as much as the statistic.
    results, copies = [], np.empty((min(batch, n_resamples), *rows.shape), rows.dtype)
    for done in range(0, n_resamples, batch):
        size = min(batch, n_resamples - done)
        orders = generator.permuted(np.tile(np.arange(len(rows)), (size, 1)), axis=1)
        results.append(statistic(rows.take(orders, axis=0, out=copies[:size], mode="clip")).copy())
        if on_batch is not None:
            on_batch(size)
        if until is not None and until(np.concatenate(results)):
            break
    return np.concatenate(results)


def permutation_pvalue(observed: float, resampled: Floats, ties: float = _TIE_TOLERANCE) -> float:
    """(1 + count)/(1 + n), where values equal to the observed one up to rounding count."""
    tolerance = ties * max(abs(observed), float(np.median(np.abs(resampled))))
    return (1 + int(np.sum(resampled >= observed - tolerance))) / (1 + len(resampled))


@dataclass(frozen=True)
class Evidence:
    """Puts several statistics on one scale: about log(share/p), with p the statistic's own p-value.

    Counted p-values stop at 1/n and tie there, so each statistic's tail is continued as an exponential
    through its 75% and 95% points. A poor fit moves level between the statistics but cannot change the
    total, because the combination is calibrated on the same permutations.
    """

    origin: Floats
    unit: Floats
    log_shares: Floats

    @classmethod
    def fit(cls, statistics: Floats, shares: Floats, smallest_unit: float = 0.0) -> "Evidence":
        """From one row per ordering of the data, the observed one included."""
        low, high = np.quantile(statistics, [0.75, 0.95], axis=0, method="lower")
        tied = high - low <= 1e-6 * np.abs(high)
        unit = np.where(tied, np.maximum(np.abs(high), 1.0) / 10, (high - low) / np.log(5))
        return cls(low, np.maximum(unit, smallest_unit), np.log(shares / shares.sum()))

    def each(self, statistics: Floats) -> Floats:
        return np.asarray((statistics - self.origin) / self.unit + np.log(4) + self.log_shares)

    def combined(self, statistics: Floats) -> Floats:
        """A soft maximum, so that several moderate signs add up."""
        return np.asarray(np.logaddexp.reduce(self.each(statistics), axis=-1))


def combined_pvalue(
    observed: Floats, resampled: Floats, shares: Floats, ties: float = _TIE_TOLERANCE
) -> tuple[float, int]:
    """One exact p-value for several statistics, and the position of the one with most evidence."""
    if len(observed) == 1:
        return permutation_pvalue(float(observed[0]), resampled[:, 0], ties), 0
    evidence = Evidence.fit(np.vstack([observed, resampled]), shares)
    pvalue = permutation_pvalue(float(evidence.combined(observed)), evidence.combined(resampled), ties)
    return pvalue, int(first_maximiser(evidence.each(observed))) - 1


def by_permutation(
    statistics: Callable[[Floats], Floats],
    observed: Floats,
    rows: Floats,
    n_resamples: int,
    rng: Seed,
    *,
    shares: Sequence[float] = (1.0,),
    progress: bool = False,
) -> PValue:
    """``statistics`` maps shuffled copies of ``rows``, ``(..., T, d)``, to ``(..., len(shares))``."""
    stop = early_stop.get()
    until = None if stop is None else partial(stop.is_settled, observed, n_resamples=n_resamples)
    with progress_bar(n_resamples, "permutations", progress) as advance:
        resampled = permuted_statistics(statistics, rows, n_resamples, rng, advance, until)
    ties = _TIE_TOLERANCE_IN_SINGLE if rows.dtype == np.float32 else _TIE_TOLERANCE
    pvalue, part = combined_pvalue(observed, resampled, np.array(shares), ties)
    if stop is not None and len(resampled) < n_resamples:
        stop.stopped.append((float(observed[part]), pvalue))
    return PValue(pvalue, "permutation", 1 / (1 + n_resamples), n_resamples, part, len(shares))


def with_few_columns(white: Floats) -> Floats:
    """At most T columns with the same inner products between rows, and so the same Σ_j Z_j².

    This makes the cost of a permutation free of d.
    """
    T, d = white.shape
    if d <= 1.5 * T:
        return white
    values, vectors = np.linalg.eigh(white @ white.T)
    return np.ascontiguousarray(vectors * np.sqrt(np.maximum(values, 0)))
