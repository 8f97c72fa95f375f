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

    Parameters
    ----------
    delta : array, shape (..., d)
        The change Δ.
    noise : Noise
        The errors, with covariance Σ.

    Returns
    -------
    ndarray, shape (..., d)

    References
    ----------
    Aston and Kirch, Proposition 2.6 and Section 2.5.2.

    Examples
    --------
    >>> oracle([1.0, 0.0], Noise.mixed(s=1, Phi=1, d=2)).round(3)
    array([ 0.667, -0.333])
    """
    exact = noise.noise_free_part(delta)
    return np.where(exact.any(axis=-1, keepdims=True), exact, noise.solve(delta))


def quasi_oracle(delta: ArrayLike, noise: Noise) -> Floats:
    """Δ_j/σ_j²: the oracle if the series were uncorrelated.

    Parameters
    ----------
    delta : array, shape (..., d)
        The change Δ.
    noise : Noise
        The errors, with covariance Σ.

    Returns
    -------
    ndarray, shape (..., d)

    References
    ----------
    Aston and Kirch, Definition 2.3.
    """
    return noise.vectors("delta", delta) / noise.variances


def pre_oracle(delta: ArrayLike) -> Floats:
    """Δ itself: the oracle if Σ were the identity.

    Parameters
    ----------
    delta : array, shape (..., d)
        The change Δ.

    Returns
    -------
    ndarray, shape (..., d)

    References
    ----------
    Aston and Kirch, Definition 2.3.
    """
    return np.array(delta, dtype=float)


def misscaled_oracle(delta: ArrayLike, M: Noise | ArrayLike) -> Floats:
    """M⁻¹Δ for an assumed covariance M: a `Noise`, a matrix or a vector of variances.

    Parameters
    ----------
    delta : array, shape (..., d)
        The change Δ.
    M : Noise, matrix or vector of variances
        The assumed covariance.

    Returns
    -------
    ndarray, shape (..., d)

    References
    ----------
    Aston and Kirch, Theorem 2.9.
    """
    return as_noise(M).solve(delta)


def scaled_search(search: ArrayLike, noise: Noise) -> Floats:
    """Σ⁻¹s, the best projection if the change lies along the search direction s.

    Parameters
    ----------
    search : array, shape (d,)
        The guess s at the change.
    noise : Noise
        The errors, with covariance Σ.

    Returns
    -------
    ndarray, shape (..., d)

    References
    ----------
    Aston and Kirch, Section 2.5.1.
    """
    return oracle(search, noise)


def random_direction(
    d: int, *, scale: Noise | ArrayLike | None = None, size: int | None = None, rng: Seed = 0
) -> Floats:
    """A uniform point r on the unit sphere, or ``size`` of them, times M^(−1/2) if ``scale`` is M.

    The true noise as ``scale`` gives the paper's scaled random projection, any other the misscaled one.

    Parameters
    ----------
    d : int
        The number of series.
    scale : Noise, matrix or vector of variances, optional
        The assumed covariance M; the identity by default.
    size : int, optional
        How many to draw.
    rng : int or Generator

    Returns
    -------
    ndarray, shape (d,) or (size, d)

    References
    ----------
    Aston and Kirch, Theorems 2.7 and 2.8.
    """
    check_count("d", d)
    normal = np.random.default_rng(rng).standard_normal(d if size is None else (size, d))
    unit = np.asarray(normal / np.linalg.norm(normal, axis=-1, keepdims=True))
    return unit if scale is None else as_noise(scale).inverse_root(unit)


def direction_at_angle(d: int, angle: float) -> Floats:
    """cos θ·1 + sin θ·a, of norm √d, where a is (+1, −1, ...) made orthogonal to the ones.

    Parameters
    ----------
    d : int
        The number of series.
    angle : float
        θ, in radians.

    Returns
    -------
    ndarray, shape (d,)

    Examples
    --------
    >>> direction_at_angle(4, np.pi / 2).round(12)
    array([ 1., -1.,  1., -1.])
    """
    check_count("d", d, minimum=2)
    alternating = (-1.0) ** np.arange(d)
    return np.asarray(np.cos(angle) + np.sin(angle) * (alternating - alternating.mean()) / alternating.std())
