"""What was written against a release, or by it, still works. Needs the git history: `make release-test`."""

import io
import json
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pandas as pd
import pytest

from hdcp._runner import notebooks, parameters

ROOT = Path(__file__).parents[2]
RELEASES = ["b80bc80", "9fec730"]
HDCP = ["-c", "import sys, hdcp.cli; sys.exit(hdcp.cli.main())"]


@pytest.fixture(scope="module", params=RELEASES)
def release(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    archive = subprocess.check_output(["git", "archive", "--format=zip", request.param], cwd=ROOT)
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    return folder


def python(checkout, *arguments, cwd):
    """Run Python with the hdcp of this checkout."""
    variables = os.environ | {"PYTHONPATH": str(checkout)}
    done = subprocess.run(
        [sys.executable, *arguments], env=variables, cwd=cwd, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_names_arguments_and_flags_remain(release, tmp_path):
    script = Path(__file__).with_name("interface.py")
    old, new = (json.loads(python(checkout, script, cwd=tmp_path)) for checkout in (release, ROOT))
    assert Path(old["file"]).is_relative_to(release) and Path(new["file"]).is_relative_to(ROOT)
    assert set(old["flags"]) - set(new["flags"]) == set()
    assert old["names"].keys() - new["names"].keys() == set()
    for name, arguments in old["names"].items():
        assert {key: new["names"][name].get(key) for key in arguments} == arguments, name
        added = [value for key, value in new["names"][name].items() if key not in arguments]
        assert all(argument["default"] != "required" for argument in added), name


def test_notebooks_keep_their_file_names_and_parameters(release):
    for path in notebooks.select(release / "notebooks"):
        old, new = parameters.defaults(path), parameters.defaults(ROOT / "notebooks" / path.name)
        assert old.keys() - new.keys() == set(), path.name


def test_its_notebooks_run_unchanged(release, tmp_path):
    """Those on the paper's tests give their stored outputs. `detect` has been corrected, so 30 only runs."""
    python(release, *HDCP, "course", "series", "--solutions", cwd=tmp_path)
    for mode, numbers in [("--nbval", ["02", "09", "22"]), ("--nbval-lax", ["30"])]:
        chosen = notebooks.select(tmp_path / "series", numbers)
        python(ROOT, "-m", "pytest", "-q", mode, "--nbval-current-env", *chosen, cwd=tmp_path)


def test_its_output_folder_is_extended_with_nothing_lost(release, tmp_path):
    python(
        release, *HDCP, "replicate", "--only", "07", "22", "--profile", "quick", "--out", "old", cwd=tmp_path
    )
    old, out = tmp_path / "old", shutil.copytree(tmp_path / "old", tmp_path / "out")
    saved_again = out / "notebooks/07_corollary_2_5_location.ipynb"
    for folder in (old, out):
        (folder / "notebooks" / saved_again.name).write_text(json.dumps(json.loads(saved_again.read_bytes())))
    python(ROOT, *HDCP, "replicate", "--only", "01", "--profile", "quick", "--out", "out", cwd=tmp_path)

    kept = [*old.glob("notebooks/*"), *old.glob("figures/*")]
    assert len(kept) > 2
    assert all(path.read_bytes() == (out / path.relative_to(old)).read_bytes() for path in kept)
    before, after = (pd.read_csv(folder / "claims.csv", dtype=str) for folder in (old, out))
    assert set(after.notebook.str[:2]) == {"01", "07", "22"}
    earlier = after[after.notebook.isin(before.notebook)].reset_index(drop=True)
    pd.testing.assert_frame_equal(earlier[before.columns], before)
    assert earlier[["statement", "kind"]].notna().all(axis=None)
    assert (
        "Corollary 2.5" in (out / "REPLICATION.md").read_text(encoding="utf-8").partition("## Misprints")[2]
    )
