"""The statistics a study can compare. Each evaluates many changes on the same errors at once."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from hdcp._checks import check_choice, checked_form
from hdcp.core.cusum import centre, cusum_of_centred
from hdcp.core.functionals import Form
from hdcp.core.panel import standardise_squares
from hdcp.core.projection import projection_process
from hdcp.core.types import Change, Floats, Functional, Weight
from hdcp.core.variance import split_variance
from hdcp.limits.catalogue import law_of
from hdcp.limits.simulated import Family
from hdcp.simulation.draws import Errors
from hdcp.theory import Noise
from hdcp.theory.directions import as_noise


class Statistic(ABC):
    """Statistics with equal ``settings`` are evaluated together."""

    settings: Hashable
    form: Form
    _family: Family = "bridge"

    @abstractmethod
    def evaluate(self, peers: Sequence[Self], errors: Errors, shifts: Floats) -> Floats:
        """The statistic of ``peers[i]`` on errors + g·``shifts[i]``, one row for each repetition."""

    def critical_value(self, alpha: float) -> float:
        """The value above which the test rejects, from its limit law.

        Parameters
        ----------
        alpha : float
            The level.

        Returns
        -------
        float
        """
        return float(law_of(self.form, self._family).isf(alpha))

    def identity(self) -> Hashable:
        # Equal for statistics that give the same value on every panel.
        return self.settings

    def check(self, noise: Noise) -> None:  # noqa: B027
        pass  # raises ValueError where a statistic is undefined under this noise


class _Projecting(Statistic):
    def __init__(self, variance: str, form: Form) -> None:
        check_choice("variance", variance, ("known", "pooled", "split"))
        self.variance, self.form = variance, form
        self.settings = (type(self), variance, form)

    def _statistics(self, errors: Errors, directions: Floats, shifts: Floats) -> Floats:
        signals = np.vecdot(directions, shifts)[..., None, :]
        series = centre(errors.projected(directions) + errors.profile[:, None] * signals)
        variance: Any = errors.noise.variance_along(directions) if self.variance == "known" else self.variance
        return self.form.statistic(projection_process(series, variance, self.form.change))


class Projection(_Projecting):
    """The projection statistic along a fixed ``direction``.

    Parameters
    ----------
    direction : array, shape (d,)
    variance : {"known", "pooled", "split"}
        The model's τ², or an estimate of Lemma 2.2.
    change, functional, weight
        As in `hdcp.projection_test`.
    """

    def __init__(
        self,
        direction: ArrayLike,
        variance: str = "known",
        *,
        change: Change = "single",
        functional: Functional = "max",
        weight: Weight = 0.0,
    ) -> None:
        super().__init__(variance, checked_form(change, functional, weight))
        self.direction = np.array(direction, dtype=float)

    def identity(self) -> Hashable:
        return self.settings, self.direction.tobytes()

    def check(self, noise: Noise) -> None:
        if self.direction.ndim != 1:
            raise ValueError(f"A Projection takes one direction; got shape {self.direction.shape}.")
        if noise.variance_along(self.direction) <= 1e-24 * (self.direction**2 @ noise.variances):
            raise ValueError("The direction is zero or cancels all the noise, so its statistic is undefined.")

    def evaluate(self, peers: Sequence[Self], errors: Errors, shifts: Floats) -> Floats:
        return self._statistics(errors, np.array([peer.direction for peer in peers]), shifts)


class RandomProjection(_Projecting):
    """The projection statistic along a fresh M^(−1/2)r each repetition; M is ``scale`` or I.

    Parameters
    ----------
    variance : {"known", "pooled", "split"}
        The model's τ², or an estimate of Lemma 2.2.
    scale : Noise, matrix or vector of variances, optional
        The assumed covariance M; the identity by default.
    change, functional, weight
        As in `hdcp.projection_test`.
    """

    def __init__(
        self,
        variance: str = "known",
        *,
        scale: Noise | ArrayLike | None = None,
        change: Change = "single",
        functional: Functional = "max",
        weight: Weight = 0.0,
    ) -> None:
        super().__init__(variance, checked_form(change, functional, weight))
        self.scale = None if scale is None else as_noise(scale)
        self.settings = (self.settings, self.scale)

    def evaluate(self, peers: Sequence[Self], errors: Errors, shifts: Floats) -> Floats:
        directions = errors.draws.directions[:, None, :]
        if self.scale is not None:
            directions = self.scale.inverse_root(directions)
        return self._statistics(errors, directions, shifts)


class Panel(Statistic):
    """The panel statistic.

    Parameters
    ----------
    variance : {"known", "noise", "pooled", "split"}
        σ² = s² + Φ², s² alone, or an estimate of Lemma 2.2 for each series.
    functional, weight
        As in `hdcp.panel_test`.
    """

    _family = "panel"

    def __init__(
        self, variance: str = "known", *, functional: Functional = "max", weight: Weight = 0.0
    ) -> None:
        check_choice("variance", variance, ("known", "noise", "pooled", "split"))
        check_choice("functional", functional, ("max", "sum"))
        self.variance, self.form = variance, checked_form("single", functional, weight)
        self.settings = (Panel, variance, self.form)

    def check(self, noise: Noise) -> None:
        if self.variance == "noise" and not noise.s.any():
            raise ValueError("variance='noise' needs independent noise (s > 0) in the model.")

    def evaluate(self, peers: Sequence[Self], errors: Errors, shifts: Floats) -> Floats:
        noise, tent = errors.noise, cusum_of_centred(errors.centred_profile[:, None])
        if self.variance in ("known", "noise"):
            variances = (noise.variances if self.variance == "known" else noise.s**2)[None, :]
        else:
            variances = errors.pooled_variances(shifts)
        if self.variance == "split":
            for i, shift in enumerate(shifts):
                Z = errors.cusum + tent * shift if shift.any() else errors.cusum
                variances[:, i] = split_variance(variances[:, i], Z)
        paths = _shifted_squares(errors.cusum, tent[:, 0], shifts, variances)
        return self.form.statistic(standardise_squares(paths, noise.d))


def _shifted_squares(Z: Floats, tent: Floats, shifts: Floats, variances: Floats) -> Floats:
    """Σ_j Z_j²/σ_j² for the m panels noise + g·Δ, without forming them.

    The CUSUM is linear, so that of a panel is Z + tent·Δ, where Z ``(..., T, d)`` belongs to the noise
    and ``tent`` to g. Expanding the square leaves two matrix products. ``shifts`` is ``(m, d)`` and
    ``variances`` broadcasts to ``(..., m, d)``; the result is ``(..., m, T)``.
    """
    weighted = shifts / variances
    Zt = Z.swapaxes(-1, -2)
    signal = np.vecdot(weighted, shifts)[..., None]
    return np.asarray(1 / variances @ Zt**2 + 2 * tent * (weighted @ Zt) + tent**2 * signal)
