"""Finding all the changes in one call. Ours, not the paper's."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from hdcp._checks import check_count, check_probability
from hdcp._input.labelled import as_labelled
from hdcp._input.options import Serial
from hdcp._progress import progress_bar
from hdcp.core.types import Seed
from hdcp.detection.changed_series import effect_sizes
from hdcp.detection.doubtful import doubtful_shifts
from hdcp.detection.preparation import NanPolicy, Prepared, prepare
from hdcp.detection.search import Outcome, find_changes
from hdcp.detection.significance import Settings
from hdcp.detection.windows import default_block
from hdcp.results.segmentation import Segmentation, build_segmentation

_EXTRA_COLUMNS = ("ci_low", "ci_high", "moved", "effect_size", "extrapolated")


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
        is approximate. Where the evidence is so strong that permuting stopped early, it is a power of ten
        and is marked as ``extrapolated``. Read the ``doubtful`` shifts and the ``warnings`` too.

    Raises
    ------
    ValueError
        If the data are too short or all constant, hold infinite values, or hold NaN that is not omitted.

    References
    ----------
    The method is ours. It builds on Olshen and others (2004) for the windows, on Aston and Kirch,
    Proposition 2.6, for the weights along time, and on Besag and Clifford (1991) for stopping early.
    Moen, Glad and Tveten (2024) and Pilliat, Carpentier and Verzelen (2023) also find several changes of
    unknown sparsity.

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
    n_resamples = _n_resamples(n_resamples, alpha)
    block = _block(resolution, data)
    settings = Settings(np.random.default_rng(rng), block, alpha, n_resamples)
    with progress_bar(None, "permutations", progress) as advance:
        outcome = find_changes(data, replace(settings, on_batch=advance))

    method = f"level {alpha:g}, up to {n_resamples} permutations"
    if outcome.is_serial:
        method += " of prewhitened rows"
    warnings = data.warnings + outcome.warnings + _warn_of_min_size(outcome, data.T, min_size)
    found = build_segmentation(
        data.panel, _rows(data, outcome), method, _EXTRA_COLUMNS, warnings=warnings, season=season
    )
    if not outcome.has_slow_noise:
        return found
    # The second search waits until it is asked for, so it needs its own data and random numbers.
    data = replace(data, panel=as_labelled(found.data, allow_missing=True))
    settings = replace(settings, rng=np.random.default_rng(settings.rng.integers(2**63)))
    return replace(found, _find_doubtful=partial(doubtful_shifts, data, settings, outcome.findings))


def _rows(data: Prepared, outcome: Outcome) -> list[dict[str, Any]]:
    cuts = [0, *outcome.locations, data.T]
    sizes = effect_sizes(data, outcome.locations)
    return [
        {
            "location": found.location,
            "statistic": found.evidence,
            "pvalue": found.pvalue.value,
            "start": cuts[i],
            "stop": cuts[i + 2],
            "ci_low": min(found.posterior.low, found.location),
            "ci_high": max(found.posterior.high, found.location),
            "moved": data.panel.columns[found.changed_series].tolist(),
            "effect_size": sizes[i],
            "extrapolated": found.pvalue.is_extrapolated,
        }
        for i, found in enumerate(outcome.findings)
    ]


def _warn_of_min_size(outcome: Outcome, T: int, min_size: int) -> list[str]:
    cuts = [0, *outcome.locations, T]
    held = [
        found
        for found, start, stop in zip(outcome.findings, cuts, cuts[2:], strict=False)
        if not start + min_size <= found.posterior.median <= stop - min_size
    ]
    if not held:
        return []
    return [
        f"The shortest segment binds: min_size={min_size} holds {len(held)} of the changes away from "
        f"their best place. The first is reported at {held[0].location} and fits best at "
        f"{held[0].posterior.median}. Lower min_size (--min-size) to allow shorter segments."
    ]


def _block(resolution: int | None, data: Prepared) -> int:
    if resolution is None:
        return default_block(data.T, data.d)
    check_count("resolution", resolution)
    if 4 * resolution > data.T:
        raise ValueError(f"resolution must be at most a quarter of the {data.T} rows; got {resolution}.")
    return resolution


def _n_resamples(given: int | None, alpha: float) -> int:
    if given is None:
        return max(199, int(np.ceil(10 / alpha)) - 1)
    check_count("n_resamples", given)
    if 1 / (1 + given) > alpha:
        raise ValueError(f"With n_resamples={given} no p-value can reach alpha={alpha}; raise either.")
    return given
