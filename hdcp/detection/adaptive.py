"""One test for sparse and dense changes, with or without a direction. Ours, not the paper's."""

from math import ceil
from typing import Any

import numpy as np

from hdcp._checks import check_count
from hdcp._cycles import phase_means
from hdcp._input.options import Serial
from hdcp._input.sample import Sample
from hdcp._segments import observed_mean, standardised_cusum
from hdcp.beyond.permutation import by_permutation
from hdcp.core.cusum import bridge_variance, centre, cusum_of_centred
from hdcp.core.location import locate
from hdcp.core.types import Floats, Ints, Seed
from hdcp.core.variance import pooled_variance
from hdcp.detection.changed_series import changed_series
from hdcp.detection.columns import separate_factors
from hdcp.detection.location import locate_change
from hdcp.detection.noise_model import fit_noise
from hdcp.detection.parts import Parts
from hdcp.detection.preparation import NanPolicy, Prepared, prepare
from hdcp.detection.search import Outcome, find_changes
from hdcp.detection.significance import Settings
from hdcp.detection.steps import fit_step
from hdcp.detection.volatility import CLIP, volatility
from hdcp.detection.windows import default_block, sum_rows
from hdcp.results.pvalue import PValue
from hdcp.results.test import ChangeTestResult, build_result

_MOST_BLOCKS = 400  # finer than the peak of a CUSUM can tell apart
_WORTH_REFINING = 0.05  # at a larger p-value there is no change to locate
# A false change in the search makes the test reject, so the search gets less than the usual level.
_SEARCH_LEVEL = 0.02
_NEGLIGIBLE = 0.1  # standard deviations of the dense part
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

    References
    ----------
    The combination is ours. Earlier tests that adapt to sparsity include Enikeeva and Harchaoui (2019), Liu,
    Zhou, Zhang and Liu (2020), Liu, Gao and Samworth (2021) and Wang and Feng (2023). The dense part is the
    statistic of Horváth and Hušková (2012).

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
    generator = np.random.default_rng(rng)
    if data.serial:
        outcome = find_changes(data, Settings(generator, default_block(data.T, data.d), _SEARCH_LEVEL))
        columns, n_factors = _whitened_columns(data, outcome.locations)
    else:
        outcome = Outcome([], is_serial=False, has_slow_noise=False, warnings=[])
        columns, n_factors = _exchangeable_columns(data)
    columns = _clipped_unit_columns(columns)
    if data.phases is not None:
        columns = _with_random_cycle(columns, data.phases, generator)
    parts = Parts(data.d, n_factors, len(data.directions))
    found = _permute(columns, parts, n_resamples, generator, progress)

    process = np.append(_paths(columns, parts)[:, found.part], 0.0)
    location = int(locate(process))
    model = fit_noise(data, [location])
    if found.value <= _WORTH_REFINING:  # an unweighted CUSUM's peak leans towards the middle
        location = locate_change(model, 0, location, data.T).median
    return build_result(
        "Adaptive test (prewhitened)" if outcome.is_serial else "Adaptive test",
        Sample.of(data.panel, allow_missing=nan_policy == "omit"),
        found,
        statistic=process.max(),
        process=process,
        location=location,
        fired=parts.names[found.part],
        changed_series=changed_series(fit_step(model, 0, location, data.T)),
        warnings=data.warnings + outcome.warnings,
        season=season,
        assumes_independence=not serial,
    )


def _whitened_columns(data: Prepared, locations: list[int]) -> tuple[Floats, int]:
    """Σ^(−1/2) times each column, over its local standard deviation; and the number of factors."""
    model = fit_noise(data, locations)
    columns = model.columns.whitened(model.columns.values(slice(None)), model.fit).astype(float)
    # The plain mean has the error of the loud rows, which would show as a level in the quiet ones.
    weights = np.where(model.columns.gaps, 0, model.volatility**-2)
    columns -= np.nansum(weights * columns, axis=0) / weights.sum(axis=0)
    columns /= model.volatility
    return columns, model.n_factors


def _exchangeable_columns(data: Prepared) -> tuple[Floats, int]:
    """The same with every row treated alike, so that exchangeable rows stay exchangeable."""
    factors, columns = separate_factors(data, [])
    columns -= observed_mean(columns)
    columns /= volatility(data.working(columns), over_time=False)
    return columns, len(factors.strengths)


def _clipped_unit_columns(columns: Floats) -> Floats:
    np.clip(columns, -CLIP, CLIP, out=columns)
    columns = centre(np.nan_to_num(columns, copy=False))
    columns /= np.sqrt(np.maximum(pooled_variance(columns), 1e-2))
    return columns


def _with_random_cycle(columns: Floats, phases: Ints, generator: np.random.Generator) -> Floats:
    """Put back the noise that the fitted cycle took, drawn afresh, so that the rows are exchangeable again.

    Without it a step between two cycles keeps all its variance, whereas a permuted one has lost some.
    """
    counts = np.bincount(phases)
    share = np.count_nonzero(counts) / len(phases)
    if share * np.sqrt(columns.shape[1] / 2) < _NEGLIGIBLE:
        return columns
    # A stream of its own: a simulated panel is often drawn from the very seed that the test is given.
    means = np.random.default_rng(generator.integers(2**63)).standard_normal((len(counts), columns.shape[1]))
    rest = columns - phase_means(columns, phases)
    return centre(rest * np.sqrt(1 - share) + means[phases] / np.sqrt(counts[phases, None]))


def _permute(
    columns: Floats,
    parts: Parts,
    n_resamples: int,
    generator: np.random.Generator,
    progress: bool,
) -> PValue:
    def largest(panels: Floats) -> Floats:
        return np.asarray(_paths(panels, parts).max(axis=-2))

    # Sums of neighbouring rows are exchangeable too, and hide nothing of a lasting change.
    T = len(columns)
    block = ceil(T / _MOST_BLOCKS)
    # Single precision halves the time. Its sums are taken in one fixed order, so every processor agrees.
    blocks: Any = centre(sum_rows(columns[: T - T % block], block)).astype(np.float32)
    observed = largest(blocks.copy())
    shares = parts.shares.tolist()
    return by_permutation(largest, observed, blocks, n_resamples, generator, shares=shares, progress=progress)


def _paths(panels: Floats, parts: Parts) -> Floats:
    """``(..., k, parts)``; overwrites the panels. The dense part is the paper's panel statistic."""
    T = panels.shape[-2]
    z = standardised_cusum(cusum_of_centred(panels, overwrite=True), overwrite=True)
    statistics = parts.statistics(np.square(z, out=z))
    # A sum over the series is centred, and the dense one keeps the mean of one z², so that d = 1 is a CUSUM.
    means = dict(zip(parts.names, parts.moments[0], strict=True))
    centres = {"dense": means["dense"] - 1, "sparse": means.get("sparse", 0)}
    offsets = np.array([centres.get(name, 0) for name in parts.names])
    return np.asarray((statistics - offsets) * bridge_variance(T)[:-1, None])
