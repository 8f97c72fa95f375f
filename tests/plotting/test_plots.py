import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import hdcp
from hdcp.plotting import plot_rates, save_figure, save_table

INDEXES = [
    pd.RangeIndex(60),
    pd.date_range("2020-01-01", periods=60, tz="Asia/Tokyo"),
    pd.period_range("2000Q1", periods=60, freq="Q"),
    pd.Index([f"$\\no{i}$" for i in range(60)]),
]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize("index", INDEXES)
@pytest.mark.parametrize("d", [1, 3, 300])
def test_results_draw_with_any_labels(index, d):
    X = pd.DataFrame(np.random.default_rng(0).standard_normal((60, d)), index).add_prefix("$\\bad$ ")
    X.iloc[20:] += 9
    _, (left, right) = plt.subplots(1, 2)
    result = hdcp.projection_test(X)
    assert result.plot(left) is left
    assert hdcp.binary_segmentation(X, hdcp.projection_test, alpha=1e-4).plot(right) is right
    left.figure.canvas.draw()  # raises if a label is read as mathematics
    curve, mark = left.lines
    np.testing.assert_array_equal(curve.get_ydata(), result.process)
    assert mark.get_xdata()[0] == curve.get_xdata()[19]
    assert curve.get_xdata()[19] < right.lines[-1].get_xdata()[0] < curve.get_xdata()[20]


def test_files_are_written_only_on_request_and_are_reproducible(tmp_path, monkeypatch):
    table = pd.DataFrame({"test": "oracle", "x": [0, 1], "rate": [0.1, 0.5], "se": 0.01})
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("HDCP_FIGURE_DIR", raising=False)
    save_figure(plot_rates(table).figure, "f", table)
    assert not list(tmp_path.iterdir())
    for folder in "ab":
        monkeypatch.setenv("HDCP_FIGURE_DIR", folder)
        save_figure(plot_rates(table).figure, "f", table)
    for name in ("f.png", "f.pdf", "f.csv"):
        assert (tmp_path / "a" / name).read_bytes() == (tmp_path / "b" / name).read_bytes()


def test_text_in_a_table_is_no_formula(tmp_path, monkeypatch):
    monkeypatch.setenv("HDCP_FIGURE_DIR", str(tmp_path))
    save_table(pd.DataFrame({"=name": ["@cell"], "x": [-1.5]}), "t")
    assert (tmp_path / "t.csv").read_text() == "'=name,x\n'@cell,-1.5\n"


@pytest.mark.parametrize(("level", "label"), [(0.05, "5%"), (0.025, "2.5%"), (0.001, "0.1%"), (0.1, "10%")])
def test_the_level_is_labelled_as_given(level, label):
    table = pd.DataFrame({"test": "oracle", "x": [0, 1], "rate": [0.1, 0.5], "se": 0.01})
    assert plot_rates(table, level=level).lines[-1].get_label() == f"Nominal level {label}"


def test_past_ten_changes_the_heat_map_shows_the_segment_means():
    X = np.random.default_rng(0).standard_normal((120, 12))
    found = hdcp.Segmentation(pd.DataFrame({"location": range(10, 120, 10)}), pd.DataFrame(X), "given")
    means = ((X - X.mean(axis=0)) / X.std(axis=0)).reshape(12, 10, 12).mean(axis=1)
    np.testing.assert_allclose(found.plot().collections[0].get_array(), means.repeat(10, axis=0).T)


@pytest.mark.parametrize("d", [1, 3, 30])
def test_gaps_and_an_empty_series_are_drawn(d):
    X = pd.DataFrame(np.arange(40.0)[:, None].repeat(d, axis=1))
    X.iloc[:25, 0] = X.iloc[:, 1:2] = np.nan
    ax = hdcp.Segmentation(pd.DataFrame({"location": [20]}), X, "given").plot()
    ax.figure.canvas.draw()
    drawn = ax.lines[0].get_ydata() if d < 30 else ax.collections[0].get_array()[0].filled(np.nan)
    np.testing.assert_array_equal(np.isnan(drawn), np.arange(40) < 25)
