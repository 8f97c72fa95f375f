"""Numbers that probably stand for a gap, such as -999. They are named, and never changed."""

import re

import numpy as np
import pandas as pd

from hdcp.core.types import Floats
from hdcp.datasets.reading.options import listed, option

# How far a code lies from its neighbour, in interquartile ranges of the distinct values.
# The largest of a normal sample is less than 1 away; a bearing of 999 among 0 to 360 is 3.5.
_FAR_FOR_NINES, _FAR_FOR_OTHERS = 2, 8


def warn_of_gap_codes(panel: pd.DataFrame) -> list[str]:
    columns = panel.to_numpy(dtype=float, na_value=np.nan).T
    if not (codes := sorted({code for series in columns for code in _far_codes(series)})):
        return []
    counts, texts = panel.isin(codes).sum(), [repr(code).removesuffix(".0") for code in codes]
    return [
        f"Likely gap codes, far from the other values: {', '.join(texts)} ({counts.sum()} in all, in "
        f"{listed(counts.index[counts > 0], 4)}). They were read as data. If they mark gaps, use "
        f"{option('na_values', texts)}."
    ]


def _far_codes(series: Floats) -> list[float]:
    """Two values from each end, since a file may use two codes. Zero is too often a real value."""
    distinct, counts = np.unique(series[np.isfinite(series)], return_counts=True)
    codes, quarter = [], len(distinct) // 4
    for i, inner in [(0, 2), (1, 2), (-1, -3), (-2, -3)] if len(distinct) > 5 else []:
        code, spread = float(distinct[i]), distinct[-1 - quarter] - distinct[quarter]
        nines = re.fullmatch(r"-?(99+|9\.99+)\.?9*0?", repr(code))
        repeated = (counts[i] > 1 or code < -99) if nines else (counts[i] > 2 and code != 0)
        if repeated and abs(code - distinct[inner]) > spread * (_FAR_FOR_NINES if nines else _FAR_FOR_OTHERS):
            codes.append(code)
    return codes
