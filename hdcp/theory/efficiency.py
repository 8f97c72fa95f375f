"""High-dimensional efficiencies ℰ, and the paper's bounds on them. A change is detectable if √T·ℰ is large.

Every function returns ℰ itself, not its square.
"""

import numpy as np
from numpy.typing import ArrayLike

from hdcp.core.types import Floats
from hdcp.theory.directions import as_noise, oracle
from hdcp.theory.noise import Noise

_ROUNDING = 1e-12


def projection_efficiency(delta: ArrayLike, p: ArrayLike, noise: Noise) -> Floats:
    """ℰ₁ = |⟨Δ, p⟩|/τ(p) of Theorem 2.4, for each row of ``p``.

    It is infinite if p cancels the noise but not the change, and 0 if p misses the change.

    Parameters
    ----------
    delta : array, shape (..., d)
        The change Δ.
    p : array, shape (..., d)
        The directions, one in each row.
    noise : Noise
        The errors, with covariance Σ.

    Returns
    -------
    float or ndarray

    References
    ----------
    Aston and Kirch, Theorem 2.4, equation 2.11.

    Examples
    --------
    >>> float(projection_efficiency([3, 4], [3, 4], Noise.independent(d=2)))
    5.0
    """
    change, rows = noise.vectors("delta", delta), noise.vectors("p", p)
    length = np.linalg.norm(rows, axis=-1)
    # (2.11)  ℰ₁ = |⟨Δ, p⟩| / τ(p)
    signal, tau = np.abs(np.vecdot(change, rows)), np.sqrt(noise.variance_along(rows))
    noiseless = tau <= _ROUNDING * np.sqrt(rows**2 @ noise.variances)
    visible = signal > _ROUNDING * length * np.linalg.norm(change, axis=-1)
    return np.where(noiseless, np.where(visible, np.inf, 0.0), signal / np.where(noiseless, 1.0, tau))[()]


def oracle_efficiency(delta: ArrayLike, noise: Noise) -> Floats:
    """‖Σ^(−1/2)Δ‖, the largest ℰ₁ of any projection (Proposition 2.6).

    Parameters
    ----------
    delta : array, shape (..., d)
        The change Δ.
    noise : Noise
        The errors, with covariance Σ.

    Returns
    -------
    float or ndarray

    References
    ----------
    Aston and Kirch, Proposition 2.6, equation 2.12.
    """
    return projection_efficiency(delta, oracle(delta, noise), noise)


def random_efficiency(delta: ArrayLike, noise: Noise, M: Noise | ArrayLike | None = None) -> Floats:
    """‖M^(−1/2)Δ‖/√tr(M⁻¹Σ), with M the identity by default.

    This is the order of ℰ₁ for the random projection M^(−1/2)r (Theorems 2.7 and 2.8), and a lower
    bound on ℰ₁ for the misscaled oracle M⁻¹Δ (Theorem 2.9).

    Parameters
    ----------
    delta : array, shape (..., d)
        The change Δ.
    noise : Noise
        The errors, with covariance Σ.
    M : Noise, matrix or vector of variances
        The assumed covariance.

    Returns
    -------
    float or ndarray

    References
    ----------
    Aston and Kirch, Theorems 2.7 to 2.9.
    """
    change = noise.vectors("delta", delta)
    assumed = Noise.independent(d=noise.d) if M is None else as_noise(M)
    factors = noise.loadings.T
    trace = noise.s**2 @ assumed.inverse_diagonal() + np.sum(factors * assumed.solve(factors))
    return np.asarray(np.sqrt(np.vecdot(change, assumed.solve(change)) / trace))[()]


def _diagonal_norm(delta: ArrayLike, noise: Noise) -> Floats:
    return np.asarray(np.sqrt(noise.vectors("delta", delta) ** 2 @ (1 / noise.variances)))[()]


def panel_efficiency(delta: ArrayLike, noise: Noise) -> Floats:
    """ℰ₂ = ‖Λ^(−1/2)Δ‖/d^¼ with Λ = diag(σ²). Theorem 3.2 proves it for independent series.

    Parameters
    ----------
    delta : array, shape (..., d)
        The change Δ.
    noise : Noise
        The errors, with covariance Σ.

    Returns
    -------
    float or ndarray

    References
    ----------
    Aston and Kirch, Theorem 3.2.
    """
    return _diagonal_norm(delta, noise) / float(noise.d**0.25)


def factor_strength(noise: Noise) -> float:
    """A_d = Σ_j Φ_j²/σ_j² of Lemma 3.3.

    Parameters
    ----------
    noise : Noise
        The errors, with covariance Σ.

    Returns
    -------
    float

    References
    ----------
    Aston and Kirch, Lemma 3.3.
    """
    return float(np.sum(noise.loadings**2 / noise.variances[:, None]))


def misspecified_panel_efficiency(delta: ArrayLike, noise: Noise) -> Floats:
    """ℰ₃ = ‖Λ^(−1/2)Δ‖/√A_d of Theorem 3.4, for a factor with A_d ≫ √d.

    Parameters
    ----------
    delta : array, shape (..., d)
        The change Δ.
    noise : Noise
        The errors, with covariance Σ.

    Returns
    -------
    float or ndarray

    Raises
    ------
    ValueError
        If the noise has no common factor.

    References
    ----------
    Aston and Kirch, Theorem 3.4.
    """
    if not noise.loadings.any():
        raise ValueError("ℰ₃ needs a common factor (A_d > 0); without one use panel_efficiency.")
    return _diagonal_norm(delta, noise) / float(factor_strength(noise) ** 0.5)


def _variance_ratio(noise: Noise) -> float:
    return float(noise.variances.min() / noise.variances.max())


def pre_oracle_bounds(delta: ArrayLike, noise: Noise) -> tuple[Floats, Floats]:
    """Proposition 2.10 a: for uncorrelated series the pre-oracle's ℰ₁ lies between these two.

    Parameters
    ----------
    delta : array, shape (..., d)
        The change Δ.
    noise : Noise
        The errors, with covariance Σ.

    Returns
    -------
    lower, upper : float or ndarray
        (c/C)·‖Λ^(−1/2)Δ‖ and ‖Λ^(−1/2)Δ‖, for variances from c to C.

    References
    ----------
    Aston and Kirch, Proposition 2.10 a.
    """
    upper = _diagonal_norm(delta, noise)
    return _variance_ratio(noise) * upper, upper


def quasi_oracle_random_bound(delta: ArrayLike, noise: Noise) -> Floats:
    """Proposition 2.10 b: the quasi-oracle's ℰ₁ is at least (c/C)·‖Δ‖/√tr Σ.

    Parameters
    ----------
    delta : array, shape (..., d)
        The change Δ.
    noise : Noise
        The errors, with covariance Σ.

    Returns
    -------
    float or ndarray

    References
    ----------
    Aston and Kirch, Proposition 2.10 b.
    """
    return _variance_ratio(noise) * random_efficiency(delta, noise)


def quasi_oracle_panel_bound(delta: ArrayLike, noise: Noise) -> Floats:
    """Corollary 3.5 a: the quasi-oracle's ℰ₁ is at least ‖Λ^(−1/2)Δ‖/√(1 + A_d).

    Parameters
    ----------
    delta : array, shape (..., d)
        The change Δ.
    noise : Noise
        The errors, with covariance Σ.

    Returns
    -------
    float or ndarray

    References
    ----------
    Aston and Kirch, Corollary 3.5 a.
    """
    return _diagonal_norm(delta, noise) / float((1 + factor_strength(noise)) ** 0.5)
