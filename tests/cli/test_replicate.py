import contextlib
import json
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from unittest.mock import Mock

import pandas as pd
import psutil
import pytest

from hdcp.cli import main
from tests.toy_notebooks import claim, snapshot, write

RESTLESS = """\
import sys, ipywidgets
print("a", flush=True); print("b", flush=True)
view = {"model_id": ipywidgets.IntSlider().model_id}
display({"text/plain": "still", "application/vnd.jupyter.widget-view+json": view}, raw=True)
save("python.txt", sys.executable)"""


def write_series(folder):
    write(folder / "01_one.ipynb", RESTLESS, "save('one.csv', seed)", claim("d + seed"))
    write(
        folder / "02_two.ipynb", "save(f'two_{profile}.csv', 2)", claim(2, "described='does not reproduce'")
    )


@pytest.fixture(scope="module")
def first_run(tmp_path_factory):
    root = tmp_path_factory.mktemp("first {run}")
    write_series(root / "source")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("hdcp.cli.replicate.bundled", lambda name: root / "source")
        assert main(["replicate", "--out", str(root / "out")]) == 0
    return root / "out"


@pytest.fixture
def source(tmp_path, monkeypatch):
    write_series(tmp_path / "notebooks")
    monkeypatch.setattr("hdcp.cli.replicate.bundled", lambda name: tmp_path / "notebooks")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    return tmp_path / "notebooks"


@pytest.fixture
def out(first_run, tmp_path):
    return shutil.copytree(first_run, tmp_path / "out")


def replicate(*arguments):
    return main(["replicate", "--out", "out", *arguments])


def test_outputs(first_run):
    assert (first_run / "claims.csv").read_text("utf-8") == (
        "notebook,source,claim,expected,observed,tolerance,verdict,statement,kind\n"
        "01_one,Theorem 1,It is one,1,1,0,holds,It is one,paper\n"
        "02_two,Theorem 1,It is one,1,2,0,does not reproduce,It is one,paper\n"
    )
    assert (first_run / "figures/python.txt").read_text("utf-8") == sys.executable
    outputs = json.loads((first_run / "notebooks/01_one.ipynb").read_text("utf-8"))["cells"][3]["outputs"]
    assert [output.get("text") or output["data"] for output in outputs] == [
        ["a\n", "b\n"],
        {"text/plain": ["still"]},
    ]


def test_two_runs_are_byte_identical_and_leave_the_source_alone(source, first_run, tmp_path):
    before = snapshot(source)
    assert replicate("--jobs", "1", "--profile", "paper") == 0
    assert snapshot(tmp_path / "out") == snapshot(first_run)
    assert snapshot(source) == before


def test_only_keeps_the_other_outputs_and_the_users_files(source, out):
    (out / "figures/mine.csv").write_text("mine")
    assert replicate("--only", "2", "--profile", "quick") == 0
    assert set(snapshot(out / "figures")) == {"mine.csv", "one.csv", "python.txt", "two_quick.csv"}
    assert list(pd.read_csv(out / "claims.csv").notebook) == ["01_one", "02_two"]
    assert "| profile | quick |" in (out / "REPLICATION.md").read_text("utf-8")


def save_again(path, change=lambda notebook: None):
    notebook = json.loads(path.read_text("utf-8"))
    notebook["metadata"]["language_info"]["version"] = "3.12.1"
    change(notebook)
    path.write_text(json.dumps(notebook), "utf-8")


def test_a_notebook_that_was_saved_again_keeps_its_figures_and_claims(source, out):
    save_again(out / "notebooks/01_one.ipynb")
    before = snapshot(out)
    for _ in range(2):
        assert replicate("--only", "02") == 0
        assert snapshot(out) == before
    assert replicate("--only", "01") == 2  # the saved copy is the user's


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: save_again(path, lambda notebook: notebook["cells"][-1].update(outputs=[])),
        lambda path: path.write_text("not a notebook"),
        lambda path: path.unlink(),
    ],
    ids=["cleared", "broken", "deleted"],
)
def test_claims_that_would_be_lost_stop_the_run_and_the_advice_works(source, out, first_run, capsys, damage):
    damage(out / "notebooks/01_one.ipynb")
    before = snapshot(out)
    assert replicate("--only", "02") == 2
    assert "add 01 to --only" in capsys.readouterr().err
    assert snapshot(out) == before
    (out / "notebooks/01_one.ipynb").unlink(missing_ok=True)
    assert replicate("--only", "02", "01") == 0
    assert snapshot(out) == snapshot(first_run)


