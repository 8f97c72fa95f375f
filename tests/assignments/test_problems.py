"""The model solutions, written by hand in the notebooks, against the keys, which the library computes."""

import copy
import re
from functools import cache
from itertools import permutations

import numpy as np
import pytest

import hdcp
from hdcp.assignments.answers import decision, faults, number
from hdcp.assignments.drawing import draw_key
from hdcp.assignments.problems import PROBLEMS, common, sensors
from hdcp.assignments.student import panel_file
from tests.assignments.notebooks import grade_id, master, run

every_assignment = pytest.mark.parametrize("name", PROBLEMS)


@cache
def keys_of(name):
    keys = {}
    for student in ("ann", "bob", "cy"):
        keys[student] = draw_key("a secret", name, student, list(keys.values()))
    return keys


@pytest.fixture
def solve(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "panels").mkdir()

    def solve(name, student, notebook=None):
        for table, text in keys_of(name)[student].tables.items():
            (tmp_path / panel_file(table, student)).write_text(text)
        return run(notebook or master(name), student)

    return solve


def rounded(given, digits):
    return {name: [float(f"{x:.{digits}g}") for x in numbers] for name, numbers in given.items()}


@every_assignment
def test_the_model_solution_passes_for_its_student_and_for_no_classmate(name, solve):
    keys = keys_of(name)
    solved = {student: solve(name, student)[0] for student in keys}
    for student, key in keys.items():
        assert solved[student].keys() == key.checks.keys()
        for cell, check in key.checks.items():
            assert faults(check, solved[student][cell]) == []
            assert faults(check, rounded(solved[student][cell], 4)) == []
    for copier, author in permutations(keys, 2):
        assert all(faults(check, solved[author][cell]) for cell, check in keys[copier].checks.items())


# One slip in the model solution, the cell that must fail, and words that its feedback must have.
SLIPS = [
    ("assignment1", "y_north.var()", "y_north.var(ddof=1)", "check-cusum", "one row fewer"),
    ("assignment1", "[59]", "[60]", "check-cusum", "61 weeks"),
    ("assignment1", "max() / y.var()", "max() / y.var(ddof=1)", "check-test", "one row fewer"),
    ("assignment1", ".sf(", ".cdf(", "check-test", "smaller statistic"),
    ("assignment1", "argmax() + 1", "argmax()", "check-location", "one too small"),
    ("assignment1", "loc[30,", "loc[31,", "check-outlier", "week 30"),
    ("assignment2", "delta / np.diag(Sigma)", "delta / s**2", "check-efficiencies", "whole variance"),
    ("assignment2", "max() / (p @ Sigma @ p)", "max() / y.var()", "check-test", "they are known"),
    ("assignment2", "1 / 0.1**2", "1 / 0.1", "check-purchase", "0.1 squared"),
    ("assignment3", "X.var(axis=0)", "X.var(axis=0, ddof=1)", "check-panel", "one row fewer"),
    ("assignment3", "rng.permutation(X)", "rng.permuted(X, axis=0)", "check-factor", "whole rows"),
    ("assignment3", "np.corrcoef", "np.cov", "check-factor", "covariance matrix"),
    ("assignment3", "X.std(axis=0)", "X.std(axis=0, ddof=1)", "check-residuals", "one row fewer"),
    ("assignment4", "returns = np.diff", "returns = 100 * np.diff", "check-volatility", "percent"),
    ("assignment4", "3 * law", "law", "check-sectors", "having tried three"),
    ("assignment4", "2 * sum(c[1:])", "sum(c[1:])", "check-smoothing", "counts twice"),
    ("assignment4", "(3 * 0.3)", "0.3", "check-plan", "All three shares"),
    ("project", "calm.var(axis=0)", "X.var(axis=0)", "check-peak", "whole log"),
    ("project", "= found.locations", "= found.locations[1:]", "check-changes", "too few"),
]


@pytest.mark.parametrize(("name", "right", "wrong", "cell", "words"), SLIPS)
def test_a_slip_loses_the_points_and_is_named(name, right, wrong, cell, words, solve):
    notebook = copy.deepcopy(master(name))
    last = [grade_id(other) for other in notebook.cells].index(cell)
    del notebook.cells[last + 1 :]
    for other in notebook.cells:
        other.source = other.source.replace(right, wrong)
    handed_in, _ = solve(name, "ann", notebook)
    assert words in " ".join(faults(keys_of(name)["ann"].checks[cell], handed_in[cell]))


def test_planned_days_may_be_rounded_up_from_a_rounded_variance_but_need_the_right_divisor():
    for key in keys_of("assignment4").values():
        answer = key.checks["check-plan"]["days_needed"]
        days = np.array(answer.values)
        # Four significant digits are off by up to 0.05%, and rounding up adds almost a day.
        assert answer.accepts(days * 1.0005 + 0.99)
        assert not answer.accepts(days * 250 / 249)


def test_a_decision_earns_nothing_without_its_number_and_is_not_given_away():
    check = {"statistic": number(2.5, "A hint."), "reject": decision(True, "Compare with 1.84.")}
    right_guess = faults(check, {"statistic": [2.6], "reject": [1.0]})
    assert right_guess
    assert right_guess == faults(check, {"statistic": [2.6], "reject": [0.0]})
    assert faults(check, {"statistic": [2.5], "reject": [0.0]}) == ["reject is not right. Compare with 1.84."]


