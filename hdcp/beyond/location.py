"""Where one change lies between its neighbours, and how sure that is.

Each row gets the marginal likelihood of its scores under a spike-and-slab prior on the shifts, fitted to
the data. The prior adapts to sparse and dense changes, and integrating the shifts out stops the noise in
d estimated shifts from pinning the location to a first guess.
"""

from typing import NamedTuple

import numpy as np

from hdcp._segments import observed_mean
from hdcp.beyond.noise_model import NoiseModel
from hdcp.beyond.spectra import single
from hdcp.core._running_sums import accumulate
from hdcp.core.types import Floats

# The interval leaves out this much posterior mass at each end: a little under 2.5%, for the fitted prior.
_TAIL = 0.02


class Location(NamedTuple):
    """The posterior median and a 95% interval, both ends included. They ignore ``min_size``."""

    median: int
    low: int
    high: int


def step_squares(model: NoiseModel, start: int, stop: int, rows: Floats) -> tuple[Floats, Floats]:
    """z² and the information, ``(steps, columns)``, of a step after each of ``rows`` but the last."""
    n, gaps = stop - start, model.gaps[start:stop]
    spectra = single(model.fit.spectra)
    scores = accumulate(model.library.filter(model.centred(rows), 1 / spectra))[:-1]
    information = model.library.step_information(n, spectra)
    if gaps.any():
        k, seen = np.arange(1, n)[:, None], np.cumsum(~gaps, axis=0)
        share = seen[:-1] * (seen[-1] - seen[:-1]) / np.maximum(seen[-1], 1) / (k * (n - k) / n)
        information *= np.where(model.fit.is_white, np.maximum(share, 1e-6), 1)
    return scores**2 / (information * np.mean(model.volatility[start:stop] ** 2, axis=0)), information


def locate_change(model: NoiseModel, start: int, guess: int, stop: int) -> Location:
    """The posterior of the one change in rows ``start:stop``, under a flat prior."""
    rows, limit = model.columns[start:stop], model.limit[start:stop]
    levels = np.array([observed_mean(side) for side in np.split(model.robust[start:stop], [guess - start])])
    # Rows are clipped to what either regime can produce, so outliers cannot drag the location.
    rows = np.clip(rows, levels.min(axis=0) - limit, levels.max(axis=0) + limit)
    squares, information = step_squares(model, start, stop, rows)
    at_guess = guess - start - 1
    # The prior is the best on a grid, from one changed column to all and from faint shifts to the largest.
    shares = single(np.geomspace(1 / squares.shape[1], 1, 6))[:, None, None]
    variances = single(np.geomspace(0.1, max(squares[at_guess].max(), 8), 12))[:, None]
    fits = _log_likelihood(squares[at_guess], shares, variances)
    i, j = np.unravel_index(fits.argmax(), fits.shape)
    information *= variances[j] / information[at_guess]
    log_odds = _log_likelihood(squares, shares[i, 0], information)
    mass = np.cumsum(np.exp(log_odds - log_odds.max()))
    return Location(
        *(start + 1 + np.searchsorted(mass, np.array([0.5, _TAIL, 1 - _TAIL]) * mass[-1])).tolist()
    )


def _log_likelihood(squares: Floats, share: Floats, variance: Floats) -> Floats:
    """Against no change, if a ``share`` of the columns have normal shifts that add ``variance`` to z."""
    slab = (squares * (variance / (1 + variance)) - np.log1p(variance)) / 2
    larger = np.maximum(slab, 0)  # taken out to prevent overflow
    mixture = share * np.exp(slab - larger) + (1 - share) * np.exp(-np.minimum(larger, 60))
    return np.asarray((larger + np.log(mixture)).sum(axis=-1, dtype=float))
