"""A p-value with its origin."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from hdcp.core.functionals import Form
from hdcp.core.types import Floats
from hdcp.limits import null_law


@dataclass(frozen=True)
class PValue:
    """How it was obtained, its smallest possible value, and which of its statistics gave most evidence."""

    value: float
    method: str
    floor: float
    n_resamples: int | None = None
    part: int = 0
    n_parts: int = 1


def by_limit_law(
    observed: Floats,
    form: Form,
    family: Literal["bridge", "panel"] = "bridge",
    d: int = 1,
    shares: Sequence[float] = (1.0,),
) -> PValue:
    """From the limit law of the statistic. Several statistics share the level by Bonferroni's inequality."""
    law = null_law(family=family, d=d, change=form.change, functional=form.functional, weight=form.weight)
    pvalues = np.asarray(law.sf(observed)) / shares
    part = int(pvalues.argmin())
    smallest = min(float(pvalues[part]), 1.0)
    return PValue(smallest, "asymptotic", law.floor / shares[part], part=part, n_parts=len(shares))
