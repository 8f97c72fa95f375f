"""Any panel, saved in any mix of conventions, reads back exactly."""

import csv
import gzip
import io

import numpy as np
import pandas as pd
import pytest

from hdcp import read_panel

NAMES = ["north", "Zürich", "US$ rate", "a,b", "x;y", 'the "old" one', "=1+1", "<b>", "S&P 500", "7203.T"]
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y%m%d", "%b %d, %Y", "%Y-%m-%d 00:00:00-05:00"]
MARKS = [("", "."), (",", "."), ("'", "."), ("", ","), (".", ","), ("\u00a0", ",")]


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def random_panel(rng):
    T, d = pick(rng, [25, 60, 150]), int(rng.integers(1, 7))
    values = (rng.standard_normal((T, d)) * 10.0 ** rng.integers(0, 7, d)).round(2)
    values[rng.random((T, d)) < pick(rng, [0, 0.1])] = np.nan
    days = pd.bdate_range(pd.Timestamp("1990-01-01") + pd.Timedelta(days=rng.integers(12_000)), periods=T)
    return pd.DataFrame(
        values, days.rename("Date").as_unit("us"), rng.choice(NAMES, d, replace=False).tolist()
    )


def as_saved(panel, rng):
    (thousands, mark), date, gap = pick(rng, MARKS), pick(rng, DATES), pick(rng, ["", "NA", "#N/A", "null"])
    template, marks = pick(rng, ["{}", "{}", "${}", "{} €"]), {ord(","): thousands, ord("."): mark}
    rows = [
        [
            day.strftime(date),
            *(gap if np.isnan(x) else template.format(f"{x:,.2f}".translate(marks)) for x in row),
        ]
        for day, row in zip(panel.index, panel.to_numpy(), strict=True)
    ]
    rows = [["Date", *panel.columns], *rows[:: pick(rng, [1, -1])]]
    if rng.random() < 0.3:
        rows = [[i or "", *row] for i, row in enumerate(rows)]
    if rng.random() < 0.3:
        rows.insert(rng.integers(2, len(rows)), [])
    rows = [*pick(rng, [[], [["Report for 2024"], []]]), *rows, *pick(rng, [[], [["Source: our own data"]]])]
    indent, text = [""] * pick(rng, [0, 0, 2]), io.StringIO()
    quoting = pick(rng, [csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    writer = csv.writer(
        text, delimiter=pick(rng, ",;\t|"), quoting=quoting, lineterminator=pick(rng, ["\n", "\r\n"])
    )
    writer.writerows(indent + row for row in rows)
    data = text.getvalue().encode(pick(rng, ["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return gzip.compress(data) if rng.random() < 0.2 else data


@pytest.mark.parametrize("seed", range(100))
def test_round_trip(seed, saved):
    rng = np.random.default_rng(seed)
    panel = random_panel(rng)
    pd.testing.assert_frame_equal(
        read_panel(saved(as_saved(panel, rng))), panel, check_exact=True, check_freq=False
    )


def test_every_digit_survives(saved):
    rng = np.random.default_rng(0)
    panel = pd.DataFrame(rng.standard_normal((300, 4)) * [1, 1e-200, 1e200, 1e6], columns=list("abcd"))
    pd.testing.assert_frame_equal(read_panel(saved(panel.to_csv())), panel, check_exact=True)
