"""The random numbers of a batch of repetitions, drawn once and shared by the whole grid."""

from functools import cached_property

import numpy as np

from hdcp.core.cusum import centre, cusum_of_centred
from hdcp.core.types import Floats, Seed
from hdcp.core.variance import pooled_variance
from hdcp.theory import Innovations, Model


def entropy_of(rng: Seed) -> int:
    return int(np.random.default_rng(rng).integers(2**63))


def stream(entropy: int, repetition: int) -> np.random.Generator:
    return np.random.default_rng(np.random.SeedSequence(entropy, spawn_key=(repetition,)))


class Draws:
    """Innovations for some repetitions, and one random direction for each."""

    def __init__(
        self, entropy: int, repetitions: range, T: int, d: int, n_factors: int, law: Innovations
    ) -> None:
        n = len(repetitions)
        self.directions, self.own = np.empty((n, d)), np.empty((n, T, d))
        self.common = np.empty((n, T, n_factors))
        for i, repetition in enumerate(repetitions):
            generator = stream(entropy, repetition)
            self.directions[i] = generator.standard_normal(d)
            self.own[i] = law.draw(generator, (T, d))
            # Last, and factor by factor, so that another model's extra factors change nothing here.
            self.common[i] = law.draw(generator, (n_factors, T)).T

    @cached_property
    def centred(self) -> tuple[Floats, Floats]:
        return centre(self.own), centre(self.common)

    @cached_property
    def cusums(self) -> tuple[Floats, Floats]:
        return cusum_of_centred(self.centred[0]), cusum_of_centred(self.centred[1])


class Errors:
    """The draws as one model's errors. Centring and the CUSUM are linear, so both are mixed, not redone."""

    def __init__(self, draws: Draws, model: Model) -> None:
        self.draws, self.noise, self.profile = draws, model.noise, model.profile
        self.centred_profile = centre(model.profile[:, None])[:, 0]

    def _mix(self, own: Floats, common: Floats) -> Floats:
        return self.noise.mix(own, common[..., : self.noise.loadings.shape[1]])

    @cached_property
    def values(self) -> Floats:
        return self._mix(self.draws.own, self.draws.common)

    @cached_property
    def centred(self) -> Floats:
        return self._mix(*self.draws.centred)

    @cached_property
    def cusum(self) -> Floats:
        return self._mix(*self.draws.cusums)

    def projected(self, directions: Floats) -> Floats:
        """The errors along each row of ``directions`` ``(..., m, d)``, as ``(n, T, m)``."""
        loadings = self.noise.loadings
        own = self.draws.own @ (directions * self.noise.s).swapaxes(-1, -2)
        return own + self.draws.common[..., : loadings.shape[1]] @ (directions @ loadings).swapaxes(-1, -2)

    def pooled_variances(self, shifts: Floats) -> Floats:
        """τ̂₁² of every series of errors + g·Δ, for each row Δ of ``shifts``: shape ``(n, m, d)``."""
        g, T = self.centred_profile, len(self.profile)
        cross = (g @ self.centred)[:, None, :] / T
        return np.asarray(
            pooled_variance(self.centred)[:, None, :] + 2 * shifts * cross + shifts**2 * (g @ g / T)
        )
