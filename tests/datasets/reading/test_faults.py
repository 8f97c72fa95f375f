"""Ambiguous and faulty files stop with the cause, and the option that the message names does settle them."""

import gzip
import io
import pickle
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

from hdcp import read_panel

TWICE = "Date,a\n2020-01-13,1\n2020-01-14,2\n2020-01-13,4\n"
EITHER_ORDER = "Date,a\n01/02/2020,1\n02/01/2020,2\n"


@pytest.mark.parametrize(
    ("content", "cause", "options", "values"),
    [
        (EITHER_ORDER, r"'01/02/2020'.*--date-order dmy \(date_order='dmy'\)", {"date_order": "dmy"}, [2, 1]),
        (EITHER_ORDER, "--date-order mdy", {"date_order": "mdy"}, [1, 2]),
        ("Date,a\n20-01-13,1\n20-01-14,2\n", "--date-order ymd", {"date_order": "ymd"}, [1, 2]),
        ('a\n"1,234"\n"2,500"\n', r"'1,234'.*--decimal \. \(decimal='\.'\)", {"decimal": "."}, [1234, 2500]),
        ("a\tb\n1,234\t7\n2,500\t5\n", "--decimal ,", {"decimal": ","}, [1.234, 2.5]),
        ("a;b\n1.234;7\n2.500;5\n", "'1.234', which is ambiguous", {"decimal": ","}, [1234, 2500]),
        ("1,5\n7,25\n3,5\n", "one number or several.*--sep", {"sep": ";"}, [1.5, 7.25, 3.5]),
        (TWICE, "Rows 2 and 4 .* 2020-01-13.*--duplicates", {"duplicates": "first"}, [1, 2]),
        (TWICE, "'last'", {"duplicates": "last"}, [4, 2]),
        (TWICE, "'mean'", {"duplicates": "mean"}, [2.5, 2]),
        (TWICE, "--no-time", {"time": False}, [1, 2, 4]),
        ("d,n,v\n2020-01-13,a,1\n2020-01-13,b,2\n2020-01-13,a,5\n", "for 'a'", {"duplicates": "mean"}, [3]),
        (
            "d,n,x,y\n2020-01-13,a,1,2\n2020-01-13,b,3,4\n2020-01-14,a,5,6\n",
            "long table.*--value",
            {"value": "y"},
            [2, 6],
        ),
        ("10,20\n0.5,1.5\n2.5,0.1\n", "Row 1 is ambiguous.*--header", {"header": True}, [0.5, 2.5]),
        ("10,20\n0.5,1.5\n2.5,0.1\n", "--no-header", {"header": False}, [10, 0.5, 2.5]),
        ("a,b\n1,2\n5,void\n3,4\n", "Row 3, column 'b' holds 'void'.*--columns", {"columns": "a"}, [1, 5, 3]),
        ("a,b\n1,2\n5,void\n3,4\n", "--na-values", {"na_values": ["void"]}, [1, 5, 3]),
        ("Prices\nx\n1.5\n2.5\n", "Row 2.*--skip-rows", {"skip_rows": 1}, [1.5, 2.5]),
        (
            "Date,a\n2020-01-13,1\n2020-01-14,2\n2020-01-15,3\n,6\n",
            "Row 5.*--skip-footer",
            {"skip_footer": 1},
            [1, 2, 3],
        ),
        ("a\n" + "1\n" * 600, "size limit of 0.001 MB.*--max-megabytes", {"max_megabytes": 1}, [1] * 600),
    ],
)
def test_the_named_option_settles_it(content, cause, options, values, saved):
    with pytest.raises(ValueError, match=cause):
        read_panel(saved(content), **({"max_megabytes": 0.001} if "max_megabytes" in options else {}))
    assert read_panel(saved(content), **options).iloc[:, 0].tolist() == values


def test_other_columns_settle_a_doubtful_mark(saved):
    assert read_panel(saved("a;b\n1.234;0,5\n2.500;1,25\n"))["a"].tolist() == [1234, 2500]
    assert read_panel(saved("a;b\n1.234;0.5\n2.500;1.25\n"))["a"].tolist() == [1.234, 2.5]


def test_one_late_date_settles_the_whole_column(saved):
    panel = read_panel(saved("Date,a\n01/02/2020,1\n02/02/2020,2\n13/02/2020,3\n"))
    assert list(panel.index.month) == [2, 2, 2]


