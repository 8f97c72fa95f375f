import mpmath as mp
import numpy as np
import pytest
from scipy import integrate, linalg, special, stats

from hdcp.limits import bridge_range, integrated_bridge, null_law, sup_bridge, sup_panel

TAIL = np.array([0.5, 1e-2, 1e-4, 1e-7, 1e-10, 1e-14])


@pytest.mark.parametrize(
    ("law", "power", "quantiles", "tolerance"),
    [
        (sup_bridge(), 1, [1.497804, 1.844432, 2.649159], 1e-6),
        (sup_bridge(6), 1, [3.925215, 4.435140, 5.532360], 1e-6),
        (sup_bridge(200), 1, [60.311781, 62.212135, 65.918459], 1e-6),
        (integrated_bridge(), 1, [0.347305, 0.461361, 0.743459], 1e-6),
        (integrated_bridge(3), 1, [0.841158, 1.000179, 1.358601], 1e-6),
        (bridge_range(), 0.5, [1.619603, 1.747260, 2.000918], 1e-6),
        (sup_panel(), 1, [0.8002, 0.9040, 1.1066], 1e-4),
    ],
)
def test_quantiles_match_independently_computed_values(law, power, quantiles, tolerance):
    np.testing.assert_allclose(law.ppf([0.9, 0.95, 0.99]) ** power, quantiles, rtol=0, atol=tolerance)


def test_one_bridge_is_kolmogorovs_law_squared():
    x = np.geomspace(0.02, 300, 60)
    np.testing.assert_allclose(sup_bridge().sf(x), stats.kstwobign.sf(np.sqrt(x)), rtol=1e-9)
    np.testing.assert_allclose(sup_bridge().cdf(x), stats.kstwobign.cdf(np.sqrt(x)), rtol=1e-9)


def test_range_is_kuipers_series():
    x, k = np.geomspace(0.5, 300, 40), np.arange(1, 30)[:, None]
    kuiper = 2 * ((4 * k**2 * x - 1) * np.exp(-2 * k**2 * x)).sum(axis=0)
    np.testing.assert_allclose(bridge_range().sf(x), kuiper, rtol=1e-9)


def test_epidemic_sum_is_watsons_series():
    x, k = np.geomspace(0.02, 10, 30), np.arange(1, 30)[:, None]
    watson = 2 * ((-1.0) ** (k - 1) * np.exp(-2 * k**2 * np.pi**2 * x)).sum(axis=0)
    law = null_law(family="bridge", change="epidemic", functional="sum")
    np.testing.assert_allclose(law.sf(x), watson, rtol=1e-9)


def kiefer_sf(d, points):
    """Kiefer's series for even d, with so many digits that 1 − cdf loses nothing."""
    nu = d // 2 - 1
    with mp.workdps(40):
        zeros = [mp.mpf(zero) for zero in special.jn_zeros(nu, 45)]
        zeros = [j + mp.besselj(nu, j) / mp.besselj(nu + 1, j) for j in zeros]  # Newton: 15 digits become 30
        weights = [j ** (2 * nu) / mp.besselj(nu + 1, j) ** 2 for j in zeros]
        for x in map(mp.mpf, points):
            series = mp.fdot(weights, [mp.exp(-(j**2) / (2 * x)) for j in zeros])
            yield float(1 - 4 * series / (mp.gamma(nu + 1) * (2 * x) ** (nu + 1)))


@pytest.mark.parametrize("d", [2, 6, 40, 80, 200, 1000])
def test_sup_bridge_keeps_its_digits_in_the_tail(d):
    np.testing.assert_allclose(list(kiefer_sf(d, sup_bridge(d).isf(TAIL))), TAIL, rtol=1e-7)


def integrated_sf(d, points):
    """Gil-Pelaez's formula by the midpoint rule, whose only error is the mass 2π/step away."""
    with mp.workdps(30):
        step, sums = 2 * mp.pi / (2 * max(points) + 15), [0] * len(points)
        for k in range(10**5):
            t = (k + 0.5) * step
            z = mp.sqrt(-2j * t)
            phi = mp.exp(d * (mp.log(2 * z) - z - mp.log(1 - mp.exp(-2 * z))) / 2)
            sums = [s + (phi * mp.expj(-t * x)).imag / (k + 0.5) for s, x in zip(sums, points, strict=True)]
            if abs(phi) < 1e-22:
                return [float(0.5 + s / mp.pi) for s in sums]
    raise AssertionError("The characteristic function has not decayed.")


