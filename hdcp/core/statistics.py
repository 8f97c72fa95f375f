"""The paper's three statistics, for any number of panels at once."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from hdcp.core import functionals
from hdcp.core.cusum import bridge_variance, cusum_of_centred
from hdcp.core.long_run import long_run_variance
from hdcp.core.types import Change, Floats, Functional, Ints, Weight
from hdcp.core.variance import epidemic_split_variance, pooled_variance, split_variance

Variance: TypeAlias = Literal["pooled", "split", "long-run"] | Floats


@dataclass(frozen=True)
class Form:
    """How a path over time becomes one number."""

    change: Change = "single"
    functional: Functional = "max"
    weight: Weight = 0.0

    def __post_init__(self) -> None:
        functionals.check_functional(self.change, self.functional, self.weight)

    def process(self, path: Floats) -> Floats:
        """The path, times w² if there is a weight."""
        return path if self.weight == 0 else path * functionals.weights(self.weight, path.shape[-1]) ** 2

    def statistic(self, path: Floats) -> Floats:
        if self.change == "epidemic":
            return functionals.epidemic_statistic(path, self.functional)
        return functionals.summarise(self.process(path), self.functional)

    def locate(self, path: Floats) -> tuple[Ints, Ints | None]:
        """The estimated change, and its end if it is an epidemic."""
        if self.change == "epidemic":
            return functionals.locate_epidemic(path)
        return functionals.locate(self.process(path)), None


def cusum_and_variance(
    centred: Floats, variance: Variance, change: Change = "single", bandwidth: int | None = None
) -> tuple[Floats, Floats]:
    """Z, and each series' variance by the named estimator or as given."""
    Z = cusum_of_centred(centred)
    if not isinstance(variance, str):
        return Z, variance
    if variance == "long-run":
        return Z, long_run_variance(centred, bandwidth)
    pooled = pooled_variance(centred)
    if variance == "pooled":
        return Z, pooled
    return Z, (split_variance if change == "single" else epidemic_split_variance)(pooled, Z)


def projection_paths(
    projected: Floats, variance: Variance, change: Change = "single", bandwidth: int | None = None
) -> Floats:
    """U²/τ² of Corollary 2.3, or U/τ for an epidemic.

    ``projected`` is ``(..., T, m)``, one centred series per direction; the result is ``(..., m, T)``.
    """
    U, tau_squared = cusum_and_variance(projected, variance, change, bandwidth)
    U /= np.sqrt(tau_squared)[..., None, :]
    return np.ascontiguousarray((U if change == "epidemic" else np.square(U, out=U)).swapaxes(-1, -2))


def quadratic_path(centred: Floats, variance: Variance, bandwidth: int | None = None) -> Floats:
    """Σ_j Z_j²/σ_j². On whitened data with unit variances this is Z′AZ, equation (3.1)."""
    Z, variances = cusum_and_variance(centred, variance, bandwidth=bandwidth)
    return np.asarray(np.vecdot(np.square(Z, out=Z), 1 / variances[..., None, :]))


def panel_path(quadratic: Floats, d: int) -> Floats:
    """V of equation (3.2), from `quadratic_path`."""
    return np.asarray((quadratic - d * bridge_variance(quadratic.shape[-1])) / np.sqrt(d))


def shifted_quadratic_paths(Z: Floats, tent: Floats, shifts: Floats, variances: Floats) -> Floats:
    """`quadratic_path` for the m panels noise + g·Δ, without forming them.

    The CUSUM is linear, so that of a panel is Z + tent·Δ, where Z ``(..., T, d)`` belongs to the noise
    and ``tent`` to g. Expanding the square leaves two matrix products. ``shifts`` is ``(m, d)`` and
    ``variances`` broadcasts to ``(..., m, d)``; the result is ``(..., m, T)``.
    """
    weighted = shifts / variances
    Zt = Z.swapaxes(-1, -2)
    signal = np.vecdot(weighted, shifts)[..., None]
    return np.asarray(1 / variances @ Zt**2 + 2 * tent * (weighted @ Zt) + tent**2 * signal)


def rotate_to_few_columns(white: Floats) -> Floats:
    """At most T columns with the same inner products between rows, and so the same Σ_j Z_j².

    This makes the cost of a permutation free of d.
    """
    T, d = white.shape
    if d <= 1.5 * T:
        return white
    values, vectors = np.linalg.eigh(white @ white.T)
    return np.ascontiguousarray(vectors * np.sqrt(np.maximum(values, 0)))
