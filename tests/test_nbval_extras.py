"""The checks added to nbval can fail."""

import shutil
import subprocess
import sys

from hdcp._runner.refresh import refresh
from tests.toy_notebooks import claim, write

EXPLORER = """\
import ipywidgets
view = {"model_id": ipywidgets.IntSlider().model_id, "version_major": 2}
still = {"text/plain": "still", "image/png": "AAAA"}
display(still | {"application/vnd.jupyter.widget-view+json": view}, raw=True)"""


def test_stale_figures_and_findings_fail_and_widgets_and_fresh_ones_pass(tmp_path, pytestconfig):
    findings = claim(1).replace("claims.show", "claims.setting('level ' + str(d))\nclaims.show")
    one = write(tmp_path / "notebooks/01_one.ipynb", EXPLORER, findings, "save('one.csv', 'x\\n0.5')")
    assert refresh(tmp_path) == []
    stale = tmp_path / "notebooks/02_stale.ipynb"
    stale.write_text(one.read_text().replace("level 1", "level 2").replace("one.csv", "stale.csv"))
    (tmp_path / "figures/stale.csv").write_text("x\n0.5001")
    (tmp_path / "figures/one.csv").write_text("x\n0.500003")  # round-off in float32
    guarded = "import socket\nassert socket.socket.connect.__code__.co_filename.endswith('network_guard.py')"
    write(tmp_path / "notebooks/03_guarded.ipynb", guarded, parameters="")
    shutil.copy(pytestconfig.inipath, tmp_path)

    command = ["-m", "pytest", "--nbval", "-o", f"pythonpath='{pytestconfig.rootpath}'", "notebooks"]
    run = subprocess.run([sys.executable, *command], cwd=tmp_path, capture_output=True, text=True)
    assert "2 failed, 11 passed" in run.stdout, run.stdout + run.stderr
    assert "The findings changed" in run.stdout
    assert "figures/stale.csv" in run.stdout
