from base64 import b64decode

import numpy as np
import pytest
from IPython.core.formatters import DisplayFormatter

from hdcp import simulation as sim
from hdcp import theory
from hdcp.course.explorers import explore_angle, explore_dimension, explore_factor

every_explorer = pytest.mark.parametrize("explore", [explore_angle, explore_dimension, explore_factor])


def move(explorer, **values):
    for name, value in values.items():
        explorer.sliders[name].value = value
    return explorer.figure().axes


def height(ax, label, x):
    (line,) = [line for line in ax.lines if line.get_label() == label]
    return np.interp(x, *line.get_data())


@every_explorer
def test_one_output_holds_the_widget_and_a_picture_that_is_the_same_every_time(explore):
    first, second = (DisplayFormatter().format(explore())[0] for _ in range(2))
    views = [output.pop("application/vnd.jupyter.widget-view+json") for output in (first, second)]
    assert views[0]["model_id"] != views[1]["model_id"]
    assert first == second
    assert b64decode(first["image/png"]).startswith(b"\x89PNG")


@every_explorer
def test_every_slider_redraws_the_picture_at_both_its_ends(explore):
    explorer = explore()
    pictures = [bytes(explorer.image.value)]
    for end in (0, -1):  # this walk passes the corners where the panel's power is nearest 1 and the level
        for slider in explorer.sliders.values():
            slider.value = slider.options[end]
            pictures.append(bytes(explorer.image.value))
    assert len(set(pictures)) == len(pictures)


@pytest.mark.parametrize("signal", [7, 14])
def test_the_fan_shows_the_simulated_lead_of_the_projection(signal):
    T, d, degrees = 100, 20, (0, 45, 62, 80)
    fan, _ = move(explore_angle(), d=d, signal=signal)
    shown = fan.collections[0].get_array().ravel()
    tests = {str(angle): sim.Projection(theory.direction_at_angle(d, np.radians(angle))) for angle in degrees}
    model = theory.Model(T, theory.Noise.independent(d=d), delta=signal / np.sqrt(T * d))
    *search, panel = sim.power(sim.Scenario(model, tests | {"panel": sim.Panel()}), reps=5000).rate
    for angle, power in zip(degrees, search, strict=True):
        assert shown[90 + angle] == shown[90 - angle] == pytest.approx(power - panel, abs=0.06)


def test_equal_efficiencies_do_not_mark_equal_powers():
    _, powers = move(explore_angle(), d=200, signal=14)
    (rule,) = [line.get_xdata()[0] for line in powers.lines if line.get_label() == "Equal efficiencies"]
    assert np.cos(np.radians(rule)) == pytest.approx(200**-0.25)
    assert height(powers, "Panel, known variance", rule) > height(powers, "Search direction", rule) + 0.2


def test_the_powers_by_dimension_match_a_simulation():
    T, d, signal = 100, 20, 7
    gaps, powers = move(explore_dimension(), d=d)
    assert gaps.get_title().endswith("2.1")  # the fourth root of 20
    tests = {
        "Oracle": sim.Projection(np.ones(d)),
        "Panel, known variance": sim.Panel(),
        "Random projection": sim.RandomProjection(),
    }
    model = theory.Model(T, theory.Noise.independent(d=d), delta=signal / np.sqrt(T * d))
    for row in sim.power(sim.Scenario(model, tests), reps=5000).itertuples():
        assert height(powers, row.test, signal) == pytest.approx(row.rate, abs=4 * row.se + 0.01)


def test_the_sizes_from_the_shortcut_match_a_simulation_of_whole_panels():
    d = 20
    _, sizes = move(explore_factor(), d=d)
    tests = {"Panel, known variance": sim.Panel(), "Any projection": sim.Projection(np.arange(d))}
    grid = [
        sim.Scenario(theory.Model(100, theory.Noise.mixed(1, phi, d=d)), tests, phi=phi)
        for phi in (0, 0.5, 1)
    ]
    for row in sim.size(grid, reps=2000).itertuples():
        assert height(sizes, row.test, row.phi) == pytest.approx(row.rate, abs=4 * np.sqrt(2) * row.se)


def test_the_level_reaches_every_explorer():
    _, powers = move(explore_angle(alpha=0.2), signal=3, d=1000)
    assert [line.get_ydata()[-1] for line in powers.lines[:2]] == pytest.approx([0.2, 0.2], abs=0.04)
    _, powers = move(explore_dimension(alpha=0.2), d=10_000)
    assert [line.get_ydata()[0] for line in powers.lines[:3]] == pytest.approx([0.2] * 3, abs=0.06)
    _, sizes = move(explore_factor(alpha=0.2))
    assert [line.get_ydata()[0] for line in sizes.lines[:2]] == pytest.approx([0.2, 0.2], abs=0.06)
