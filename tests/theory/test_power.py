import numpy as np
import pytest

from hdcp.limits import sup_bridge, sup_panel
from hdcp.planning.crossing import MaxTest
from hdcp.planning.squares import KnownVariance
from hdcp.theory import cone_half_angle, limiting_panel_power, limiting_power


def test_limiting_power_matches_independently_computed_values():
    np.testing.assert_allclose(limiting_power([2, 4, 50**0.5, 10]), [0.143, 0.435, 0.900, 0.996], atol=1e-3)
    assert limiting_power(50**0.5, theta=0.2) == pytest.approx(0.550, abs=1e-3)


@pytest.mark.parametrize("power", [limiting_power, limiting_panel_power])
@pytest.mark.parametrize(("theta", "alpha"), [(0.5, 0.05), (0.02, 0.001), (0.9, 0.5)])
def test_power_rises_from_the_level_to_one(power, theta, alpha):
    rates = power([0, 1, 3, 10, 30, 100, 1e300, np.inf], theta=theta, alpha=alpha)
    assert rates[0] == pytest.approx(alpha, rel=1e-5)
    assert (np.diff(rates) >= 0).all()
    assert rates[-1] == pytest.approx(1)


@pytest.mark.parametrize("theta", [0.5, 0.2, 0.97])
def test_the_recursion_agrees_with_the_reflection_formula(theta):
    rate = MaxTest("bridge", KnownVariance(1), np.inf).power(sup_bridge().isf(0.05), theta)
    signals = np.linspace(0, 2.5, 11) / (theta * (1 - theta))
    np.testing.assert_allclose([rate(s) for s in signals], limiting_power(signals, theta=theta), atol=0.003)


@pytest.mark.parametrize(
    ("family", "d", "law"),
    [("bridge", 2, sup_bridge(2)), ("bridge", 200, sup_bridge(200)), ("panel", 10**12, sup_panel())],
)
def test_the_recursion_recovers_the_null_laws(family, d, law):
    rate = MaxTest(family, KnownVariance(d), np.inf).power(law.isf(0.05), 0.3)
    assert rate(0) == pytest.approx(0.05, abs=0.001)


def test_the_panel_limit_is_theorem_3_1_plus_a_squared_tent():
    rng, x, theta, signal = np.random.default_rng(0), np.arange(1, 400) / 400, 0.3, 4
    clock = (x / (1 - x)) ** 2
    wiener = (rng.standard_normal((20_000, 399)) * np.sqrt(np.diff(clock, prepend=0))).cumsum(axis=1)
    V = np.sqrt(2) * (1 - x) ** 2 * wiener
    tent = np.minimum(x * (1 - theta), theta * (1 - x))
    simulated = np.mean((V + (signal * tent) ** 2).max(axis=1) > np.quantile(V.max(axis=1), 0.95))
    assert limiting_panel_power(signal, theta=theta) == pytest.approx(simulated, abs=0.025)


def test_the_panel_power_for_few_series_matches_simulation():
    d, T, signal = 4, 200, 4
    x = np.arange(1, T + 1) / T
    noise = np.random.default_rng(0).standard_normal((10_000, d, T))
    Z = (noise - noise.mean(axis=2, keepdims=True)).cumsum(axis=2) / np.sqrt(T)
    null = ((Z**2).sum(axis=1) - d * x * (1 - x)).max(axis=1)
    Z[:, 0] += signal * d**0.25 * np.minimum(x, 1 - x) / 2
    changed = ((Z**2).sum(axis=1) - d * x * (1 - x)).max(axis=1)
    assert limiting_panel_power(signal, d=d) == pytest.approx(
        np.mean(changed > np.quantile(null, 0.95)), abs=0.03
    )


def test_the_cone_equates_efficiencies_or_powers():
    assert cone_half_angle(16) == pytest.approx(np.pi / 3)
    assert cone_half_angle(1) == 0
    signal = np.sqrt(50)  # Figure 2.2
    angle = cone_half_angle(200, signal=signal)
    assert np.degrees(angle) == pytest.approx(74, abs=1)
    panel = limiting_panel_power(signal / 200**0.25, d=200)
    assert limiting_power(signal * np.cos(angle)) == pytest.approx(panel)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: limiting_power([1, -2]), "signal .* got -2"),
        (lambda: limiting_power(np.nan), "signal"),
        (lambda: limiting_power(1, theta=50), "theta"),
        (lambda: limiting_panel_power(1, theta=0.001), "theta must be between 0.01"),
        (lambda: limiting_panel_power(1, alpha=0), "alpha"),
        (lambda: limiting_panel_power(1, d=0), "d must be"),
        (lambda: cone_half_angle(200, signal=0), "too near alpha or 1"),
        (lambda: cone_half_angle(200, signal=100), "too near alpha or 1"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(ValueError, match=message):
        call()
