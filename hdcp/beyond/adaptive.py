"""One test for sparse and dense changes, with or without a direction. Ours, not the paper's."""

from dataclasses import replace
from typing import Any

import numpy as np

from hdcp._checks import check_count
from hdcp._input.options import Serial
from hdcp._segments import observed_mean, standardised_cusum
from hdcp.beyond.cleaning import CLIP, volatility
from hdcp.beyond.location import locate_change
from hdcp.beyond.noise_model import NoiseModel, separate_factors
from hdcp.beyond.parts import Parts
from hdcp.beyond.permutation import by_permutation
from hdcp.beyond.preparation import NanPolicy, Prepared, prepare
from hdcp.beyond.search import Outcome, Settings, find_changes
from hdcp.beyond.spectra import single
from hdcp.beyond.steps import Step
from hdcp.beyond.windows import sum_rows
from hdcp.core.cusum import bridge_variance, centre, cusum_of_centred
from hdcp.core.location import locate
from hdcp.core.types import Floats, Seed
from hdcp.core.variance import pooled_variance
from hdcp.results.segmentation import COLUMNS, build_segmentation
from hdcp.results.test import ChangeTestResult, build_result

_MOST_BLOCKS = 400  # finer than the peak of a CUSUM can tell apart
_WORTH_REFINING = 0.05  # at a larger p-value there is no change to locate
# A false change in the search makes the test reject, so the search gets less than the usual level.
_SEARCH_LEVEL = 0.02
_FEWEST_ROWS_OF_A_CHANGE = 5  # as in `detect`


def adaptive_test(
    X: Any,
    direction: Any = None,
    *,
    serial: Serial = False,
    season: int | None = None,
    nan_policy: NanPolicy = "raise",
    n_resamples: int = 999,
    rng: Seed = 0,
    progress: bool = False,
) -> ChangeTestResult:
    """Test for one change in the mean, whether it moves one series, a few, all, or a common factor.

    The series are standardised, freed of common factors and clipped. Up to five CUSUM statistics are
    then combined, and the combination is calibrated by permutation. The result's ``fired`` names the one
    with most evidence: ``"dense"``, ``"sparse"``, ``"one series"``, ``"factors"`` or ``"direction"``.
    The location is the peak of that statistic's process, refined as in `detect` if p ≤ 0.05.

    Parameters
    ----------
    X : array-like, Series or DataFrame, shape (T, d)
    direction : array-like, mapping or Series, optional
        One or several guesses at the change, as in `projection_test`. A wrong guess costs little.
    serial : bool or "auto"
        Whether to allow for dependence in time and a changing variance, by the noise that `detect` fits.
        ``"auto"`` is True from 20 rows on. Without it, and without ``season``, the level is exact for
        exchangeable rows; with either, approximate.
    season : int, optional
        The rows in a cycle, such as 12 for monthly data. Each series gets a mean for each phase, fitted
        jointly with the changes.
    nan_policy : "raise" or "omit"
        ``"omit"`` uses every value that is not NaN. It assumes that the gaps are unrelated to the values.
    n_resamples : int
    rng : int or Generator
    progress : bool
        Show a progress bar.

    Returns
    -------
    ChangeTestResult

    Raises
    ------
    ValueError
        If the data are too short or all constant, hold infinite values, or hold NaN that is not omitted.

    Examples
    --------
    >>> X = np.random.default_rng(1).standard_normal((100, 200))
    >>> X[60:, 7] += 3
    >>> result = adaptive_test(X, n_resamples=199)
    >>> result.location, result.pvalue, result.moved
    (60, 0.005, [7])
    """
    check_count("n_resamples", n_resamples)
    data = prepare(X, direction, serial, season, nan_policy, _FEWEST_ROWS_OF_A_CHANGE)
    (T, d), generator = data.values.shape, np.random.default_rng(rng)
    outcome = (
        find_changes(data, Settings(generator, _SEARCH_LEVEL)) if data.serial else Outcome([], [], False, [])
    )
    columns, n_factors = _white_columns(data, outcome.locations)
    parts = Parts(d, n_factors, len(data.directions))
    # A sum over the series is centred, and the dense one keeps the mean of one z², so that d = 1 is a CUSUM.
    offsets = np.isin(parts.names, ["dense", "sparse"]) * parts.moments[0] - np.equal(parts.names, "dense")

    def paths(panels: Floats) -> Floats:
        """``(..., k, parts)``; overwrites the panels. The dense part is the paper's panel statistic."""
        C = standardised_cusum(cusum_of_centred(panels, overwrite=True), overwrite=True)
        weights = bridge_variance(panels.shape[-2])[:-1, None]
        return np.asarray((parts.statistics(np.square(C, out=C)) - offsets) * weights)

    # Sums of neighbouring rows are exchangeable too, and hide nothing of a lasting change.
    block = -(-T // _MOST_BLOCKS)
    blocks = single(centre(sum_rows(columns[: T - T % block], block)))
    found = by_permutation(
        lambda panels: paths(panels).max(axis=-2),
        paths(blocks.copy()).max(axis=-2),
        blocks,
        n_resamples,
        generator,
        shares=parts.shares.tolist(),
        progress=progress,
    )
    process = np.append(paths(columns)[:, found.part], 0.0)
    location = int(locate(process))
    model = NoiseModel(data, [location])
    if found.value <= _WORTH_REFINING:  # an unweighted CUSUM's peak leans towards the middle
        location = locate_change(model, 0, location, T).median
    result = build_result(
        "Adaptive test (prewhitened)" if outcome.is_serial else "Adaptive test",
        data.sample,
        found,
        statistic=process.max(),
        process=process,
        location=location,
        fired=parts.names[found.part],
        changed_series=Step(model, 0, location, T).changed_series(),
        warnings=data.warnings + outcome.warnings,
        season=season,
    )
    if not (data.has_gaps or season):
        return result
    # The segment means know of gaps and cycles.
    shifts = build_segmentation(
        data.sample.panel, [dict.fromkeys(COLUMNS, location)], "", season=season
    ).shifts
    return replace(result, shift=shifts.iloc[0].rename("shift"))


def _white_columns(data: Prepared, locations: list[int]) -> tuple[Floats, int]:
    """Centred unit columns that no value or row dominates, and the number of factors among them.

    Without ``serial`` every row is treated alike, so exchangeable rows stay exchangeable.
    """
    if data.serial:
        model = NoiseModel(data, locations)
        factors, columns = model.factors, model.whiten(model.columns).astype(float)
        # The plain mean has the error of the loud rows, which would show as a level in the quiet ones.
        weights = model.volatility**-2 * ~model.gaps
        columns -= np.nansum(weights * columns, axis=0) / weights.sum(axis=0)
        columns /= model.volatility
    else:
        factors, columns = separate_factors(data, [])
        columns -= observed_mean(columns)
        columns /= volatility(columns, over_time=False)
    columns = centre(np.nan_to_num(np.clip(columns, -CLIP, CLIP, out=columns), copy=False))
    columns /= np.sqrt(np.maximum(pooled_variance(columns), 1e-2))
    return columns, len(factors.strengths)