def test_claims_that_only_the_report_holds_are_kept_but_an_emptied_folder_is_free(source, out):
    (out / "claims.csv").unlink()
    (out / "notebooks/01_one.ipynb").unlink()
    assert replicate("--only", "02") == 2
    (out / "REPLICATION.md").unlink()
    assert replicate("--only", "02") == 0


def test_a_kernel_that_dies_at_start_up_is_quoted_once(source, tmp_path, monkeypatch, capfd):
    (tmp_path / "broken").mkdir()
    (tmp_path / "broken/ipykernel_launcher.py").write_text("raise ImportError('libzmq is too old')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "broken"))
    assert replicate() == 1
    message = capfd.readouterr().err
    assert message.count("ImportError: libzmq is too old") == 1
    assert len(message.splitlines()) < 10


def test_the_users_matplotlibrc_does_not_reach_the_notebooks(source, tmp_path, monkeypatch):
    (tmp_path / "matplotlibrc").write_text("text.usetex: True")
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path))
    monkeypatch.setenv("MATPLOTLIBRC", str(tmp_path / "matplotlibrc"))
    write(source / "01_one.ipynb", "import matplotlib; save('got', matplotlib.rcParams['text.usetex'])")
    assert replicate("--only", "01") == 0
    assert (tmp_path / "out/figures/got").read_text("utf-8") == "False"


def test_a_list_of_files_is_found_and_a_date_is_no_file(source, tmp_path):
    for name in ("a.csv", "b.csv"):
        (tmp_path / name).write_text(name)
    code = "save('got', [open(file).read() for file in path] + [start])"
    write(source / "01_one.ipynb", code, parameters="path = None\nstart = None")
    assert replicate("--only", "01", "-p", "path", '["a.csv", "b.csv"]', "-p", "start", "24.08.2015") == 0
    assert (tmp_path / "out/figures/got").read_text("utf-8") == str(["a.csv", "b.csv", "24.08.2015"])


def test_checks_away_from_the_defaults_are_shown_but_not_judged(source, out, capsys):
    code = (
        "from hdcp.replication import Claims, Parameters\n"
        "claims = Claims('Theorem 1', judged=Parameters(globals(), d=(1, 1, 9)).are_defaults)\n"
        "claims.equal('It is one', expected=1, observed=d + seed)\n"
        "claims.equal('A control', expected=7, observed=d, control=True)\n"
        "claims.show()"
    )
    write(source / "01_one.ipynb", code)
    assert replicate("--only", "01", "-p", "d", "7") == 0
    assert capsys.readouterr().out.startswith(
        "Of 1 statement in the paper, 1 does not reproduce. 1 check was not judged"
    )
    assert pd.read_csv(out / "claims.csv").loc[0, ["observed", "verdict"]].tolist() == [7, "not judged"]
    assert replicate("--only", "01", "-p", "seed", "3") == 1


def test_a_negative_number_with_an_exponent_is_no_flag(source):
    write(source / "01_one.ipynb", "save('phi.csv', phi)", parameters="phi = 0.5")
    assert replicate("--only", "01", "-p", "phi", "-1e-3", "--out", "out") == 0
    assert (source.parent / "out/figures/phi.csv").read_text("utf-8") == "-0.001"


@pytest.mark.parametrize(
    ("code", "message"),
    [("1 / 0", "ZeroDivisionError"), ("os._exit(1)", "the kernel died"), ("raise SystemExit", "SystemExit")],
)
def test_an_error_names_notebook_and_cell_and_replaces_nothing(source, out, first_run, capsys, code, message):
    write(source / "01_one.ipynb", "save('one.csv', 'half')", code, claim(1))
    assert replicate("--only", "01", "-p", "d", "5") == 1
    assert f"01_one.ipynb, cell 5 ({code}): {message}" in capsys.readouterr().err
    assert snapshot(out) == snapshot(first_run)


def test_a_changed_verdict_fails_under_another_seed(source, out, first_run, capsys):
    assert replicate("--only", "01", "-p", "seed", "3", "-p", "d", "1") == 1
    assert "verdict: does not reproduce; the text says: holds" in capsys.readouterr().err
    assert snapshot(out) == snapshot(first_run)