def test_a_numeric_code_for_missing(saved):
    assert read_panel(saved("a\n1\n-999.0\n3\n"), na_values="-999")["a"].isna().tolist() == [
        False,
        True,
        False,
    ]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (",,\n,,\n", "empty"),
        ("Date,a,b\n", "no rows of numbers"),
        (bytes(range(256)) * 8, "binary"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", r"\.xls"),
        ("<!DOCTYPE html><p>404</p>", "web page"),
        (gzip.compress(b"a\n1\n" * 100, mtime=0)[:-12], "cut short"),
        (b"PK\x03\x04 torn", "not a readable xlsx"),
        (b"PAR1\x15 torn", "not a readable Parquet"),
        ("a,b\noops,1\n2,3\n4,5\n", "Row 2, column 'a' holds 'oops'"),
        ("a,b\n2,3\n4,5\n1,oops\n", "Row 4, column 'b' holds 'oops'"),
        ("Date,a\n2020-01-13,oops\n2020-01-14,1\n2020-01-15,2\n", "Row 2, column 'a' holds 'oops'"),
        ("Date,a\n2020-01-13,1\n2020-01-14,2\n2020-01-15,oops\n", "Row 4, column 'a' holds 'oops'"),
        ("x\noops\n1\n2\n", "Row 2, column 'x' holds 'oops'"),
        ("x\n1\n2\noops\n", "Row 4, column 'x' holds 'oops'"),
        ("a,b\n" + "1,2\n" * 300 + "1,oops\n" + "1,2\n" * 300, "Row 302, column 'b'"),
        ("a,b\n" + "1,2\n\n" * 300 + "1,oops\n1,2\n", "Row 602, column 'b'"),
        ("a,b\n1,2\n3,12O\n4,5\n", "Row 3, column 'b' holds '12O'"),
        ("a,b\n1,2\n3,S\n4,M\n5,1\n", "--na-values S M "),
        ("n,2020-01-01,2020-02-30,2020-03-01\na,1,2,4\n", "header of column 3 holds '2020-02-30'"),
        ("a,b\n1,2\n3,inf\n4,5\n", "Row 3, column 'b' .* not finite"),
        ("a;b\n1,5;2\n2,5;3\n3.5;4\n", "Row 4, column 'a' .* decimal mark ','"),
        ("Date,a\n2020-01-13,1\n2020-02-30,2\n2020-03-01,2\n", "Row 3, column 'Date' .* not a date"),
        ("Date,a\n2020-01-13,1\n2020-01-14,2\n2020-O1-15,2\n", "Row 4, column 'Date' .* not a date"),
        ("Date,a\n2020-O1-13,1\n2020-01-14,2\n2020-01-15,2\n", "Row 2, column 'Date' .* not a date"),
        ("Date,a\n13/01/2020,1\n01/14/2020,2\n", "not a date"),
        ("Date,a\n2020-01-13,1,5\n2020-01-14,2,5\n", "Row 2 has 3 cells but the header has 2"),
        ('a,b\n1,"open\n2,x\n3,y\n', "Row 2 has a quotation mark"),
    ],
    ids=lambda value: repr(value[:30]),
)
def test_faults_name_the_file_and_the_cause(content, cause, saved):
    with pytest.raises(ValueError, match=rf"data\.csv: .*{cause}"):
        read_panel(saved(content))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": ["c"]}, "names 'c'.*Found 'a', 'b'"),
        ({"time": "c"}, "--time c"),
        ({"sheet": "one"}, "does not apply"),
        ({"encoding": "rot13"}, "unknown"),
        ({"header": 0}, "True or False"),
        ({"date_order": "ydm"}, "must be one of"),
    ],
)
def test_bad_options(options, cause, saved):
    with pytest.raises(ValueError, match=cause):
        read_panel(saved("a,b\n1,2\n5,3\n"), **options)


def test_paths(tmp_path, saved):
    with pytest.raises(FileNotFoundError, match=r"absent\.csv"):
        read_panel(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match="folder"):
        read_panel(tmp_path)
    with pytest.raises(ValueError, match="Only local files"):
        read_panel(saved("a\n1\n").as_uri())


def test_files_that_cannot_be_joined(saved):
    days = saved("Date,a\n2020-01-13,1\n", "days.csv")
    with pytest.raises(ValueError, match=r"bare\.csv has no dates"):
        read_panel([days, saved("b\n1\n5\n", "bare.csv")])
    with pytest.raises(ValueError, match="measure time differently"):
        read_panel([days, saved("Date,b\n2020Q1,1\n", "quarters.csv")])


def test_two_sheets_of_numbers(tmp_path):
    with pd.ExcelWriter(tmp_path / "x.xlsx") as book:
        for name, values in {"old": [1, 5, 2], "new": [7, 3, 8]}.items():
            pd.DataFrame({"a": values}).to_excel(book, sheet_name=name, index=False)
    with pytest.raises(ValueError, match=r"'old', 'new'.*--sheet"):
        read_panel(tmp_path / "x.xlsx")
    assert read_panel(tmp_path / "x.xlsx", sheet="new")["a"].tolist() == [7, 3, 8]


class Tripwire:
    def __reduce__(self):
        return pytest.fail, ("The file was unpickled.",)


def test_nothing_is_unpickled(saved, tmp_path):
    np.save(tmp_path / "x.npy", np.array([Tripwire()]))
    with pytest.raises(ValueError, match="npy file of numbers"):
        read_panel(tmp_path / "x.npy")
    with pytest.raises(ValueError, match="pickle"):
        read_panel(saved(pickle.dumps(Tripwire())))


def packed_workbook():
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", " " * 2_000_000)
    return file.getvalue()


def sparse_workbook():
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = 1
    book.save(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    "make",
    [
        lambda: gzip.compress(b"1,2\n" * 500_000),
        packed_workbook,
        sparse_workbook,
        lambda: pd.DataFrame(np.zeros((100_000, 2))).rename(columns=str).to_parquet(),
        lambda: pd.DataFrame({"a": ["x" * 10_000] * 200}).to_parquet(),
        lambda: "1;" * 5000 + "\n" + "1;2\n" * 5000,
        lambda: "t,name,v\n" + "".join(f"{1000 + i // 2},n{i % 700},0.5\n" for i in range(1500)),
    ],
)
def test_a_small_file_that_expands_past_the_limit(make, saved):
    content = make()
    assert len(content) < 100_000
    with pytest.raises(ValueError, match=r"size limit of 1 MB.*--max-megabytes"):
        read_panel(saved(content), max_megabytes=1)
