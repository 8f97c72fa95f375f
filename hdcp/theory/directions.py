"""The projections of Section 2.5. Any non-zero multiple of one gives the same test."""

import numpy as np
from numpy.typing import ArrayLike

from hdcp._checks import check_count
from hdcp.core.types import Floats, Seed
from hdcp.theory.noise import Noise


def as_noise(covariance: Noise | ArrayLike) -> Noise:
    return covariance if isinstance(covariance, Noise) else Noise.from_covariance(covariance)


def oracle(delta: ArrayLike, noise: Noise) -> Floats:
    """Σ⁻¹Δ, the best projection (Definition 2.2).

    If Σ is singular and part of Δ lies where there is no noise, that part is returned: it shows the
    change exactly. Otherwise the pseudo-inverse takes the place of Σ⁻¹.

    >>> oracle([1.0, 0.0], Noise.mixed(s=1, Phi=1, d=2)).round(3)
    array([ 0.667, -0.333])
    """
    exact = noise.noise_free_part(delta)
    return np.where(exact.any(axis=-1, keepdims=True), exact, noise.solve(delta))


def quasi_oracle(delta: ArrayLike, noise: Noise) -> Floats:
    """Δ_j/σ_j²: the oracle if the series were uncorrelated."""
    return noise.vectors("delta", delta) / noise.variances


def pre_oracle(delta: ArrayLike) -> Floats:
    """Δ itself: the oracle if Σ were the identity."""
    return np.array(delta, dtype=float)


def misscaled_oracle(delta: ArrayLike, M: Noise | ArrayLike) -> Floats:
    """M⁻¹Δ for an assumed covariance M: a `Noise`, a matrix or a vector of variances."""
    return as_noise(M).solve(delta)


def scaled_search(search: ArrayLike, noise: Noise) -> Floats:
    """Σ⁻¹s, the best projection if the change lies along the search direction s."""
    return oracle(search, noise)


def random_direction(
    d: int, *, scale: Noise | ArrayLike | None = None, size: int | None = None, rng: Seed = 0
) -> Floats:
    """A uniform point r on the unit sphere, or ``size`` of them, times M^(−1/2) if ``scale`` is M.

    The true noise as ``scale`` gives the paper's scaled random projection, any other the misscaled one.
    """
    check_count("d", d)
    normal = np.random.default_rng(rng).standard_normal(d if size is None else (size, d))
    unit = np.asarray(normal / np.linalg.norm(normal, axis=-1, keepdims=True))
    return unit if scale is None else as_noise(scale).inverse_root(unit)


def direction_at_angle(d: int, angle: float) -> Floats:
    """cos θ·1 + sin θ·a, of norm √d, where a is (+1, −1, ...) made orthogonal to the ones.

    >>> direction_at_angle(4, np.pi / 2).round(12)
    array([ 1., -1.,  1., -1.])
    """
    check_count("d", d, minimum=2)
    alternating = (-1.0) ** np.arange(d)
    return np.asarray(np.cos(angle) + np.sin(angle) * (alternating - alternating.mean()) / alternating.std())
