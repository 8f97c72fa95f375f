"""A file as people save it gives the same panel as a clean one."""

import gzip
import io
import sys
from datetime import datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest

from hdcp import read_panel

DAYS = pd.to_datetime(["2020-01-10", "2020-01-13", "2020-02-03", "2020-03-31"]).as_unit("us")
VALUES = [[1234.5, -0.25], [1250.75, 0.5], [987.0, 1.125], [1100200.25, -3.0]]
CLEAN = pd.DataFrame(VALUES, DAYS.rename("Date"), ["Zürich", "b"])


def text(date="%Y-%m-%d", number=repr, sep=",", header=("Date", "Zürich", "b")):
    rows = [[day.strftime(date), *map(number, row)] for day, row in zip(DAYS, VALUES, strict=True)]
    rows = [header, *rows] if header else rows
    return "".join(sep.join(f'"{cell}"' if sep in cell else cell for cell in row) + "\n" for row in rows)


def grouped(thousands, mark):
    return lambda value: f"{value:,}".translate({ord(","): thousands, ord("."): mark})


def assert_clean(panel):
    pd.testing.assert_frame_equal(panel, CLEAN, check_exact=True)


LINES = text().splitlines(keepends=True)
FORMS = {
    "clean": text(),
    **{name: text().encode(name) for name in ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]},
    **{f"separator {sep!r}": text(sep=sep) for sep in "\t;| "},
    **{f"line end {end!r}": text().replace("\n", end) for end in ["\r\n", "\r", "\r\r\n"]},
    **{f"thousands {mark!r}": text(number=grouped(mark, ".")) for mark in ",'’ \u00a0\u202f\u2009"},
    **{f"comma, thousands {mark!r}": text(number=grouped(mark, ","), sep=";") for mark in ["", ".", " "]},
    **{
        form: text(date=form)
        for form in [
            *["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y/%m/%d", "%Y%m%d", "%d/%m/%y", "%m-%d-%y", "%d-%b-%y"],
            *["%b %d, %Y", "%d %B %Y", "%A, %B %d, %Y", "%d%b%Y", "%Y-%m-%dT00:00:00", "%d/%m/%Y 00:00"],
            *["%Y-%m-%d 00:00:00+09:00", "%Y-%m-%dT00:00:00.000Z", "%m/%d/%Y 12:00:00 AM", "%Y年%m月%d日"],
        ]
    },
    "German months": text(date="%d. %b %Y").replace("Mar", "März"),
    "printed by pandas": CLEAN.to_string(),
    "named zone": text(date="%Y-%m-%d 00:00 EST"),
    "gzip": gzip.compress(text().encode()),
    "sep= line": "sep=^\n" + text(sep="^"),
    "quoted decimal commas": text(number=grouped("", ",")),
    "padded": text().replace(",", " , "),
    "dollars": text(number=lambda value: f"${value:,}"),
    "euros": text(number=lambda value: grouped(".", ",")(value) + " €", sep=";").encode("cp1252"),
    "currency code": text(number=lambda value: f"CHF {value}"),
    "percent": text(number=lambda value: f"{100 * value}%"),
    "accounting": text(number=lambda value: f"(${-value})" if value < 0 else f"${value}"),
    "true minus": text(number=lambda value: repr(value).replace("-", "−")),
    **{f"flag {flag}": text(number=f"{{}}{flag}".format) for flag in ["*", "#", " **", " p", "(P)"]},
    "exponents": text(number=lambda value: f"{value:.10E}"),
    "titles": "Prices; 2020, first quarter\nExported,2020-04-01\nRows,4\n\n" + text(),
    "padded title": "Prices,,\n,,\n" + text(),
    "units": "".join([LINES[0], ",CHF,%\n", *LINES[1:]]),
    "not at A1": ",,,,\n" + "".join(f",,{line}" for line in LINES),
    "trailing separators": text().replace("\n", ",\n"),
    "blank rows": "\n,,\n".join(LINES),
    "footers": text() + "Total,1103672.5,-1.625\n\nSource: our own, 2020\n",
    "comment": "".join([*LINES[:3], "# new sensor\n", *LINES[3:]]),
    "pasted twice": "".join([*LINES[:3], LINES[0], *LINES[3:]]),
    "newest first": "".join([LINES[0], *LINES[:0:-1]]),
    "shuffled": "".join(LINES[i] for i in (0, 3, 1, 4, 2)),
    "pandas row numbers": CLEAN.reset_index().to_csv(),
    "filtered row numbers": CLEAN.reset_index().set_axis([7, 2, 30, 11]).to_csv(),
    "R write.csv": "".join(f'"{i or ""}",{line}' for i, line in enumerate(LINES)),
    "R write.table": "".join(f'"{i}",{line}' if i else line for i, line in enumerate(LINES)),
    "remarks": CLEAN.assign(remark=["", "two\nlines", "a; b", ""]).to_csv(),
    "long": CLEAN.rename_axis(columns="name").stack().rename("value").to_csv(),
    "long by name": CLEAN.reset_index().melt("Date")[["variable", "Date", "value"]].to_csv(index=False),
}


