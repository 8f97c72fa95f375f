"""A faster np.cumsum. There is no statistics here; a first reading can skip it."""

from itertools import pairwise

import numpy as np

from hdcp.core.types import Floats

# Chosen by timing: below these sizes np.cumsum is as fast.
_MANY_SERIES, _WIDE_ROW = 16, 400
_LONG, _RUN = 128, 16


def accumulate(X: Floats) -> Floats:
    """Replace the rows of ``X`` by their running sums, in place.

    np.cumsum walks down one column at a time. For many series, adding whole rows is several times faster.
    """
    T, d = X.shape[-2:]
    if d >= _MANY_SERIES and T > _LONG:
        # Sum within all the runs at once, then add to each run the total of those before it.
        whole = T - T % _RUN
        runs = X[..., :whole, :].reshape(*X.shape[:-2], -1, _RUN, d)
        _add_rows(runs)
        runs[..., 1:, :, :] += accumulate(runs[..., :-1, -1, :].copy())[..., None, :]
        _add_rows(X[..., whole - 1 :, :])
    elif d >= _MANY_SERIES and X.size >= _WIDE_ROW * T:
        _add_rows(X)
    else:
        np.cumsum(X, axis=-2, out=X)
    return X


def _add_rows(X: Floats) -> None:
    for previous, row in pairwise(X.swapaxes(0, -2)):
        row += previous
