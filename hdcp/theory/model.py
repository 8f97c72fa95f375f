"""Model (1.1): X_t = μ + Δ·g(t/T) + e_t."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from hdcp._checks import check_count, check_probability
from hdcp.core.functionals import evaluate_on
from hdcp.core.types import Floats, Seed
from hdcp.theory.noise import Noise

Shape: TypeAlias = Callable[[Floats], ArrayLike]


def abrupt(theta: float = 0.5) -> Shape:
    """g for one change after the fraction ``theta`` of the rows.

    Parameters
    ----------
    theta : float
        Strictly between 0 and 1.

    Returns
    -------
    callable
        The shape g, for `Model`.
    """
    check_probability("theta", theta)
    return partial(_between, theta, 1.0)


def epidemic(start: float = 0.25, end: float = 0.75) -> Shape:
    """g that is 1 on (start, end] and 0 elsewhere.

    Parameters
    ----------
    start : float
        A fraction of the sample.
    end : float
        A later fraction, at most 1.

    Returns
    -------
    callable
        The shape g, for `Model`.
    """
    _check_span(start, end)
    return partial(_between, start, end)


def gradual(start: float = 0.0, end: float = 1.0) -> Shape:
    """g that climbs in a straight line from 0 at ``start`` to 1 at ``end``.

    Parameters
    ----------
    start : float
        A fraction of the sample.
    end : float
        A later fraction, at most 1.

    Returns
    -------
    callable
        The shape g, for `Model`.
    """
    _check_span(start, end)
    return partial(np.interp, xp=(start, end), fp=(0.0, 1.0))


def _between(start: float, end: float, u: Floats) -> Floats:
    return np.asarray((u > start) & (u <= end), dtype=float)


def _check_span(start: float, end: float) -> None:
    if not 0 <= start < end <= 1:
        raise ValueError(f"Need 0 ≤ start < end ≤ 1; got start={start!r} and end={end!r}.")


HALF_WAY = abrupt()


@dataclass(frozen=True, eq=False)
class Model:
    """A panel of T rows: ``mu`` plus the change ``delta`` with shape ``g``, plus ``noise``.

    Parameters
    ----------
    T : int
        The number of rows.
    noise : Noise
        The errors, with covariance Σ.
    delta, mu : float or array, shape (d,)
        The change Δ and the mean μ before it.
    g : callable
        The shape of the change, on [0, 1]; one step half-way by default.

    References
    ----------
    Aston and Kirch, equation 1.1.

    Examples
    --------
    >>> model = Model(100, Noise.mixed(s=1, Phi=0.5, d=200), delta=0.05, g=abrupt(0.3))
    >>> model.sample(rng=1).shape, model.sample(rng=1, reps=7).shape
    ((100, 200), (7, 100, 200))
    """

    T: int
    noise: Noise
    delta: ArrayLike = 0.0
    g: Shape = HALF_WAY
    mu: ArrayLike = 0.0

    def __post_init__(self) -> None:
        check_count("T", self.T, minimum=2)
        for name in ("delta", "mu"):
            value = getattr(self, name)
            vector = np.full(self.noise.d, value) if np.ndim(value) == 0 else np.array(value)
            if self.noise.vectors(name, vector).ndim != 1:
                raise ValueError(f"{name} must be one vector; got shape {vector.shape}.")
            object.__setattr__(self, name, vector.astype(float))

    @cached_property
    def profile(self) -> Floats:
        """g(t/T) for t = 1, ..., T."""
        values = evaluate_on(self.g, np.arange(1, self.T + 1) / self.T)
        if not np.isfinite(values).all():
            raise ValueError("g must be finite on (0, 1].")
        return values

    def mean(self) -> Floats:
        """The ``(T, d)`` panel without its noise.

        Returns
        -------
        ndarray, shape (T, d)
        """
        # (1.1)  X_t = μ + Δ·g(t/T) + e_t
        return np.asarray(np.asarray(self.mu) + np.outer(self.profile, np.asarray(self.delta)))

    def sample(self, *, rng: Seed = 0, reps: int | None = None) -> Floats:
        """One panel ``(T, d)``, or ``reps`` of them stacked.

        Parameters
        ----------
        rng : int or Generator
        reps : int, optional
            How many panels to draw.

        Returns
        -------
        ndarray, shape (T, d) or (reps, T, d)
        """
        generator, noise = np.random.default_rng(rng), self.noise
        rows = (self.T,) if reps is None else (reps, self.T)
        own = noise.innovations.draw(generator, (*rows, noise.d))
        common = noise.innovations.draw(generator, (*rows, noise.loadings.shape[1]))
        return noise.mix(own, common) + self.mean()
