from hdcp._runner.refresh import refresh
from tests.toy_notebooks import claim, snapshot, write


def modified(folder):
    return {name: (folder / name).stat().st_mtime_ns for name in snapshot(folder)}


def test_refresh_touches_only_what_changed(tmp_path):
    one = write(tmp_path / "notebooks/01_one.ipynb", "save('old.csv', 1)", claim(1))
    write(tmp_path / "notebooks/02_two.ipynb", "save('two.csv', 2)", claim(1))
    assert refresh(tmp_path) == []
    (tmp_path / "figures/mine.csv").write_text("mine")
    before = modified(tmp_path)

    one.write_text(one.read_text("utf-8").replace("save('old", "save('new"))
    assert refresh(tmp_path) == []
    after = modified(tmp_path)
    changed = {name for name in before | after if before.get(name) != after.get(name)}
    assert changed == {"notebooks/01_one.ipynb", "figures/old.csv", "figures/new.csv"}
    assert "Of 2 statements in the paper, 2 hold" in (tmp_path / "REPLICATION.md").read_text("utf-8")


def test_a_notebook_that_fails_or_is_edited_meanwhile_is_left_alone(tmp_path):
    broken = write(tmp_path / "notebooks/01_one.ipynb", "save('one.csv', 1)", "1 / 0")
    edited = tmp_path / "notebooks/02_two.ipynb"
    write(edited, f"with open({str(edited)!r}, 'a') as file: file.write(' ')")
    expected = {
        "notebooks/01_one.ipynb": broken.read_bytes(),
        "notebooks/02_two.ipynb": edited.read_bytes() + b" ",
    }
    error, edit = refresh(tmp_path)
    assert "ZeroDivisionError" in error
    assert "edited while it ran" in edit
    assert snapshot(tmp_path) == expected
