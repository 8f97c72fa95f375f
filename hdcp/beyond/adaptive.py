"""One test for sparse and dense changes, with or without a direction. Ours, not the paper's."""

from typing import Any

import numpy as np

from hdcp._checks import check_count
from hdcp._input.options import Serial, as_serial, optional_directions
from hdcp._input.sample import Sample
from hdcp._segments import segment_means, segment_residuals, standardised_cusum
from hdcp.beyond.location import Locator
from hdcp.beyond.noise_model import fit_noise
from hdcp.beyond.outliers import tame, without_stray_values
from hdcp.beyond.parts import Parts
from hdcp.beyond.permutation import by_permutation
from hdcp.beyond.windows import sum_rows
from hdcp.core.cusum import bridge_variance, centre, cusum_of_centred
from hdcp.core.location import locate
from hdcp.core.types import Floats, Ints, Seed
from hdcp.core.variance import SMALLEST_SHARE, pooled_variance
from hdcp.results.test import ChangeTestResult, build_result

_MOST_BLOCKS = 400
_WORTH_REFINING = 0.05
_FEWEST_ROWS_OF_A_CHANGE = 5


def adaptive_test(
    X: Any,
    direction: Any = None,
    *,
    serial: Serial = False,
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
        Whether to take AR(1) dependence out of each series first; ``"auto"`` does so if it is evident.
        Without it the level is exact for exchangeable rows; with it, approximate.
    n_resamples : int
    rng : int or Generator
    progress : bool
        Show a progress bar.

    Examples
    --------
    >>> X = np.random.default_rng(1).standard_normal((100, 200))
    >>> X[60:, 7] += 3
    >>> result = adaptive_test(X, n_resamples=199)
    >>> result.location, result.pvalue, result.moved
    (60, 0.005, [7])
    """
    check_count("n_resamples", n_resamples)
    sample = Sample.from_data(X)
    T, d = sample.centred.shape
    directions, serial = optional_directions(direction, sample.panel.columns), as_serial(serial, T)
    sample.require_variation()
    cleaned = without_stray_values(sample.centred, sample.variances, _FEWEST_ROWS_OF_A_CHANGE)
    model, columns = fit_noise(cleaned, directions, serial)
    columns, parts = tame(columns, d), Parts.of(model)

    def paths(panels: Floats) -> Floats:
        """Overwrites the panels. Times x(1 − x), the dense part is the paper's panel statistic."""
        C = standardised_cusum(cusum_of_centred(panels, overwrite=True), overwrite=True)
        return parts(np.square(C, out=C)) * bridge_variance(panels.shape[-2])[:-1]

    # Sums of neighbouring rows are exchangeable too, and hide nothing of a lasting change.
    block = -(-T // _MOST_BLOCKS)
    blocks = (centre(sum_rows(columns, block)) / np.sqrt(block)).astype(np.float32)
    found = by_permutation(
        lambda panels: paths(panels).max(axis=-1),
        paths(blocks.copy()).max(axis=-1),
        blocks,
        n_resamples,
        rng,
        shares=parts.shares.tolist(),
        progress=progress,
    )
    process = np.append(paths(columns)[found.part], 0.0)
    location, movers = _describe(cleaned, directions, int(locate(process)), model.is_serial, found.value)
    return build_result(
        "Adaptive test (prewhitened)" if model.is_serial else "Adaptive test",
        sample,
        found,
        statistic=process.max(),
        process=process,
        location=location,
        fired=parts.names[found.part],
        changed_series=movers,
    )


def _describe(
    centred: Floats, directions: Floats, peak: int, serial: bool, pvalue: float
) -> tuple[int, Ints]:
    """The location and the series that moved, judged against the noise left once the change is taken out."""
    T, location = len(centred), peak
    residuals, floor = segment_residuals(centred, [peak]), SMALLEST_SHARE * pooled_variance(centred)
    model, _ = fit_noise(residuals, directions, serial, n_means=2, floor=floor)
    if pvalue <= _WORTH_REFINING:  # an unweighted CUSUM's peak leans towards the middle
        locator = Locator(model.apply(centred), model.column_coefficients, min_size=1)
        location = locator.estimate(0, peak, T).location
    before, after = segment_means(centred, [location])
    return location, model.movers(after - before, location, T - location)
