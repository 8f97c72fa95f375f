"""A pytest plugin that checks, in nbval's own pass, what nbval does not look at.

Each notebook's fresh CSV files must equal those in figures/, and its fresh findings the stored ones. As
test_notebooks.py shows that REPLICATION.md follows from the stored findings, no notebook has to run twice.
"""

import tempfile
from pathlib import Path

import pytest

# The files hold six digits. Some statistics are summed in float32, in an order that depends on the processor,
# which moves the sixth digit by a few units. One repetition in 10,000 that turns out otherwise still shows.
_PRECISION = 5e-5
_SCRATCH = pytest.StashKey[Path]()
_GUARD = Path(__file__).with_name("network_guard.py")
_START_UP = f"""\
def _guard():
    import pytest, runpy
    runpy.run_path({str(_GUARD)!r})["install"](pytest.MonkeyPatch())
_guard()
"""


def _is_cell(item):
    return item.path.suffix == ".ipynb"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup(item):
    """nbval starts a notebook's kernel while it sets up the first cell."""
    if not _is_cell(item) or _SCRATCH in item.parent.stash:
        return (yield)
    from hdcp._runner.kernel import environment

    folder = tempfile.TemporaryDirectory(prefix="hdcp-nbval-", ignore_cleanup_errors=True)
    item.config.add_cleanup(folder.cleanup)
    scratch = item.parent.stash[_SCRATCH] = Path(folder.name)
    (scratch / "figures").mkdir()
    start_up = scratch / "ipython/profile_default/startup/guard.py"
    start_up.parent.mkdir(parents=True)
    start_up.write_text(_START_UP, encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        for name, value in environment(scratch, cores=1).items():
            patch.setenv(name, value)
        return (yield)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    result = yield
    if _is_cell(item):
        from hdcp._runner.notebooks import findings_in

        fresh, stored = findings_in(item.test_outputs), findings_in(item.cell.outputs)
        assert fresh == stored, f"The findings changed; run make refresh.\nStored: {stored}\nFresh: {fresh}"
        if item.cell is [cell for cell in item.parent.nb.cells if cell.cell_type == "code"][-1]:
            _compare_files(
                item.parent.nb, item.parent.stash[_SCRATCH] / "figures", item.path.parent.parent / "figures"
            )
    return result


def _compare_files(notebook, fresh, committed):
    import pandas as pd

    from hdcp._runner.notebooks import files_of

    saved = sorted(path.name for path in fresh.iterdir())
    assert saved == files_of(notebook), (
        f"The notebook saves {saved}, not {files_of(notebook)}; run make refresh."
    )
    for path in fresh.glob("*.csv"):
        tables = pd.read_csv(committed / path.name), pd.read_csv(path)
        pd.testing.assert_frame_equal(*tables, rtol=_PRECISION, atol=1e-12, obj=f"figures/{path.name}")
