"""The projected CUSUM (Sections 2.2 and 2.3).

Under the model (1.1), X_t = μ + Δ·g(t/T) + e_t, the series ⟨X_t, p⟩ is one series with the change
⟨Δ, p⟩. So the test is the univariate CUSUM test, however large d is.
"""

import numpy as np

from hdcp.core.cusum import cusum_of_centred
from hdcp.core.types import Change, Floats, Variance
from hdcp.core.variance import estimate_variance


def project(X: Floats, p: Floats) -> Floats:
    """⟨X_t, p⟩ for each of the m rows of ``p``: shape ``(..., T, m)``."""
    return X @ p.swapaxes(-1, -2)


def projection_process(projected: Floats, variance: Variance, change: Change = "single") -> Floats:
    """U²/τ² of Corollary 2.3, or U/τ for an epidemic: shape ``(..., m, T)``.

    ``projected`` comes from `project`, and is centred.
    """
    # (2.2)  U(x) = ⟨Z(x), p⟩, which is the CUSUM of ⟨X_t, p⟩
    U = cusum_of_centred(projected)
    # (2.4)  τ²(p) = p′Σp, the variance of ⟨X_t, p⟩: known, or estimated as in Lemma 2.2
    tau_squared = estimate_variance(variance, projected, U, change)
    # (2.5)  without a change, U/τ tends to a Brownian bridge
    U /= np.sqrt(tau_squared)[..., None, :]
    if change == "single":
        U **= 2
    return np.ascontiguousarray(U.swapaxes(-1, -2))