@pytest.mark.parametrize("form", FORMS)
def test_text(form, saved):
    assert_clean(read_panel(saved(FORMS[form])))


@pytest.mark.parametrize(
    ("form", "said"),
    [
        ("titles", "3 rows above the table"),
        ("footers", "2 rows below the table"),
        ("blank rows", "6 blank lines"),
        ("comment", "# new sensor"),
        ("newest first", "newest first"),
        ("shuffled", "out of order"),
        ("remarks", "as text: 'remark'"),
        ("R write.csv", "row numbers"),
        ("cp1252", "cp1252"),
        ("percent", "5% is 0.05"),
        ("long", "long table"),
    ],
)
def test_nothing_is_silent(form, said, saved):
    (note,) = read_panel(saved(FORMS[form])).attrs["notes"]
    assert said in note


def test_a_clean_file_has_no_notes(saved):
    assert read_panel(saved(text())).attrs["notes"] == []


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(FORMS["gzip"])))
    assert_clean(read_panel("-"))


@pytest.mark.parametrize(
    ("name", "page"), [("Курс доллара США", "cp1251"), ("日経平均株価の終値", "cp932"), ("Société", "cp1252")]
)
def test_code_pages(name, page, saved):
    assert read_panel(saved(text(header=("Date", name, "b")).encode(page))).columns[0] == name


def test_a_stray_byte_does_not_garble_the_rest(saved):
    content = text(header=("Date", "Zürich à Genève", "b")).encode().replace(b",b", b",\xe9")
    assert list(read_panel(saved(content))) == ["Zürich à Genève", "é"]


@pytest.mark.parametrize("indexed", [True, False])
def test_parquet(indexed, tmp_path):
    (CLEAN if indexed else CLEAN.reset_index()).to_parquet(tmp_path / "no extension")
    assert_clean(read_panel(tmp_path / "no extension"))


@pytest.mark.parametrize("array", [np.array(VALUES), np.array(VALUES, ">f8", order="F"), np.array([3, 1, 4])])
def test_npy(array, tmp_path):
    np.save(tmp_path / "x.npy", array)
    assert read_panel(tmp_path / "x.npy").to_numpy().tolist() == array.reshape(len(array), -1).tolist()