def test_a_changed_verdict_is_only_reported_under_another_model(source, out, capsys):
    assert replicate("--only", "01", "-p", "d", "7") == 0
    assert "observed 7" in capsys.readouterr().out
    assert pd.read_csv(out / "claims.csv").verdict[0] == "does not reproduce"


def test_a_control_that_passes_fails_the_run_and_a_new_folder_gets_the_report(source, tmp_path):
    write(source / "01_one.ipynb", claim(1, "control=True"))
    assert replicate("--only", "01_one.ipynb") == 1
    assert "passes, but must fail" in (tmp_path / "out/LEDGER.md").read_text("utf-8")
    assert pd.read_csv(tmp_path / "out/claims.csv").empty


def test_files_text_and_the_scheduler_reach_the_kernel(source, tmp_path, monkeypatch):
    cluster = Mock(return_value=contextlib.nullcontext())
    monkeypatch.setattr("hdcp.simulation.cluster", cluster)
    (tmp_path / "my prices.csv").write_text("1,2")
    code = "save('got', [open(prices).read(), label, os.environ['HDCP_SCHEDULER']])"
    write(source / "01_one.ipynb", code, parameters="prices = None\nlabel = 'x'")
    label = '"; 1/0 \\ {d} $HOME\né'
    assert (
        replicate(
            "--only", "01", "-p", "prices", "my prices.csv", "-p", "label", label, "--scheduler", "mock"
        )
        == 0
    )
    assert (tmp_path / "out/figures/got").read_text("utf-8") == str(["1,2", label, "mock"])
    cluster.assert_called_once_with("mock")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--only", "77"], "no notebook '77'. Choose from: 01 02"),
        (["--only", ""], "no notebook ''"),
        (["-p", "dd", "3"], "parameter 'dd'. They have: d, prices, profile, seed"),
        (["-p", "d", "__import__('os')"], "d must be a number"),
        (["-p", "seed", "1.5"], "seed must be a whole number"),
        (["-p", "profile", "fast"], "profile must be one of"),
        (["-p", "profile", "quick", "--profile", "paper"], "given twice"),
        (["-p", "prices", "missing.csv"], "no file 'missing.csv'"),
        (["--jobs", "0"], "--jobs must be"),
        (["--out", "."], "source notebooks"),
        (["--out", "notebooks/01_one.ipynb/out"], "not a folder"),
    ],
)
def test_bad_input_exits_2_before_anything_runs(source, tmp_path, capsys, arguments, message):
    before = snapshot(tmp_path)
    assert replicate(*arguments) == 2
    assert message in capsys.readouterr().err
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("name", ["REPLICATION.md", "notebooks/02_two.ipynb", "figures/two_quick.csv"])
def test_a_file_that_the_user_wrote_is_never_replaced(source, out, capsys, name):
    (out / name).write_text("mine")
    before = snapshot(out)
    assert replicate("--only", "02", "--profile", "quick") == 2
    assert "would be overwritten" in capsys.readouterr().err
    assert snapshot(out) == before


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
@pytest.mark.parametrize("as_on_windows", [False, True])
def test_an_interrupt_stops_the_kernels_and_replaces_nothing(as_on_windows, source, out, first_run, tmp_path):
    started = tmp_path / "started"
    write(source / "02_two.ipynb", f"import time; pathlib.Path({str(started)!r}).touch(); time.sleep(600)")
    script = (
        "import _thread, os, pathlib, signal, sys, hdcp.cli\n"
        "_thread.start_new_thread(lambda: os.read(0, 1) and _thread.interrupt_main(), ())\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "hdcp.cli.replicate.bundled = lambda name: pathlib.Path('notebooks').resolve()\n"
        "sys.exit(hdcp.cli.main(['replicate', '--out', 'out', '--jobs', '1']))"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, bufsize=0) as process:
        while not started.exists() and process.poll() is None:
            time.sleep(0.05)
        kernels = psutil.Process(process.pid).children()
        if as_on_windows:  # where Ctrl-C is noted, but wakes no thread that waits for a lock
            process.stdin.write(b"x")
        else:
            process.send_signal(signal.SIGINT)
        assert process.wait(timeout=120) == 130
    assert kernels
    assert not any(kernel.is_running() for kernel in kernels)
    assert snapshot(out) == snapshot(first_run)
