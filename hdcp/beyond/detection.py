"""Finding all the changes in one call. Ours, not the paper's."""

from typing import Any

import numpy as np

from hdcp._checks import check_count, check_probability
from hdcp._input.options import Serial
from hdcp._progress import progress_bar
from hdcp._segments import segment_means, segment_residuals
from hdcp.beyond.cleaning import seasonally_adjusted
from hdcp.beyond.preparation import NanPolicy, Prepared, prepare
from hdcp.beyond.search import Settings, find_changes
from hdcp.core.types import Floats, Seed
from hdcp.results.segmentation import Segmentation, build_segmentation


def detect(
    X: Any,
    direction: Any = None,
    *,
    alpha: float = 0.05,
    serial: Serial = "auto",
    season: int | None = None,
    nan_policy: NanPolicy = "raise",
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
        An upper bound on the chance of reporting any change in noise. It is approximate, and slow noise in
        a few series exceeds it; the manual has the measured rates.
    serial : bool or "auto"
        Whether each series may depend on its past. Its spectrum is then fitted, and is flat unless the
        data say otherwise. ``"auto"`` is True from 20 rows on.
    season : int, optional
        The rows in a cycle, such as 12 for monthly data. Each series gets a mean for each phase, fitted
        jointly with the changes.
    nan_policy : "raise" or "omit"
        ``"omit"`` uses every value that is not NaN. It assumes that the gaps are unrelated to the values.
    min_size : int
        The shortest segment.
    resolution : int, optional
        The scan moves in steps of this many rows: 1 for small panels and never more than 40 by default.
        Locations are always refined to the row, but a pulse much shorter than this may be missed.
    n_resamples : int, optional
        The most permutations for one fit of the noise; by default the smallest p-value is ``alpha``/10.
    rng : int or Generator
    progress : bool
        Show a progress bar.

    Returns
    -------
    Segmentation
        Its ``changes`` also hold a 95% interval for each location (``ci_low`` to ``ci_high``), the series
        that ``moved``, and the ``effect_size``: the length of the shift with each series in standard
        deviations of its noise. ``statistic`` is the evidence for the change between its neighbours, on a
        scale of about −log p. ``pvalue`` is the chance that noise gives as much evidence *anywhere* in the
        panel, so it allows for the search. It takes the other changes and the fitted noise as known, and
        is approximate. Read the ``warnings`` too.

    Raises
    ------
    ValueError
        If the data are too short or all constant, hold infinite values, or hold NaN that is not omitted.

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
    data = prepare(X, direction, serial, season, nan_policy, min_size, fewest_rows=2 * min_size)
    panel, T, resamples = data.sample.panel, len(data.values), _n_resamples(n_resamples, alpha)
    if resolution is not None:
        check_count("resolution", resolution)
        if 4 * resolution > T:
            raise ValueError(f"resolution must be at most a quarter of the {T} rows; got {resolution}.")
    with progress_bar(None, "permutations", progress) as advance:
        outcome = find_changes(
            data, Settings(np.random.default_rng(rng), alpha, resamples, resolution, advance)
        )

    cuts, sizes = [0, *outcome.locations, T], _effect_sizes(data, outcome.locations)
    rows = [
        {
            "location": found.location,
            "statistic": found.evidence,
            "pvalue": found.pvalue,
            "start": cuts[i],
            "stop": cuts[i + 2],
            "ci_low": min(found.posterior.low, found.location),
            "ci_high": max(found.posterior.high, found.location),
            "moved": panel.columns[found.changed_series].tolist(),
            "effect_size": sizes[i],
        }
        for i, found in enumerate(outcome.findings)
    ]
    warnings = data.warnings + outcome.warnings
    if held := [found for found in outcome.findings if found.location != found.posterior.median]:
        warnings.append(
            f"The shortest segment binds: min_size={min_size} holds {len(held)} of the changes away from "
            f"their best place. The first is reported at {held[0].location} and fits best at "
            f"{held[0].posterior.median}. Lower min_size (--min-size) to allow shorter segments."
        )
    method = f"level {alpha:g}, up to {resamples} permutations{' of prewhitened rows' * outcome.is_serial}"
    extra = ("ci_low", "ci_high", "moved", "effect_size")
    return build_segmentation(panel, rows, method, extra, warnings=warnings, season=season)


def _effect_sizes(data: Prepared, locations: list[int]) -> Floats:
    """√Σ_j (shift_j²/variance_j − 1/n₁ − 1/n₂). The last terms are what white noise adds to each square."""
    values = seasonally_adjusted(data.values, locations, data.season)
    counts = np.add.reduceat(~np.isnan(values), [0, *locations], dtype=int)
    dof = np.maximum(np.maximum(counts - 1, 0).sum(axis=0), 1)
    variances = np.maximum(np.nansum(segment_residuals(values, locations) ** 2, axis=0) / dof, 1e-18)
    chance = 1 / np.where(counts > 0, counts, np.nan)
    squares = np.diff(segment_means(values, locations), axis=0) ** 2 / variances - chance[1:] - chance[:-1]
    return np.asarray(np.sqrt(np.maximum(np.nansum(squares, axis=1), 0)))


def _n_resamples(given: int | None, alpha: float) -> int:
    if given is None:
        return max(199, int(np.ceil(10 / alpha)) - 1)
    check_count("n_resamples", given)
    if 1 / (1 + given) > alpha:
        raise ValueError(f"With n_resamples={given} no p-value can reach alpha={alpha}; raise either.")
    return given
