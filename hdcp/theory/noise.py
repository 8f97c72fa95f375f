"""The errors of Assumption A.1, kept as a diagonal plus a low-rank part."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from hdcp._checks import check_choice
from hdcp.beyond.factors import FactorModel
from hdcp.core.types import Floats

_NEGLIGIBLE = 1e-7


@dataclass(frozen=True)
class Innovations:
    """The law of the η's, scaled to mean 0 and variance 1.

    ``"gaussian"``; ``"t"``, Student's with ``df`` > 2; or ``"skewed"``, a centred χ² with ``df`` degrees
    of freedom (2 gives the exponential).
    """

    law: str = "gaussian"
    df: float | None = None

    def __post_init__(self) -> None:
        check_choice("law", self.law, ("gaussian", "t", "skewed"))
        if self.law == "gaussian" and self.df is not None:
            raise ValueError("Gaussian innovations take no df.")
        least = {"t": 2, "skewed": 0}.get(self.law)
        if least is not None and (self.df is None or not least < self.df < np.inf):
            raise ValueError(f"{self.law!r} innovations need a finite df above {least}; got {self.df!r}.")

    def draw(self, generator: np.random.Generator, shape: tuple[int, ...]) -> Floats:
        """Independent draws from this law.

        Parameters
        ----------
        generator : Generator
        shape : tuple of int

        Returns
        -------
        ndarray
        """
        if self.df is None:
            return generator.standard_normal(shape)
        if self.law == "t":
            return np.asarray(generator.standard_t(self.df, shape) * np.sqrt(1 - 2 / self.df))
        return np.asarray((generator.chisquare(self.df, shape) - self.df) / np.sqrt(2 * self.df))


GAUSSIAN = Innovations()


@dataclass(frozen=True, eq=False)
class Noise:
    """e_t = s·η_t + loadings·f_t, so that Σ = diag(s²) + loadings·loadings′.

    Build one with `independent`, `fully_dependent`, `mixed`, `from_loadings` or `from_covariance`.

    Examples
    --------
    >>> noise = Noise.mixed(s=1, Phi=0.5, d=3)
    >>> noise.covariance()
    array([[1.25, 0.25, 0.25],
           [0.25, 1.25, 0.25],
           [0.25, 0.25, 1.25]])
    """

    s: Floats
    loadings: Floats
    innovations: Innovations = GAUSSIAN

    def __post_init__(self) -> None:
        for name in ("s", "loadings"):
            object.__setattr__(self, name, np.array(getattr(self, name), dtype=float))
        s, loadings = self.s, self.loadings
        if s.ndim != 1 or loadings.ndim != 2 or len(s) != len(loadings) or len(s) == 0:
            raise ValueError(f"s must have shape (d,) and loadings (d, r); got {s.shape}, {loadings.shape}.")
        if not (np.isfinite(s).all() and np.isfinite(loadings).all()):
            raise ValueError("s and the loadings must be finite.")
        if not ((s > 0).all() or (s == 0).all()):
            raise ValueError("s must be all positive or all zero; use Noise.from_loadings for anything else.")
        if not self.variances.all():
            raise ValueError(f"Series {self.variances.argmin()} has no noise; Model (1.1) needs σ² > 0.")

    @classmethod
    def independent(
        cls, s: ArrayLike = 1.0, *, d: int | None = None, innovations: Innovations = GAUSSIAN
    ) -> Noise:
        """Case C.1. Give ``d`` when ``s`` is one number.

        Parameters
        ----------
        s : float or array, shape (d,)
            The standard deviations of the series' own noise.
        d : int
            The number of series.
        innovations : Innovations
            Gaussian by default.

        Returns
        -------
        Noise
        """
        (scales,) = _vectors(d, s)
        return cls(scales, np.empty((len(scales), 0)), innovations)

    @classmethod
    def fully_dependent(
        cls, Phi: ArrayLike = 1.0, *, d: int | None = None, innovations: Innovations = GAUSSIAN
    ) -> Noise:
        """Case C.2: one common factor and nothing else.

        Parameters
        ----------
        Phi : float or array, shape (d,)
            The loadings Φ on the common factor.
        d : int
            The number of series.
        innovations : Innovations
            Gaussian by default.

        Returns
        -------
        Noise
        """
        return cls.mixed(0.0, Phi, d=d, innovations=innovations)

    @classmethod
    def mixed(
        cls, s: ArrayLike, Phi: ArrayLike, *, d: int | None = None, innovations: Innovations = GAUSSIAN
    ) -> Noise:
        """Case C.3: each series' own noise plus one common factor.

        Parameters
        ----------
        s : float or array, shape (d,)
            The standard deviations of the series' own noise.
        Phi : float or array, shape (d,)
            The loadings Φ on the common factor.
        d : int
            The number of series.
        innovations : Innovations
            Gaussian by default.

        Returns
        -------
        Noise
        """
        scales, loadings = _vectors(d, s, Phi)
        return cls(scales, loadings[:, None], innovations)

    @classmethod
    def from_loadings(cls, loadings: ArrayLike, *, innovations: Innovations = GAUSSIAN) -> Noise:
        """Assumption A.1 in general: the columns of the ``(d, r)`` matrix are the paper's a_j.

        Parameters
        ----------
        loadings : array, shape (d, r)
        innovations : Innovations
            Gaussian by default.

        Returns
        -------
        Noise
        """
        matrix = np.asarray(loadings, dtype=float)
        return cls(np.zeros(matrix.shape[:1]), matrix, innovations)

    @classmethod
    def from_covariance(cls, covariance: ArrayLike, *, innovations: Innovations = GAUSSIAN) -> Noise:
        """Noise with this positive definite matrix, or with these variances and no dependence.

        Parameters
        ----------
        covariance : array, shape (d, d) or (d,)
        innovations : Innovations
            Gaussian by default.

        Returns
        -------
        Noise
        """
        matrix = np.asarray(covariance, dtype=float)
        if matrix.ndim == 1 and (matrix > 0).all():
            return cls.independent(np.sqrt(matrix), innovations=innovations)
        if matrix.ndim != 2 or matrix.shape != matrix.T.shape or not np.allclose(matrix, matrix.T):
            raise ValueError("A covariance must be a symmetric matrix or a vector of positive variances.")
        return cls.from_loadings(np.linalg.cholesky(matrix), innovations=innovations)

    @property
    def d(self) -> int:
        return len(self.s)

    @cached_property
    def variances(self) -> Floats:
        """σ_j², the diagonal of Σ."""
        return np.asarray(self.s**2 + np.vecdot(self.loadings, self.loadings))

    def covariance(self) -> Floats:
        """Σ as a d-by-d matrix. Nothing else in this class forms one.

        Returns
        -------
        ndarray, shape (d, d)
        """
        return np.diag(self.s**2) + self.loadings @ self.loadings.T

    def variance_along(self, p: ArrayLike) -> Floats:
        """τ²(p) = p′Σp, for each row of ``p``.

        Parameters
        ----------
        p : array, shape (..., d)
            The directions, one in each row.

        Returns
        -------
        float or ndarray

        References
        ----------
        Aston and Kirch, equation 2.4.
        """
        rows = self.vectors("The direction", p)
        own, common = rows * self.s, rows @ self.loadings
        return np.asarray(np.sum(own**2, axis=-1) + np.sum(common**2, axis=-1))

    def solve(self, v: ArrayLike) -> Floats:
        """Σ⁻¹v for each row of ``v``; the pseudo-inverse if Σ is singular.

        Parameters
        ----------
        v : array, shape (..., d)

        Returns
        -------
        ndarray, shape (..., d)
        """
        rows = self.vectors("The vector", v)
        if self.s.any():
            return self._factor_model.solve(rows)
        basis, roots = self._range
        return rows @ basis / roots**2 @ basis.T

    def inverse_diagonal(self) -> Floats:
        """The diagonal of Σ⁻¹.

        Returns
        -------
        ndarray, shape (d,)
        """
        if self.s.any():
            model = self._factor_model
            return (1 - model.directions**2 @ (1 - 1 / model.strengths)) / self.s**2
        basis, roots = self._range
        return basis**2 @ roots**-2

    def inverse_root(self, v: ArrayLike) -> Floats:
        """Wv for a W with WW′ = Σ⁻¹. For a uniformly random v this has the law of Σ^(−1/2)v.

        Parameters
        ----------
        v : array, shape (..., d)

        Returns
        -------
        ndarray, shape (..., d)
        """
        rows = self.vectors("The vector", v)
        if self.s.any():
            model = self._factor_model
            along = rows @ model.directions * (1 - model.strengths**-0.5)
            return (rows - along @ model.directions.T) / self.s
        basis, roots = self._range
        if len(roots) < self.d:
            raise ValueError(f"Σ has rank {len(roots)} of {self.d}, so it has no inverse square root.")
        return rows @ basis / roots @ basis.T

    def noise_free_part(self, v: ArrayLike) -> Floats:
        """The part of ``v`` along which there is no noise: 0 unless Σ is singular.

        Parameters
        ----------
        v : array, shape (..., d)

        Returns
        -------
        ndarray, shape (..., d)
        """
        rows = self.vectors("The vector", v)
        if self.s.any():
            return np.zeros_like(rows)
        basis = self._range[0]
        part = rows - rows @ basis @ basis.T
        real = np.linalg.norm(part, axis=-1) > _NEGLIGIBLE * np.linalg.norm(rows, axis=-1)
        return np.asarray(part * np.expand_dims(real, -1))

    def mix(self, own: Floats, common: Floats) -> Floats:
        """The errors from innovations ``(..., T, d)`` and ``(..., T, r)``.

        Parameters
        ----------
        own, common : ndarray
            The innovations of the series and of the factors.

        Returns
        -------
        ndarray, shape (..., T, d)
        """
        errors = own * self.s
        if self.loadings.shape[1] > 1:
            errors += common @ self.loadings.T
        elif self.loadings.any():
            errors += common * self.loadings[:, 0]
        return errors

    def vectors(self, name: str, v: ArrayLike) -> Floats:
        """``v`` as an array with one finite entry per series in its last axis.

        Parameters
        ----------
        v : array, shape (..., d)
        name : str
            What to call ``v`` in an error message.

        Returns
        -------
        ndarray, shape (..., d)

        Raises
        ------
        ValueError
            If ``v`` has another shape or is not finite.
        """
        rows = np.asarray(v, dtype=float)
        wanted = f"{name} must hold {self.d} finite numbers, one per series"
        if rows.shape[-1:] != (self.d,):
            raise ValueError(f"{wanted}; got shape {rows.shape}.")
        if not np.isfinite(rows).all():
            raise ValueError(f"{wanted}; it has NaN or infinity.")
        return rows

    @cached_property
    def _factor_model(self) -> FactorModel:
        basis, roots, _ = np.linalg.svd(self.loadings / self.s[:, None], full_matrices=False)
        return FactorModel(self.s, basis, 1 + roots**2)

    @cached_property
    def _range(self) -> tuple[Floats, Floats]:
        basis, roots, _ = np.linalg.svd(self.loadings, full_matrices=False)
        kept = roots > _NEGLIGIBLE * roots[0]
        return basis[:, kept], roots[kept]


def _vectors(d: int | None, *values: ArrayLike) -> list[Floats]:
    shapes = {np.shape(value) for value in values} - {()} | (set() if d is None else {(d,)})
    if len(shapes) != 1 or len(shape := shapes.pop()) != 1:
        raise ValueError("Give vectors of one length, or numbers together with d.")
    return [np.broadcast_to(np.asarray(value, dtype=float), shape) for value in values]