@pytest.mark.parametrize("d", [15, 200, 1000])
def test_integrated_bridge_keeps_its_digits_in_the_tail(d):
    np.testing.assert_allclose(integrated_sf(d, integrated_bridge(d).isf(TAIL)), TAIL, rtol=1e-7)


def test_one_integrated_bridge_is_smirnovs_integral():
    def smirnov(x):
        def term(k):
            def integrand(angle):  # the substitution removes the singularities at both ends
                y = np.pi * (2 * k - 0.5 - np.cos(angle) / 2)
                return np.exp(-x * y**2 / 2) / np.sqrt(-y * np.sin(y)) * np.sin(angle)

            return integrate.fixed_quad(integrand, 0, np.pi, n=60)[0]

        return sum((-1) ** (k + 1) * term(k) for k in range(1, 8))

    np.testing.assert_allclose([smirnov(x) for x in integrated_bridge().isf(TAIL)], TAIL, rtol=1e-7)


def test_two_integrated_bridges_are_a_rescaled_kolmogorov_law():
    x = np.geomspace(0.01, 100, 50)
    kolmogorov = np.pi * np.sqrt(x) / 2
    np.testing.assert_allclose(integrated_bridge(2).sf(x), stats.kstwobign.sf(kolmogorov), rtol=1e-8)
    np.testing.assert_allclose(integrated_bridge(2).cdf(x), stats.kstwobign.cdf(kolmogorov), rtol=1e-8)


def panel_sf_by_finite_differences(x, n):
    """Crank-Nicolson on the backward equation of dV = −2V dt/(1−t) + 2√(t(1−t)) dW.

    Crossings within 0.1 of either end are too rare to matter, and are left out.
    """
    v, dv = np.linspace(-2 * x, x, 3 * n + 1, retstep=True)
    crossed = (v == x).astype(float)
    dt = 0.8 / n
    for t in 0.9 - dt * (np.arange(n) + 0.5):
        drift, diffusion = -v / (1 - t) / dv * dt / 2, 2 * t * (1 - t) / dv**2 * dt / 2
        up, middle, down = diffusion + drift, np.full_like(v, -2 * diffusion), diffusion - drift
        for band in (up, middle, down):
            band[[0, -1]] = 0
        explicit = crossed * (1 + middle) + up * np.roll(crossed, -1) + down * np.roll(crossed, 1)
        crossed = linalg.solve_banded((1, 1), [-np.roll(up, 1), 1 - middle, -np.roll(down, -1)], explicit)
    return crossed @ stats.norm.pdf(v, scale=np.sqrt(2) * 0.09) * dv


@pytest.mark.parametrize("p", [0.05, 1e-3, 1e-6])
def test_sup_panel_solves_the_backward_equation(p):
    coarse, fine = (panel_sf_by_finite_differences(sup_panel().isf(p), n) for n in (400, 800))
    assert (4 * fine - coarse) / 3 == pytest.approx(p, rel=1e-4)


def test_sup_panel_has_pickands_tail():
    x = np.array([8.0, 12.0])
    np.testing.assert_allclose(sup_panel().sf(x), np.sqrt(2) * np.exp(-4 * x**2), rtol=2e-3)


def test_panel_mean_is_normal_with_the_variance_of_its_covariance():
    variance = 2 * integrate.dblquad(lambda x, y: 2 * x**2 * (1 - y) ** 2, 0, 1, 0, lambda y: y)[0]
    law, x = null_law(family="panel", functional="sum"), np.linspace(-1, 1, 9)
    np.testing.assert_allclose(law.sf(x), stats.norm.sf(x, scale=variance**0.5))
    np.testing.assert_allclose(law.ppf([1e-20, 0.3, 1]), stats.norm.ppf([1e-20, 0.3, 1], scale=variance**0.5))
