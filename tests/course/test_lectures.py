import pytest

from hdcp.course.lectures import Lecture, read_lectures


def write_plan(folder, *lectures):
    for name in ("00_a.ipynb", "01_b.ipynb", "02_c.ipynb", "Untitled.ipynb"):
        (folder / name).touch()
    entries = [f'[[lecture]]\ntitle = "Über {len(numbers)}"\nnotebooks = {numbers}' for numbers in lectures]
    (folder / "lectures.toml").write_text("\n".join(entries), "utf-8")


def test_the_plan_decides_the_order(tmp_path):
    write_plan(tmp_path, ["02", "00"], ["01"])
    assert read_lectures(tmp_path) == [
        Lecture(1, "Über 2", (tmp_path / "02_c.ipynb", tmp_path / "00_a.ipynb")),
        Lecture(2, "Über 1", (tmp_path / "01_b.ipynb",)),
    ]


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (["02", "03"], "lists '03', which is no notebook's number"),
        ([2], 'lists 2, which .* like "05"'),
        (["02", "01"], "notebook 01 once, not 2 times"),
        ([], "notebook 02 once, not 0 times"),
    ],
)
def test_each_notebook_is_in_exactly_one_lecture(tmp_path, second, message):
    write_plan(tmp_path, ["00", "01"], second)
    with pytest.raises(ValueError, match=message):
        read_lectures(tmp_path)
