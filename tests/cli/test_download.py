import pytest

from hdcp.cli import main
from tests.datasets.canned_yahoo import canned_yahoo  # noqa: F401


@pytest.fixture
def out(tmp_path):
    return tmp_path / "closes.csv"


def test_the_default_is_the_papers_six_indices_in_2015(yahoo, out, capsys):
    del yahoo.closes["^N225"]["2015-12-31"]
    assert main(["download", "--out", str(out)]) == 0
    assert out.read_text().splitlines() == [
        "Date,FTSE,NASDAQ,DAX,NIKKEI,HANGSENG,CAC",
        "2015-01-05" + ",100.25" * 6,
        "2015-01-06" + ",101.5" * 6,
        "2015-12-31,103.0,103.0,103.0,,103.0,103.0",
    ]
    assert "6 series, 3 days, 2 with every price" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "days"),
    [
        (["--start", "2015-06-01"], ["2015-12-31", "2016-01-04"]),
        (["--end", "2016-03-01"], ["2016-01-04"]),
        (["--start", "2014-12-31", "--end", "2015-01-05"], ["2014-12-31", "2015-01-05"]),
    ],
)
def test_the_span_follows_the_options(out, options, days):
    assert main(["download", "^HSI", *options, "--out", str(out)]) == 0
    header, *rows = out.read_text().splitlines()
    assert header == "Date,^HSI"
    assert [row[:10] for row in rows] == days


@pytest.mark.parametrize(
    ("fault", "code"), [((429, "Too Many Requests"), 2), ((200, ""), 2), (KeyboardInterrupt(), 130)]
)
def test_a_failure_on_the_last_ticker_leaves_the_old_file_whole(yahoo, out, fault, code):
    out.write_text("good data")
    yahoo.fault, yahoo.fault_at = fault, "^FCHI"
    assert main(["download", "--out", str(out)]) == code
    assert out.read_text() == "good data"
    assert list(out.parent.iterdir()) == [out]


@pytest.mark.parametrize(("name", "message"), [("absent/a.csv", "Cannot write"), ("a.xlsx", ".csv file")])
def test_a_bad_output_path_costs_no_download(yahoo, tmp_path, capsys, name, message):
    assert main(["download", "--out", str(tmp_path / name)]) == 2
    assert message in capsys.readouterr().err
    assert yahoo.urls == []


def test_a_date_must_be_iso(out, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(["download", "--start", "1/2/2015", "--out", str(out)])
    assert "'1/2/2015' is not a date" in capsys.readouterr().err
