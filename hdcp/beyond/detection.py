"""Finding all the changes in one call. Ours, not the paper's."""

from typing import Any

import numpy as np

from hdcp._checks import check_count, check_probability
from hdcp._input.options import FEWEST_ROWS, Serial, as_serial, optional_directions
from hdcp._input.sample import Sample
from hdcp._progress import progress_bar
from hdcp._segments import segment_means
from hdcp.beyond.outliers import without_stray_values
from hdcp.beyond.search import Settings, find_changes
from hdcp.beyond.windows import Resolution
from hdcp.core.types import Seed
from hdcp.results.segmentation import Segmentation, build_segmentation

_LARGEST_BLOCK = 40
_FEWEST_BLOCKS = 250
_VALUES_SCANNED = 50_000


def detect(
    X: Any,
    direction: Any = None,
    *,
    alpha: float = 0.05,
    serial: Serial = "auto",
    min_size: int = 5,
    resolution: int | None = None,
    n_resamples: int | None = None,
    rng: Seed = 0,
    progress: bool = False,
) -> Segmentation:
    """Find any number of changes in the mean, steps and short pulses alike, with no penalty to tune.

    Parameters
    ----------
    X : array-like, Series or DataFrame, shape (T, d)
    direction : array-like, mapping or Series, optional
        One or several guesses at the changes, as in `adaptive_test`.
    alpha : float
        The chance of reporting any change in pure noise.
    serial : bool or "auto"
        Whether to take AR(1) dependence out of each series first; ``"auto"`` does so if it is evident.
    min_size : int
        The shortest segment.
    resolution : int, optional
        The scan moves in steps of this many rows: 1 for small panels and never more than 40 by default.
        Locations are always refined to the row, but a pulse much shorter than this may be missed.
    n_resamples : int, optional
        Permutations per round; by default the smallest p-value is ``alpha``/10.
    rng : int or Generator
    progress : bool
        Show a progress bar.

    Returns
    -------
    Segmentation
        Its ``changes`` also hold a 95% interval for each location (``ci_low`` to ``ci_high``) and the
        series that ``moved``; ``shifts`` has the sizes. ``statistic`` is the evidence for the change
        between its neighbours, on a scale of about −log p. ``pvalue`` is the chance that noise gives
        as much evidence *anywhere* in the panel, so it allows for the search. It takes the other
        changes as known, and is approximate when there are any.

    Examples
    --------
    >>> X = np.random.default_rng(1).standard_normal((500, 30))
    >>> X[200:215, :3] += 3
    >>> X[400:] -= 1
    >>> found = detect(X)
    >>> found.locations, sorted(found.changes["moved"][0])
    ([200, 215, 400], [0, 1, 2])
    """
    check_probability("alpha", alpha)
    check_count("min_size", min_size)
    sample = Sample.from_data(X, max(2 * min_size, FEWEST_ROWS))
    T, d = sample.centred.shape
    directions, serial = optional_directions(direction, sample.panel.columns), as_serial(serial, T)
    sample.require_variation()
    blocks, resamples = _resolution(resolution, T, d), _n_resamples(n_resamples, alpha)
    cleaned = without_stray_values(sample.centred, sample.variances, min_size)
    with progress_bar(None, "permutations", progress) as advance:
        generator = np.random.default_rng(rng)
        settings = Settings(directions, alpha, serial, min_size, blocks, resamples, generator, advance)
        changes, model = find_changes(cleaned, settings)

    cuts = [0, *(change.estimate.location for change in changes), T]
    shifts = np.diff(segment_means(cleaned, cuts[1:-1]), axis=0)
    rows = [
        {
            "location": location,
            "statistic": change.evidence,
            "pvalue": change.pvalue,
            "start": start,
            "stop": stop,
            "ci_low": change.estimate.low,
            "ci_high": change.estimate.high,
            "moved": sample.panel.columns[model.movers(shift, location - start, stop - location)].tolist(),
        }
        for change, shift, start, location, stop in zip(
            changes, shifts, cuts, cuts[1:], cuts[2:], strict=False
        )
    ]
    method = f"level {alpha:g}, {resamples} permutations{' of prewhitened rows' if model.is_serial else ''}"
    return build_segmentation(sample.panel, rows, method, extra=("ci_low", "ci_high", "moved"))


def _resolution(rows: int | None, T: int, d: int) -> Resolution:
    if rows is None:
        return Resolution.of(min(_LARGEST_BLOCK, -(-T // max(_FEWEST_BLOCKS, _VALUES_SCANNED // d // 2))))
    check_count("resolution", rows)
    if 4 * rows > T:
        raise ValueError(f"resolution must be at most a quarter of the {T} rows; got {rows}.")
    return Resolution.of(rows)


def _n_resamples(given: int | None, alpha: float) -> int:
    if given is None:
        return max(199, int(np.ceil(10 / alpha)) - 1)
    check_count("n_resamples", given)
    if 1 / (1 + given) > alpha:
        raise ValueError(f"With n_resamples={given} no p-value can reach alpha={alpha}; raise either.")
    return given
