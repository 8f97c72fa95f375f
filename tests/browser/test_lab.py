import json
import os
import secrets
import subprocess
import sys
import time
from pathlib import Path

import pytest
from playwright.sync_api import expect

from hdcp._runner import notebooks

NOTEBOOK = Path(__file__).parent.parent.parent / "notebooks/09_figure_2_2_angle.ipynb"
SETTINGS = {
    "notebook-extension/tracker": {"windowingMode": "none"},  # draw the cells out of view too
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
}
OPTIONS = [
    "--no-browser",
    "--allow-root",
    "--ip=127.0.0.1",
    "--port=0",
    "--expose-app-in-browser",
    "--LabApp.extension_manager=readonly",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
]


@pytest.fixture
def lab(tmp_path):
    """The address of the notebook, its outputs cleared, in a JupyterLab with settings of its own."""
    notebook = notebooks.read(NOTEBOOK)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
    (tmp_path / NOTEBOOK.name).write_bytes(notebooks.to_bytes(notebook))
    home = tmp_path / "jupyter"
    for name, settings in SETTINGS.items():
        file = home / f"lab/user-settings/@jupyterlab/{name}.jupyterlab-settings"
        file.parent.mkdir(parents=True)
        file.write_text(json.dumps(settings))
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    token = secrets.token_hex()
    variables = os.environ | dict.fromkeys(folders, str(home)) | {"JUPYTER_TOKEN": token}
    variables.pop("MPLBACKEND", None)

    with subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *OPTIONS], cwd=tmp_path, env=variables
    ) as server:
        try:
            while not (home / f"jpserver-{server.pid}-open.html").exists():
                assert server.poll() is None, "JupyterLab did not start."
                time.sleep(0.1)
            port = json.loads((home / f"jpserver-{server.pid}.json").read_text())["port"]
            yield f"http://127.0.0.1:{port}/lab/tree/{NOTEBOOK.name}?token={token}"
        finally:
            server.terminate()


def test_a_notebook_runs_with_its_solutions_folded_and_a_slider_redraws_its_plot(lab, page):
    stored = notebooks.read(NOTEBOOK).cells
    page.goto(lab)
    cells = page.locator(".jp-Notebook .jp-Cell")
    expect(cells).to_have_count(len(stored))
    expect(page.get_by_text("Python 3 (ipykernel) | Idle")).to_be_visible()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator(".lm-Menu [data-command='runmenu:run-all']").click()

    last = max(position for position, cell in enumerate(stored) if cell.cell_type == "code")
    count = f"jupyterapp.shell.currentWidget.model.cells.get({last}).executionCount"
    page.wait_for_function(f"() => {count} === {stored[last].execution_count}", timeout=300_000)
    expect(page.locator("[data-mime-type$='.error'], [data-mime-type$='.stderr']")).to_have_count(0)

    solutions = {position: cell for position, cell in enumerate(stored) if notebooks.tagged(cell, "solution")}
    assert solutions
    for position, solution in solutions.items():
        is_code = solution.cell_type == "code"
        handle = cells.nth(position).locator(
            ".jp-InputPlaceholder .jp-Placeholder-content" if is_code else "summary"
        )
        content = cells.nth(position).locator(".jp-InputArea" if is_code else "details > :not(summary)").first
        expect(handle).to_contain_text("Solution")
        expect(content).to_be_hidden()
        handle.click()
        expect(content).to_be_visible()

    explorer = cells.filter(has=page.locator(".noUi-handle")).first
    plot = explorer.locator("img").first
    expect(plot).to_be_visible()
    before = plot.screenshot()
    address = plot.get_attribute("src")
    track = explorer.locator(".noUi-base").first
    track.click(position={"x": 0.9 * track.bounding_box()["width"], "y": 1})
    expect(plot).not_to_have_attribute("src", address)
    assert plot.screenshot() != before