def test_data_are_redrawn_if_a_classmate_has_the_same_answers():
    first = draw_key("a secret", "assignment2", "ann", [])
    assert draw_key("a secret", "assignment2", "ann", []) == first
    assert draw_key("a secret", "assignment2", "ann", [first]).tables != first.tables
    assert draw_key("another secret", "assignment2", "ann", []).tables != first.tables


def test_the_redrawing_ends_with_advice(monkeypatch):
    monkeypatch.setitem(
        PROBLEMS, "same", lambda rng, coin: common.Draw({}, {"cell": {"x": number(1, "")}}, "")
    )
    with pytest.raises(ValueError, match="Split the class"):
        draw_key("a secret", "same", "bob", [draw_key("a secret", "same", "ann", [])])


@every_assignment
def test_points_and_rubrics_add_up(name):
    cells = master(name).cells
    total = in_part = 0
    for cell in cells:
        if heading := re.match(r"## .*\((\d+) points\)", cell.source):
            in_part = int(heading[1])
        elif (about := cell.metadata.get("nbgrader", {})).get("grade"):
            assert about["points"] == in_part
            total += in_part
            if about["solution"]:
                answer, rubric = cell.source.split("**Rubric.**")
                assert answer.startswith("**Model answer.**")
                assert sum(map(int, re.findall(r"(?m)^- (\d+) points?:", rubric))) == in_part
    assert re.search(rf"\*\*{total} points, about \d+ hours", cells[0].source)
    assert not any(r"\operatorname" in cell.source or cell.get("outputs") for cell in cells)


@every_assignment
def test_the_tables_and_answers_of_format_1_keep_their_names(name):
    """A late student's key must fit the notebooks that an earlier release wrote."""
    key = keys_of(name)["ann"]
    names = [*key.tables, *(f"{cell}:{','.join(check)}" for cell, check in key.checks.items())]
    assert " ".join(names).replace("check-", "") == FORMAT_1[name]


FORMAT_1 = {
    "assignment1": "north south guess cusum:tau_squared,cusum_half "
    "test:statistics,pvalues,reject_north,reject_south location:location,shift,split_variance "
    "outlier:spoiled_variance,spoiled_statistic",
    "assignment2": "strain gauges efficiencies:efficiencies test:statistics,oracle_pvalue,reject "
    "purchase:signal_longer,signal_reference,buy_reference",
    "assignment3": "sales panel:v_quarter,statistic,reject_by_limit "
    "factor:eigenvalues,shuffled_pvalue,reject_by_shuffles "
    "residuals:residual_variance,residual_statistic,residual_pvalue,reject_residuals",
    "assignment4": "prices volatility:first_row sectors:statistics,combined_pvalue,reject "
    "smoothing:smoothed_statistic,corrected_statistic,reject_smoothed,reject_corrected plan:days_needed",
    "project": "log trial guess noise:autocorrelation,correlation "
    "peak:peak_height,peak_location,late_height changes:locations",
}


@pytest.mark.parametrize("m", [1, 2, 30, 61, 120])
def test_the_derivation_of_the_outlier(m):
    y = -7.0 * (np.arange(1, 121) == m)
    assert hdcp.projection_test(y).statistic == pytest.approx(max(m - 1, 120 - m) ** 2 / (120 * 119))


def test_the_derivation_of_the_reference_gauge(solve):
    _, v = solve("assignment2", "ann")
    Phi_0, s_0 = 0.7, 0.3
    noise = hdcp.theory.Noise.mixed(np.append(v["s"], s_0), np.append(v["Phi"], Phi_0))
    oracle = np.linalg.solve(noise.covariance(), np.append(v["delta"], 0))
    assert oracle[-1] == pytest.approx(-v["b"] * Phi_0 / (s_0**2 * (1 + v["c"]) + Phi_0**2))


def test_the_powers_and_sizes_that_the_notebooks_quote():
    power = hdcp.theory.limiting_power
    assert power([4, 7]) == pytest.approx([0.45, 0.9], abs=0.02)
    assert power(sensors.WEAK_SIGNAL) < 0.75
    assert power(8, alpha=0.05 / 3) == pytest.approx(0.9, abs=0.02)
    assert hdcp.limits.sup_panel().sf(0.904 / 2) == pytest.approx(0.53, abs=0.005)
    assert hdcp.limits.sup_bridge().sf([1.84 / 2, 1.84 / 10]) == pytest.approx([0.32, 0.99], abs=0.005)


def test_the_derivation_of_the_copies():
    X = np.random.default_rng(0).standard_normal((60, 10))
    once, four_times = hdcp.panel_test(X), hdcp.panel_test(np.tile(X, 4))
    assert four_times.statistic == pytest.approx(2 * once.statistic)
    assert four_times.pvalue == once.pvalue


def test_the_derivation_of_the_smoothing():
    y = np.random.default_rng(0).standard_normal(100_000)
    smoothed = np.convolve(y, np.ones(10) / 10, mode="valid")
    ratio = hdcp.projection_test(smoothed).statistic / hdcp.projection_test(y).statistic
    assert ratio == pytest.approx(10, rel=0.1)


def test_the_counterexample_of_the_project():
    y = common.step(100, 50, [1]) + common.step(100, 95, [2])
    tent = np.abs(np.cumsum(y - y.mean())) / 100
    assert tent[[49, 94]] == pytest.approx([0.3, 0.12])
