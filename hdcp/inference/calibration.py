"""From statistics to a p-value, by a limit law or by permutation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from hdcp._progress import progress_bar
from hdcp.core.autoregression import fit_coefficients, innovations_of, long_run_ratio, recolour
from hdcp.core.cusum import centre
from hdcp.core.errors import check_choice, check_count
from hdcp.core.limits import null_law
from hdcp.core.permutation import combined_pvalue, permuted_statistics
from hdcp.core.statistics import Form
from hdcp.core.types import Floats, Method, Seed

# Factor scaling mistakes a very large change for a factor. A second statistic guards against
# that, and needs only this share of the level because it is there for large changes alone.
GUARDED_SHARES = (0.95, 0.05)


@dataclass(frozen=True)
class Calibration:
    """A p-value, how it was obtained, and which of several statistics gave most evidence."""

    pvalue: float
    method: str
    floor: float
    n_resamples: int | None = None
    part: int = 0


def permutes(method: Method, n_resamples: int, *, by_default: bool) -> bool:
    check_choice("method", method, ("auto", "asymptotic", "permutation"))
    check_count("n_resamples", n_resamples)
    return by_default if method == "auto" else method == "permutation"


def by_limit_law(
    observed: Floats,
    form: Form,
    family: Literal["bridge", "panel"] = "bridge",
    d: int = 1,
    shares: Sequence[float] = (1.0,),
) -> Calibration:
    """Several statistics share the level by Bonferroni's inequality."""
    law = null_law(family=family, d=d, change=form.change, functional=form.functional, weight=form.weight)
    pvalues = np.asarray(law.sf(observed)) / shares
    part = int(pvalues.argmin())
    return Calibration(min(float(pvalues[part]), 1.0), "asymptotic", law.floor / shares[part], part=part)


def by_permutation(
    statistics: Callable[[Floats], Floats],
    observed: Floats,
    centred: Floats,
    n_resamples: int,
    rng: Seed,
    *,
    shares: Sequence[float] = (1.0,),
    serial: bool = False,
    progress: bool = False,
) -> Calibration:
    """``statistics`` maps centred panels ``(..., T, d)`` to ``(..., len(shares))``.

    Dependent rows are not exchangeable. With ``serial`` the AR(1) innovations are permuted instead, and
    the dependence is put back into each copy.
    """
    rows, evaluate = centred, statistics
    if serial:
        coefficients = fit_coefficients(centred)
        rows = innovations_of(centred, coefficients)

        def evaluate(innovations: Floats) -> Floats:
            return statistics(centre(recolour(innovations, coefficients)))

    with progress_bar(n_resamples, "permutations", progress) as advance:
        resampled = permuted_statistics(evaluate, rows, n_resamples, rng, advance)
    pvalue, part = combined_pvalue(observed, resampled, np.array(shares))
    return Calibration(pvalue, "permutation", 1 / (1 + n_resamples), n_resamples, part)


def variance_ratio(centred: Floats, serial: bool) -> Floats | float:
    """How much dependence in time widens the variance of each series' mean."""
    return long_run_ratio(fit_coefficients(centred)) if serial else 1.0