def test_a_workbook_with_a_title_an_offset_and_a_cover_sheet(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = "Read me"
    sheet = book.create_sheet("prices")
    rows = [["Quarterly report"], [], [None, "Date", "Zürich", "b"]]
    for row in rows + [[None, day, *values] for day, values in zip(DAYS, VALUES, strict=True)]:
        sheet.append(row)
    book.save(tmp_path / "x.xlsx")
    assert_clean(read_panel(tmp_path / "x.xlsx"))


def test_a_workbooks_numbers_are_never_ambiguous(tmp_path):
    pd.DataFrame({"a": [1.234, 567, 2.345]}).to_excel(tmp_path / "x.xlsx", index=False)
    assert read_panel(tmp_path / "x.xlsx")["a"].tolist() == [1.234, 567, 2.345]


@pytest.mark.parametrize(
    "gap", ["", "NA", "N/A", "#N/A", "NaN", "null", "n.a.", "None", ".", "-", "?", "***", "-----"]
)
@pytest.mark.parametrize("row", [0, 3])
def test_gaps_stay(gap, row, saved):
    panel = read_panel(saved(text().replace(repr(VALUES[row][0]), gap)))
    assert np.argwhere(panel.isna()).tolist() == [[row, 0]]


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("0.5,1.5,2.5\n3.5,-1,0.25\n7.5,0.1,0.2\n", ["1", "2", "3"]),
        ("0,1,2\n0.5,1.5,2.5\n3.5,-1,0.25\n7.5,0.1,0.2\n", ["0", "1", "2"]),
        ("14,3,57\n0.5,1.5,2.5\n3.5,-1,0.25\n7.5,0.1,0.2\n", ["14", "3", "57"]),
        (",0,1,2\n0,0.5,1.5,2.5\n1,3.5,-1,0.25\n2,7.5,0.1,0.2\n", ["0", "1", "2"]),
        ("t,4,5,6\n1,0.5,1.5,2.5\n2,3.5,-1,0.25\n3,7.5,0.1,0.2\n", ["4", "5", "6"]),
        ("# a b c\n0.5 1.5 2.5\n3.5  -1 0.25\n 7.5 0.1 0.2\n", ["a", "b", "c"]),
        ("1M,3M,10Y\n0.5,1.5,2.5\n3.5,-1,0.25\n7.5,0.1,0.2\n", ["1M", "3M", "10Y"]),
        ("a,a,b\n0.5,1.5,2.5\n3.5,-1,0.25\n7.5,0.1,0.2\n", ["a (1)", "a (2)", "b"]),
        ("a,b,c\n0.5,1.5,2.5\n3.5,-1,0.25\n7.5,0.1,0.2\nMean of 3 rows\n", ["a", "b", "c"]),
    ],
)
def test_headers_without_dates(content, names, saved):
    panel = read_panel(saved(content))
    assert list(panel) == names
    assert panel.to_numpy().tolist() == [[0.5, 1.5, 2.5], [3.5, -1, 0.25], [7.5, 0.1, 0.2]]


@pytest.mark.parametrize(
    "content",
    [
        "1.5\n2.25\n-3\n",
        "x\n1,5\n2,25\n-3\n",
        "x,\n1.5,\n2.25,\n-3,\n",
        "my value\n1.5\n2.25\n-3",
        "0\n1.5\n2.25\n-3.0\n",
        ",x\n0,1.5\n1,2.25\n2,-3\n",
    ],
)
def test_one_series(content, saved):
    assert read_panel(saved(content)).to_numpy().tolist() == [[1.5], [2.25], [-3]]


@pytest.mark.parametrize(
    ("name", "cells", "labels"),
    [
        ("Year", ["1999", "2000", "2002"], ["1999", "2000", "2002"]),
        ("when", ["1999", "2000", "2001"], ["1999", "2000", "2001"]),
        ("q", ["1999Q4", "2000-Q1", "Q2 2000"], ["1999Q4", "2000Q1", "2000Q2"]),
        ("Year,Quarter", ["1999,4", "2000,1", "2000,2"], ["1999Q4", "2000Q1", "2000Q2"]),
        ("m", ["1999-12", "Jan 2000", "2000M02"], ["1999-12", "2000-01", "2000-02"]),
        ("", ["199912", "200001", "200002"], ["1999-12", "2000-01", "2000-02"]),
        ("Year,Month", ["1999,Dec", "2000,Jan", "2000,Feb"], ["1999-12", "2000-01", "2000-02"]),
        ("Date", ["43831", "43832", "43833"], ["2020-01-01", "2020-01-02", "2020-01-03"]),
        ("timestamp", ["1577836800", "1577923200", "1578009600"], ["2020-01-01", "2020-01-02", "2020-01-03"]),
        ("Time (s)", ["0.5", "0.75", "2.5"], ["0.5", "0.75", "2.5"]),
        ("Time", ["9:30", "10:00", "1:15 PM"], ["09:30:00", "10:00:00", "13:15:00"]),
        (
            "Date,Time",
            ["2020-01-01,09:30", "2020-01-01,16:00", "2020-01-02,09:30"],
            ["2020-01-01 09:30:00", "2020-01-01 16:00:00", "2020-01-02 09:30:00"],
        ),
        (
            "clocks go back",
            ["2020-10-25T02:30+02:00", "2020-10-25T02:00+01:00", "2020-10-25T02:30+01:00"],
            ["2020-10-25 00:30:00+00:00", "2020-10-25 01:00:00+00:00", "2020-10-25 01:30:00+00:00"],
        ),
    ],
)
def test_time_is_the_index_and_runs_forward(name, cells, labels, saved):
    rows = [f"{cell},{value}\n" for cell, value in zip(cells, [0.5, 2.5, 1.5], strict=True)]
    panel = read_panel(saved("".join([f"{name},x\n", *reversed(rows)])))
    assert panel.to_dict("list") == {"x": [0.5, 2.5, 1.5]}
    assert panel.index.astype(str).tolist() == labels


