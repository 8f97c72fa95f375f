import io
import json
import os
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import hdcp
from hdcp.cli import data_commands, main

DAYS = pd.date_range("2020-01-01", periods=80, name="Date")
NOISE = pd.DataFrame(np.random.default_rng(0).standard_normal((80, 3)), DAYS, ["a", "b", "c"])
CHANGED = NOISE + np.outer(np.arange(80) >= 31, [0, 8, 0])


@pytest.fixture
def run(tmp_path, capsys, monkeypatch):
    """Save a panel, run a command on it, and return the exit code and both streams."""
    monkeypatch.chdir(tmp_path)

    def run(command, *options, panel=CHANGED):
        panel.to_csv("data.csv")
        return main([command, "data.csv", *options]), *capsys.readouterr()

    return run


@pytest.mark.parametrize("command", ["test", "detect"])
def test_the_answer_in_words(command, run):
    code, out, err = run(command)
    assert (code, err) == (0, "")
    assert "80 rows of 3 series (a, b, c), 2020-01-01 to 2020-03-20" in out
    assert "between 2020-01-31 and 2020-02-01" in out and "permutations" in out
    assert f"Moved (1 of 3): b {CHANGED.b[31:].mean() - CHANGED.b[:31].mean():+.3g}." in out


@pytest.mark.parametrize("command", ["test", "detect"])
def test_no_change_names_no_date(command, run):
    _, out, _ = run(command, panel=NOISE)
    assert "No change found" in out and "between" not in out


def test_rows_without_dates_are_counted_from_one(run):
    assert "between data rows 31 and 32" in run("test", panel=CHANGED.reset_index(drop=True))[1]


@pytest.mark.parametrize(
    ("options", "call"),
    [
        ([], lambda X: hdcp.adaptive_test(X, serial="auto")),
        (["--serial", "yes", "--seed", "3"], lambda X: hdcp.adaptive_test(X, serial=True, rng=3)),
        (["--test", "panel", "--resamples", "99"], lambda X: hdcp.panel_test(X, n_resamples=99)),
        (["--test", "multivariate", "--columns", "c,a"], lambda X: hdcp.multivariate_test(X[["c", "a"]])),
        (["--test", "projection", "--start", "2020-02"], lambda X: hdcp.projection_test(X[31:])),
        (["--test", "projection", "--direction", "-1,0,2"], lambda X: hdcp.projection_test(X, [-1, 0, 2])),
        (
            ["--test", "projection", "--direction", "1", "-1", "0"],
            lambda X: hdcp.projection_test(X, [1, -1, 0]),
        ),
        (["--test", "projection", "--direction", "c=2,a=-1"], lambda X: hdcp.projection_test(X, [-1, 0, 2])),
    ],
)
def test_json_is_the_librarys_result(options, call, run):
    _, out, err = run("test", "--json", *options, panel=NOISE)
    found, expected = json.loads(out), call(NOISE)
    assert (found["statistic"], found["pvalue"]) == pytest.approx((expected.statistic, expected.pvalue))
    assert (found["location"], found["n_times"], found["end"]) == (expected.location, expected.n_times, None)
    assert found["first_after"] == f"{expected.first_after:%Y-%m-%d}"
    assert err.startswith("Read 80 rows")


def test_json_of_detect(run):
    found = json.loads(run("detect", "--json")[1])
    (change,) = found["changes"]
    assert (found["n_times"], found["n_series"]) == (80, 3)
    assert (change["location"], change["last_before"], change["moved"]) == (31, "2020-01-31", ["b"])
    assert json.loads(run("detect", "--json", panel=NOISE)[1])["changes"] == []


def test_json_stays_strict_without_noise(run):
    out = run("detect", "--json", panel=CHANGED - NOISE)[1]
    assert json.loads(out, parse_constant=pytest.fail)["changes"][0]["location"] == 31


def test_the_papers_tests_warn_of_dependence_in_time_and_allow_for_it_when_asked(run):
    dependent = pd.DataFrame(lfilter([1], [1, -0.6], NOISE, axis=0), DAYS, NOISE.columns)
    _, out, err = run("test", "--json", "--test", "projection", panel=dependent)
    assert json.loads(out)["pvalue"] == hdcp.projection_test(dependent).pvalue
    assert "--serial yes" in err
    _, out, err = run("test", "--json", "--test", "projection", "--serial", "auto", panel=dependent)
    assert json.loads(out)["pvalue"] == hdcp.projection_test(dependent, variance="long-run").pvalue
    assert "long-run" in err
    assert "long-run" not in run("test", "--test", "projection", "--serial", "no", panel=dependent)[1]


def test_prices_get_a_warning_and_holidays_a_count(run):
    prices = 100 + (NOISE + 0.5).cumsum()
    assert "--transform" in run("test", panel=prices)[2]
    prices.iloc[[5, 9], 0] = np.nan
    _, out, err = run("test", "--transform", "fuller", panel=prices)
    assert "Dropped 2 rows of 80" in out and "on 77 rows" in out and err == ""


