"""What the problems share."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from hdcp.assignments.answers import Check
from hdcp.core.types import Floats
from hdcp.inference.projection import projection_test

# Students decide at 5%. Every p-value that matters is kept far to one side of that.
CLEARLY_SMALL = 0.005
CLEARLY_LARGE = 0.2

DIVISOR = "This comes from a variance that divides by one row fewer. Divide by the number of rows."
ROOT = "This is the square root of the statistic. We square the CUSUM and divide by the variance."
OFF_BY_ONE = "This is one too small. A location counts the rows before the change, and argmax starts at 0."
DECISION = "We reject when the p-value is at most 0.05."


@dataclass(frozen=True)
class Draw:
    tables: dict[str, pd.DataFrame]
    checks: dict[str, Check]
    truth: str


def agree(pvalues: Iterable[float | Floats], has_change: bool) -> bool:
    """Whether every p-value points clearly to the truth. It stops at the first that does not."""
    return all(p < CLEARLY_SMALL if has_change else p > CLEARLY_LARGE for p in pvalues)


def step(T: int, location: int, shift: ArrayLike) -> Floats:
    """The means of a panel that moves by ``shift`` after ``location`` rows."""
    return np.outer(np.arange(T) >= location, np.asarray(shift, dtype=float))


def numbered(name: str, count: int) -> list[str]:
    return [f"{name}{j}" for j in range(1, count + 1)]


def as_panel(values: Floats, time: str, names: Sequence[str], decimals: int = 2) -> pd.DataFrame:
    """Rounded as in the student's file. The answers are computed from the rounded values."""
    index = pd.RangeIndex(1, len(values) + 1, name=time)
    return pd.DataFrame(values.round(decimals), index=index, columns=list(names))


def statistics_of(series: Iterable[Floats], **options: Any) -> Floats:
    """The max statistic of each series."""
    return np.array([projection_test(y, **options).statistic for y in series])