def test_an_unnamed_row_count_is_no_series_but_a_temperature_called_t_is(saved):
    values = np.random.default_rng(0).normal(size=12).round(2)
    panel = read_panel(saved("T,serial\n" + "".join(f"{x},{i + 501}\n" for i, x in enumerate(values))))
    assert panel.to_dict("list") == {"T": values.tolist()}


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("Date,Open,High,Low,Close,Adj Close,Volume", "ACME"),
        ("Date,Open,High,Low,Volume,Close/Last,Change %", "ACME"),
        ("Datum,Erster,Hoch,Tief,Stücke,Schlusskurs,Volumen", "ACME"),
        ("Date,Open,High,Low,Vol.,Price,Change %", "ACME"),
        ("Index,X.Open,X.High,X.Low,X.Close,X.Adjusted,X.Volume", "X"),
        ("Price,Open,High,Low,Close,Adj Close,Volume\nTicker,^X,^X,^X,^X,^X,^X\nDate,,,,,,", "^X"),
    ],
)
def test_a_price_export_is_its_adjusted_close(header, name, saved):
    content = f"{header}\n2020-01-13,5,6,4,5.5,5.25,900\n2020-01-14,6,7,5,6.5,6.25\n"
    panel = read_panel(saved(content, "ACME.csv"))
    assert panel.to_dict("list") == {name: [5.25, 6.25]}
    assert "price export" in panel.attrs["notes"][0]


def test_another_field_of_an_export_can_be_asked_for(saved):
    path = saved(
        "Date,Open,High,Low,Close,Vol.\n2020-01-13,5,6,4,5.5,1.5M\n2020-01-14,6,7,5,6.5,2K\n", "A.csv"
    )
    assert read_panel(path, columns=["Vol.", "Open"]).to_dict("list") == {
        "Vol.": [1.5e6, 2e3],
        "Open": [5, 6],
    }
    assert read_panel(path, value="Low").to_dict("list") == {"A": [4, 5]}


def test_a_long_export_of_several_shares(saved):
    rows = [
        f"2020-01-{day},{name},1,9,1,{close}\n"
        for day, name, close in [(13, "A", 2), (13, "B", 3), (14, "B", 4)]
    ]
    panel = read_panel(saved("".join(["date,ticker,open,high,low,close\n", *rows])))
    np.testing.assert_array_equal(panel[["A", "B"]], [[2, 3], [np.nan, 4]])


@pytest.mark.parametrize("save", ["to_csv", "to_excel", "to_parquet"])
def test_an_export_of_several_shares_with_two_header_rows(save, tmp_path):
    fields = {"Open": CLEAN + 1, "High": CLEAN + 2, "Low": CLEAN - 1, "Close": CLEAN}
    getattr(pd.concat(fields, axis=1, names=["Price", "Ticker"]), save)(tmp_path / "x.xlsx")
    assert_clean(read_panel(tmp_path / "x.xlsx"))
    assert_clean(read_panel(tmp_path / "x.xlsx", value="Open") - 1)


def test_a_flag_leaves_a_suffix_and_a_trailing_minus_their_meaning(saved):
    assert read_panel(saved("a\n1.5M\n12-\n3*\n2K#\n"))["a"].tolist() == [1.5e6, -12, 3, 2000]


def test_files_join_on_their_dates(saved):
    east = saved("Date,Close\n2020-01-13T15:00+09:00,1\n2020-01-14T15:00+09:00,2\n", "east.csv")
    west = saved("Date;Close\n15.01.2020;3,5\n14.01.2020;4,5\n", "west.csv")
    panel = read_panel([east, west])
    assert list(panel) == ["east", "west"]
    assert list(panel.index) == [datetime(2020, 1, day) for day in (13, 14, 15)]
    np.testing.assert_array_equal(panel, [[1, np.nan], [2, 4.5], [np.nan, 3.5]])
    assert read_panel([east, west], columns="west")["west"].tolist() == [4.5, 3.5]