@pytest.mark.parametrize(("command", "d"), [("test", 1), ("test", 40), ("detect", 6)])
def test_names_stay_text_in_a_plot(command, d, run, tmp_path):
    panel = pd.DataFrame(np.random.default_rng(0).standard_normal((80, d)), DAYS.rename("$^$"))
    panel.columns = [rf"$\bad{j}$ <b>" for j in range(d)]
    assert run(command, "--plot", "x.svg", panel=panel)[0] == 0
    assert r"$\bad0$ &lt;b&gt;" in (tmp_path / "x.svg").read_text("utf-8")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["absent.csv"], "absent.csv"),
        (["--plot", "no/folder.png"], "Cannot write"),
        (["--plot", "x.csv"], "--plot must name"),
        (["--alpha", "5"], "--alpha"),
        (["--seed", "-1"], "--seed"),
        (["--direction", "1,2"], "2 weights for 3 series"),
        (["--direction", "z=1"], "'z=1'"),
        (["--direction", "a=1", "a=2"], "each name once"),
        (["--direction", "1,nan,1"], "finite"),
        (["--direction", "0,0,0"], "all zero"),
        (["--test", "panel", "--direction", "1,1,1"], "takes no --direction"),
        (["--end", "2020-01-02"], "Too few rows"),
        (["--season", "1"], "--season must be"),
        (["--test", "panel", "--season", "7"], "Use --test adaptive"),
        (["--test", "projection", "--missing", "keep"], "Use --test adaptive"),
    ],
)
def test_a_fault_is_one_line_and_exit_2(options, cause, run):
    code, out, err = run("test", *options)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert cause in err


def test_the_file_may_follow_a_list(run, capsys):
    expected = run("test", "--columns", "a", "b")[1]
    assert main(["test", "--columns", "a", "b", "data.csv"]) == 0
    assert capsys.readouterr().out == expected


def test_slow_steps_show_on_a_terminal(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    shown = ""
    with data_commands._stopwatch("reading"):
        for _ in range(600):
            time.sleep(0.1)
            if shown := capsys.readouterr().err:
                break
    assert "reading: 1 s" in shown


def test_help_has_examples_and_loads_no_numpy():
    script = (
        "import sys, hdcp.cli\ntry: hdcp.cli.main(['test', '--help'])\nfinally: print('numpy' in sys.modules)"
    )
    out = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "examples:" in out and out.endswith("False\n")


def test_a_warning_is_said_once_and_is_in_the_json(run):
    _, out, err = run("test", "--json", panel=100 + (NOISE + 0.5).cumsum())
    assert err.count("levels or a trend") == 1
    assert json.loads(out)["warnings"] == [line[15:] for line in err.splitlines() if "warning: " in line]


def test_stale_closes_are_named_only_for_prices(run):
    stuck = 100 + NOISE
    stuck.iloc[30:40, 0] = 100
    assert "Runs of a repeated value" in (err := run("test", panel=stuck)[2]) and "closes" not in err
    err = run("test", "--transform", "returns", panel=stuck)[2]
    assert err.count("Runs of a repeated value") == err.count("closes") == 1


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_any_output_encoding_will_do(encoding, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding))
    CHANGED.rename(columns={"b": "Δ"}).to_csv(tmp_path / "data.csv")
    assert main(["test", str(tmp_path / "data.csv")]) == 0
    assert rb"\u0394 +" in sys.stdout.buffer.getvalue()


@pytest.mark.skipif(sys.platform == "win32", reason="Windows reports a closed pipe as an invalid argument")
def test_a_closed_pipe_ends_the_command_quietly(tmp_path):
    CHANGED.to_csv(tmp_path / "data.csv")
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-c", "import hdcp.cli; raise SystemExit(hdcp.cli.main())", "test", "data.csv"]
    done = subprocess.run(command, cwd=tmp_path, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


@pytest.mark.parametrize("command", ["test", "detect"])
def test_a_cycle_is_named_and_the_advice_works(command, run):
    weekly = NOISE + 9 * (np.arange(80) % 7 > 4)[:, None] + 3 * (np.arange(80) >= 31)[:, None]
    assert "--season 7" in run(command, panel=weekly)[2]
    _, out, err = run(command, "--season", "7", panel=weekly)
    assert "between 2020-01-31 and 2020-02-01" in out and err == ""


@pytest.mark.parametrize("command", ["test", "detect"])
def test_gaps_can_be_kept(command, run):
    gappy = CHANGED.mask(np.random.default_rng(1).random((80, 3)) < [0.3, 0, 0.3])
    gappy.iloc[:45, 2] = np.nan
    code, out, _ = run(command, "--missing", "keep", "--json", "--plot", "x.png", panel=gappy)
    found = json.loads(out, parse_constant=pytest.fail)
    assert (code, found["n_times"], found.get("changes", [found])[0]["location"]) == (0, 80, 31)


def test_min_size_lets_a_change_near_the_end_be_placed(run):
    late = NOISE + 9 * (np.arange(80) >= 77)[:, None]
    (change,) = json.loads(run("detect", "--min-size", "2", "--json", panel=late)[1])["changes"]
    assert change["location"] == 77


def test_past_ten_changes_there_is_one_table(run):
    steps = pd.DataFrame(
        {"x": np.random.default_rng(0).standard_normal(240) + 20 * (np.arange(240) // 20 % 2)}
    )
    heading, *rows = run("detect", panel=steps)[1].split("\n\n")[-1].splitlines()
    assert "effect size" in heading
    assert [int(row.split()[0]) for row in rows] == list(range(21, 240, 20))
    assert [float(row.split()[-2]) for row in rows] == pytest.approx([20] * 11, rel=0.15)
