import math

import numpy as np
import pytest
from scipy import integrate, special

from hdcp.limits import null_law, sup_bridge
from hdcp.limits.simulated import DRAWS

LEVELS = np.array([0.9, 0.5, 0.1, 0.05, 0.01])


def assert_levels(law, critical_values, levels=LEVELS):
    se = np.sqrt(levels * (1 - levels) / DRAWS)
    assert (np.abs(law.sf(critical_values) - levels) < 4 * se).all()


def mean_of(law):
    return law.ppf((np.arange(5000) + 0.5) / 5000).mean()


@pytest.mark.parametrize(
    ("family", "d", "functional"),
    [
        ("bridge", 1, "max"),
        ("bridge", 1000, "max"),
        ("bridge", 3, "sum"),
        ("panel", 1, "max"),
        ("panel", 1, "sum"),
    ],
)
def test_a_constant_weight_rescales_the_exact_law(family, d, functional):
    options = {"family": family, "d": d, "functional": functional}
    assert_levels(null_law(**options, weight=lambda t: 2), 4 * null_law(**options).isf(LEVELS))


def test_anderson_and_darlings_critical_values():
    law = null_law(family="bridge", functional="sum", weight=lambda t: 1 / math.sqrt(t * (1 - t)))
    assert_levels(law, [1.933, 2.492, 3.878], levels=np.array([0.1, 0.05, 0.01]))


def test_a_weight_that_undoes_the_bridges_time_change():
    # B(t)/(1−t) is a Wiener process at time t/(1−t), so up to t = ½ this is sup W² on [0, 1].
    law = null_law(family="bridge", weight=lambda t: (t <= 0.5) / (1 - t))
    x, odd = np.array([0.5, 1, 3, 5, 8]), np.arange(1, 40, 2)[:, None]
    cdf = 4 / np.pi * ((-1) ** (odd // 2) / odd * np.exp(-(odd**2) * np.pi**2 / (8 * x))).sum(axis=0)
    assert_levels(law, x, levels=1 - cdf)


def test_means_of_the_absolute_functionals():
    weighted = null_law(family="bridge", functional="sum-abs", weight=0.25)
    assert mean_of(weighted) == pytest.approx(np.sqrt(2 / np.pi) * special.beta(1.25, 1.25), rel=0.005)
    # B(t) − B(s) has variance u(1 − u) at distance u, and pairs at that distance have density 1 − u.
    epidemic = null_law(family="bridge", change="epidemic", functional="sum-abs")
    assert mean_of(epidemic) == pytest.approx(np.sqrt(2 / np.pi) * special.beta(1.5, 2.5), rel=0.005)


def test_the_weighted_panel_mean_is_normal():
    def covariance(x, y):
        return 2 * x**2 * (1 - y) ** 2 * (x * (1 - x) * y * (1 - y)) ** -0.5

    sd = np.sqrt(2 * integrate.dblquad(covariance, 0, 1, 0, lambda y: y, epsabs=1e-6)[0])
    law = null_law(family="panel", functional="sum", weight=0.25)
    assert law.isf(1e-9) == pytest.approx(-special.ndtri(1e-9) * sd, rel=1e-4)
    assert law.floor == 0


def test_pvalues_stop_at_the_floor():
    law = null_law(family="bridge", weight=0.25)
    np.testing.assert_array_equal(law.sf([-1, 0, 1e13, np.inf, np.nan]), [1, 1, 1e-4, 1e-4, np.nan])
    assert law.floor == 1e-4
    assert law.sf(law.isf(1e-4)) == pytest.approx(1e-4)
    assert np.isfinite(law.ppf(0.9999))
    assert law.isf(1e-5) == np.inf
    assert law.isf(0.05) > 2 * sup_bridge().isf(0.05)  # w² is at least 2


def test_the_cache_follows_the_weights_values():
    factor = [2]

    def weight(t):
        return factor[0]

    first = null_law(family="panel", weight=weight)
    assert null_law(family="panel", d=50, weight=np.poly1d([2])) is first
    factor[0] = 4
    assert null_law(family="panel", weight=weight).ppf(0.5) == pytest.approx(4 * first.ppf(0.5))
