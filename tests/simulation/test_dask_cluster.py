"""A real scheduler and worker processes, all on the loopback address."""

import importlib
import json
import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import pandas as pd
import pytest

import hdcp
from hdcp import simulation as sim
from hdcp import theory

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
TESTS = {"p": sim.Projection([1] * 20), "r": sim.RandomProjection(), "v": sim.Panel("pooled")}
GRID = [sim.Scenario(theory.Model(40, theory.Noise.mixed(1, phi, d=20), 0.2), TESTS, x=phi) for phi in (0, 1)]


class Cluster:
    def __init__(self, folder, stack):
        self.folder, self.stack, self.n_workers = folder, stack, 0
        announcement = folder / "scheduler.json"
        self._start("scheduler", "--port", "0", "--scheduler-file", str(announcement))
        self._wait(lambda: announcement.exists() and announcement.read_text().endswith("}"))
        self.address = json.loads(announcement.read_text())["address"]

    def add_worker(self, prelude=""):
        self.n_workers += 1
        options = ["--nthreads", "1", "--no-nanny", "--local-directory", str(self.folder)]
        log = self._start("worker", self.address, *options, prelude=prelude)
        self._wait(lambda: "Registered to" in log.read_text())

    def _start(self, role, *options, prelude=""):
        log = self.folder / f"{role}{self.n_workers}.log"
        code = f"{prelude}\nfrom distributed.cli.dask_{role} import main; main()"
        output = self.stack.enter_context(log.open("w"))
        command = [sys.executable, "-c", code, *options, *LOOPBACK]
        process = self.stack.enter_context(
            subprocess.Popen(command, cwd=self.folder, stdout=output, stderr=output)
        )
        self.stack.callback(process.kill)
        return log

    def _wait(self, is_ready):
        deadline = time.monotonic() + 120
        while not is_ready():
            assert time.monotonic() < deadline, "the cluster did not start"
            time.sleep(0.1)


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(tmp_path, stack)


def test_results_equal_the_local_ones_also_when_a_worker_dies(cluster, tmp_path, monkeypatch):
    cluster.add_worker()
    local = sim.statistics(GRID, reps=120)
    draws = sim.repeat(lambda generator: generator.random(), reps=60, n_jobs=1)
    monkeypatch.setenv("HDCP_SCHEDULER", cluster.address)
    assert os.getpid() not in sim.repeat(lambda generator: os.getpid(), reps=4, n_jobs=1)
    cluster.add_worker()
    victim = tmp_path / "victim"

    def deadly(generator):
        value = generator.random()
        if value == draws[30] and not victim.exists():
            victim.write_text(str(os.getpid()))
            os._exit(9)
        return value, os.getpid()

    with sim.cluster(cluster.address):
        pd.testing.assert_frame_equal(sim.statistics(GRID, reps=120), local, check_exact=True)
        values, processes = zip(*sim.repeat(deadly, reps=60), strict=True)
    assert list(values) == draws
    assert victim.exists()
    assert os.getpid() not in processes


def test_missing_workers_and_unlike_installations_are_refused(cluster, tmp_path):
    def refusal(error):
        with pytest.raises(error) as caught, sim.cluster(cluster.address, timeout=3):
            pass
        return str(caught.value)

    assert "has no workers" in refusal(ConnectionError)
    other = shutil.copytree(Path(hdcp.__file__).parent, tmp_path / "other" / "hdcp")
    (other / "core" / "cusum.py").write_text("")
    cluster.add_worker(f"import sys; sys.path.insert(0, {str(other.parent)!r})")
    assert "has another hdcp" in refusal(ValueError)
    cluster.add_worker("import sys; sys.modules['hdcp'] = None")
    assert "has no hdcp" in refusal(ValueError)


def test_a_module_that_the_workers_lack_is_named_and_the_scheduler_needs_none(cluster, tmp_path, monkeypatch):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/my_study.py").write_text("def draw(generator):\n    return generator.random()")
    monkeypatch.syspath_prepend(tmp_path / "mine")
    draw = importlib.import_module("my_study").draw
    local = sim.repeat(draw, reps=10, n_jobs=1)
    cluster.add_worker()
    with sim.cluster(cluster.address):
        with pytest.raises(ValueError, match=r"'my_study'.*PYTHONPATH"):
            sim.repeat(draw, reps=10)
        sim.repeat(lambda generator: sys.path.append(str(tmp_path / "mine")), reps=1)
        assert sim.repeat(draw, reps=10) == local


@pytest.mark.parametrize(
    ("allowed_failures", "error", "message"),
    [(0, RuntimeError, "killed every worker"), (3, ConnectionError, "Every worker died")],
)
def test_a_task_that_kills_its_workers_ends_the_study(
    tmp_path, monkeypatch, allowed_failures, error, message
):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", str(allowed_failures))
    monkeypatch.setattr("hdcp.simulation.dask_cluster._TIMEOUTS_WITHOUT_WORKERS", 0.5)
    with ExitStack() as stack:
        cluster = Cluster(tmp_path, stack)
        cluster.add_worker()
        with sim.cluster(cluster.address):
            with pytest.raises(ZeroDivisionError):  # the user's own errors come as they are
                sim.repeat(lambda generator: 1 / 0, reps=1)
            with pytest.raises(error, match=f"{message}.*memory"):
                sim.repeat(lambda generator: os._exit(9), reps=1)


def test_an_unreachable_scheduler_is_a_clear_error():
    with socket.socket() as reserved:  # ours, and not listening
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with (
            pytest.raises(ConnectionError, match="No Dask scheduler answers"),
            sim.cluster(address, timeout=1),
        ):
            pass
