"""Where one change lies between its neighbours, and how sure that is.

Each row gets the marginal likelihood of its scores under a spike-and-slab prior on the shifts, fitted to
the data. The prior adapts to sparse and dense changes, and integrating the shifts out stops the noise in
d estimated shifts from pinning the location to a first guess.
"""

from typing import NamedTuple

import numpy as np

from hdcp._segments import segment_means
from hdcp.core._running_sums import accumulate
from hdcp.core.ties import first_maximiser
from hdcp.core.types import Floats
from hdcp.detection.cosines import filtered, step_information
from hdcp.detection.noise_model import NoiseModel
from hdcp.detection.tails import awkward_columns, cautious_squares

# The interval leaves out this much posterior mass at each end: a little under 2.5%, for the fitted prior.
_TAIL = 0.02
_TIE = 1e-6
# The least information that one value on a side gives. With none, a bridged gap must not be divided by 0.
_ONE_VALUE = 0.5
_CHANGED = 6  # with 2 log d, a z² that the largest of d seldom reaches by chance


class Location(NamedTuple):
    """The posterior median and a 95% interval, both ends included. They ignore ``min_size``."""

    median: int
    low: int
    high: int


def locate_change(model: NoiseModel, start: int, guess: int, stop: int, reach: float = np.inf) -> Location:
    """The posterior of the one change in rows ``start:stop``, under a flat prior within ``reach``."""
    squares, information = step_squares(model, start, stop, _clipped_rows(model, start, guess, stop))
    at_guess = guess - start - 1
    # Heavy tails must not drag the location away, unless their series is one that has changed.
    awkward = awkward_columns(model)
    cautious = cautious_squares(model, start, stop, squares, awkward, information)
    has_changed = cautious[at_guess] > _CHANGED + 2 * np.log(model.data.d)
    squares[:, awkward] = np.where(has_changed, squares[:, awkward], cautious)

    share, variance = _fit_prior(squares[at_guess])
    # The same shift adds more to z where the step has more information.
    information *= variance / information[at_guess]
    log_odds = _log_likelihood(squares, share, information)
    log_odds[np.abs(np.arange(len(log_odds)) - at_guess) > reach] = -np.inf

    mass = np.cumsum(np.exp(log_odds - log_odds.max()))
    # Of rows that share the mass equally, as in a gap, the first is taken.
    levels = np.array([0.5, _TAIL, 1 - _TAIL]) - _TIE
    quantiles = np.searchsorted(mass, levels * mass[-1])
    return Location(*(start + 1 + quantiles).tolist())


def step_squares(model: NoiseModel, start: int, stop: int, rows: Floats) -> tuple[Floats, Floats]:
    """z² and the information, ``(steps, columns)``, of a step after each of ``rows`` but the last."""
    n = stop - start
    library = model.data.library
    spectra = model.data.working(model.fit.spectra)
    scores = accumulate(filtered(library, model.columns.centred(rows), 1 / spectra))[:-1]
    information = step_information(library, n, spectra)

    gaps = model.columns.gaps[start:stop]
    if gaps.any():
        k = np.arange(1, n)[:, None]
        seen = np.cumsum(~gaps, axis=0)
        before, in_all = seen[:-1], seen[-1]
        observed = before * (in_all - before) / np.maximum(in_all, 1)
        share = np.maximum(observed, _ONE_VALUE) / (k * (n - k) / n)
        information *= np.where(model.fit.is_white, share, 1)
    variance = np.mean(model.volatility[start:stop] ** 2, axis=0)
    return scores**2 / (information * variance), information


def _clipped_rows(model: NoiseModel, start: int, guess: int, stop: int) -> Floats:
    """Clipped to what either regime can produce, so that outliers cannot drag the location."""
    columns = model.columns
    levels = segment_means(columns.robust[start:stop], [guess - start])
    limit = columns.limit(slice(start, stop))
    rows = np.maximum(columns.values(slice(start, stop)), levels.min(axis=0) - limit)
    return np.asarray(np.minimum(rows, levels.max(axis=0) + limit, out=rows))


def _fit_prior(squares: Floats) -> tuple[Floats, Floats]:
    """The best on a grid, from one changed column to all and from faint shifts to the largest."""
    shares = np.geomspace(1 / len(squares), 1, 6, dtype=squares.dtype)
    variances = np.geomspace(0.1, max(squares.max(), 8), 12, dtype=squares.dtype)[:, None]
    fits = np.array([_log_likelihood(squares, share, variances) for share in shares])
    best_share, best_variance = np.unravel_index(first_maximiser(fits.ravel()) - 1, fits.shape)
    return shares[best_share], variances[best_variance]


def _log_likelihood(squares: Floats, share: Floats, variance: Floats) -> Floats:
    """Against no change, if a ``share`` of the columns have normal shifts that add ``variance`` to z."""
    slab = (squares * (variance / (1 + variance)) - np.log1p(variance)) / 2
    larger = np.maximum(slab, 0)  # taken out to prevent overflow
    mixture = share * np.exp(slab - larger) + (1 - share) * np.exp(-np.minimum(larger, 60))
    return np.asarray((larger + np.log(mixture)).sum(axis=-1, dtype=float))
