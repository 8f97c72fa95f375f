"""A p-value with its origin."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hdcp.core.functionals import Form
from hdcp.core.ties import first_maximiser
from hdcp.core.types import Floats
from hdcp.limits.catalogue import law_of
from hdcp.limits.simulated import Family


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
    observed: Floats, form: Form, family: Family = "bridge", d: int = 1, shares: Sequence[float] = (1.0,)
) -> PValue:
    """From the limit law of the statistic. Several statistics share the level by Bonferroni's inequality."""
    law = law_of(form, family, d)
    pvalues = np.asarray(law.sf(observed)) / shares
    part = int(first_maximiser(-pvalues)) - 1
    smallest = min(float(pvalues[part]), 1.0)
    return PValue(smallest, "asymptotic", law.floor / shares[part], part=part, n_parts=len(shares))
