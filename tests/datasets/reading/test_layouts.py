"""One invented panel in the layouts of public data sets: each must give back its values, names and times."""

import numpy as np
import pandas as pd
import pytest

from hdcp import read_panel

T = 30
VALUES = np.random.default_rng(0).normal(20, 3, (T, 2)).round(2)
YEARS = pd.period_range("1990", periods=T, freq="Y")
QUARTERS = pd.period_range("1990Q2", periods=T, freq="Q")
MONTHS = pd.period_range("1990-03", periods=T, freq="M")
FIRSTS = MONTHS.to_timestamp()
DAYS = pd.date_range("2020-01-22", periods=T)
HOURS = pd.date_range("2019-03-13 18:00", periods=T, freq="h")
MINUTES = pd.date_range("2019-12-31 22:00", periods=T, freq="10min")
UNLABELLED = pd.RangeIndex(T)


def down(times, template):
    """A line for each time. The template takes strftime's codes, {a}, {b}, {i} from 1, and {decimal}."""
    lines = []
    for i, (time, (a, b)) in enumerate(zip(times, VALUES, strict=True), 1):
        decimal = time.year + (time.month - 0.5) / 12
        lines.append(time.strftime(template).format(a=a, b=b, i=i, t=time, decimal=f"{decimal:.4f}") + "\n")
    return "".join(lines)


def across(times, header, template, first, second, sep=","):
    rows = [
        [header, *(template.format(t=time) for time in times)],
        [first, *VALUES[:, 0]],
        [second, *VALUES[:, 1]],
    ]
    return "".join(sep.join(map(str, row)) + "\n" for row in rows)


def assert_read(panel, index, names):
    assert list(panel) == list(names)
    assert panel.index.astype(str).tolist() == index.astype(str).tolist()
    np.testing.assert_array_equal(panel, VALUES)


WORLD_BANK = '"Data Source","Invented",\n\n"Last Updated Date","2021-03-04",\n\n' + across(
    YEARS, "Country Name,Country Code,Indicator Name", "{t}", "a,AAA,Growth", "b,BBB,Growth"
)
ACROSS = {
    "World Bank": (WORLD_BANK.replace("\n", ",\n"), YEARS, "ab"),
    "World Bank, one country": (across(YEARS, "Country,Indicator", "{t}", "X,a", "X,b"), YEARS, "ab"),
    "countries without values": (
        WORLD_BANK.replace("\na,", f"\ny,YYY,Growth{',' * T}\nz,ZZZ,Growth{',' * T}\na,"),
        YEARS,
        "ab",
    ),
    "DataBank": (
        across(YEARS, "Series,Country", "{t} [YR{t}]", "x,a", "x,b") + ",,\nLast Updated: 2021\n",
        YEARS,
        "ab",
    ),
    "FAO": (across(YEARS, "Area Code,Area,Unit", "Y{t}", "4,a,t", "8,b,t"), YEARS, "ab"),
    "Johns Hopkins": (
        across(DAYS, "Province,Country,Lat,Long", "{t.month}/{t.day}/20", ",a,1.5,-7.25", "north,b,3.5,2.5"),
        DAYS,
        "ab",
    ),
    "written by R": (across(DAYS, '"",Country', "X{t.month}.{t.day}.20", "1,a", "2,b"), DAYS, "ab"),
    "Eurostat": (
        across(QUARTERS, "freq,geo\\TIME_PERIOD", "{t.year}-Q{t.quarter} ", "Q,a", "Q,b", "\t").replace(
            "\nQ,b", " p\nQ,b"
        ),
        QUARTERS,
        ["Q,a", "Q,b"],
    ),
    "Zillow": (across(DAYS, "RegionID,Rank,RegionName", "{t:%Y-%m-%d}", "91,0,a", "17,1,b"), DAYS, "ab"),
    "turned by pandas": (across(MONTHS, "Date", "{t}", "a", "b"), MONTHS, "ab"),
    "compact months": (across(MONTHS, "", "{t.year}{t.month:02}", "a", "b"), MONTHS, "ab"),
    "numbered shops": (across(YEARS, "shop", "{t}", "7", "3"), YEARS, "73"),
    "no names": (across(YEARS, "", "{t}", "", ""), YEARS, "12"),
    "a second table": (WORLD_BANK + "\nLevels\n" + WORLD_BANK[WORLD_BANK.index("Country") :], YEARS, "ab"),
}


@pytest.mark.parametrize("layout", ACROSS)
def test_time_across_is_turned_and_noted(layout, saved):
    content, index, names = ACROSS[layout]
    panel = read_panel(saved(content))
    assert_read(panel, index, names)
    assert "--no-transpose" in " ".join(panel.attrs["notes"])


def test_rows_may_need_two_columns_for_a_name(saved):
    header, first, second = ACROSS["Johns Hopkins"][0].splitlines(keepends=True)
    panel = read_panel(saved("".join([header, first, second, second.replace("north", "south")])))
    assert list(panel) == ["a", "north b", "south b"]


def test_whole_numbers_under_a_few_years_newest_first(saved):
    panel = read_panel(saved("shop,2003,2002,2001\na,5,7,2\nb,1,2,3\nc,9,4,4\nd,1,1,6\n"))
    assert panel.to_dict("list") == {"a": [2, 7, 5], "b": [3, 2, 1], "c": [4, 4, 9], "d": [6, 1, 1]}


@pytest.mark.parametrize("options", [{"transpose": False}, {"time": False}])
def test_an_option_forbids_the_turn(options, saved):
    panel = read_panel(saved(WORLD_BANK), **options)
    assert list(panel) == list(map(str, YEARS))
    np.testing.assert_array_equal(panel.T, VALUES)


def test_a_faulty_row_of_a_turned_table_can_be_left_out(saved):
    path = saved(WORLD_BANK + "c,CCC,Growth,oops" + ",1.5" * (T - 1))
    with pytest.raises(ValueError, match=r"Row 8, column '1990' holds 'oops'.*--columns"):
        read_panel(path)
    assert_read(read_panel(path, columns=["a", "b"]), YEARS, "ab")


def test_an_option_asks_for_the_turn(saved):
    path = saved(across(range(T), "gene", "visit {t}", "a", "b"))
    assert read_panel(path).shape == (2, T)
    assert_read(read_panel(path, transpose=True), UNLABELLED, "ab")
    assert list(read_panel(path, transpose=True, columns="b")) == ["b"]


@pytest.mark.parametrize("first", ["Date,%Y-%m-%d", "day,{i}"])
def test_years_may_name_series_if_time_runs_down(first, saved):
    name, template = first.split(",")
    panel = read_panel(saved(f"{name},2018,2019,2020\n" + down(DAYS, template + ",{a},{b},{a}")))
    assert list(panel) == ["2018", "2019", "2020"]


FRENCH = "Made up, with care, in 2021.\nA gap is -99.99.\n\n  By month\n,a,b\n" + down(
    MONTHS, "%Y%m,  {a},  {b}"
)
MET_OFFICE = (
    "Sometown\nLocation 4509E 2072N, 63 metres\nA star marks an estimate.\nNo more to say\n"
    "   yyyy  mm   a    b\n            degC   mm\n"
    + down(MONTHS, "   %Y  {t.month}  {a}*  {b}#")[:-1]
    + "  Provisional\nSite closed\n"
)
DATED = "Date,a,b\n" + down(DAYS, "%Y-%m-%d,{a},{b}")
BARE = "a,b\n" + down(DAYS, "{a},{b}")
DOWN = {
    "NOAA": ("# a, b\n#\nyear,month,decimal date,a,b\n" + down(MONTHS, "%Y,%m,{decimal},{a},{b}"), MONTHS),
    "decimal years of any name": ("Date,frac,a,b\n" + down(FIRSTS, "%Y-%m-%d,{decimal},{a},{b}"), FIRSTS),
    "NOAA buoy": (
        "#YY  MM DD hh mm a b\n#yr  mo dy hr mn m/s m/s\n" + down(MINUTES, "%Y %m %d %H %M {a} {b}"),
        MINUTES,
    ),
    "El Niño": (" YR   MON  a   b\n" + down(MONTHS, "%Y  {t.month}  {a}  {b}"), MONTHS),
    "sea ice": ("Year, Month, Day, a, b\nYYYY, MM, DD, km, km\n" + down(DAYS, "%Y, %m, %d, {a}, {b}"), DAYS),
    "NASA POWER": (
        "-BEGIN-\nLatitude 5\n-END-\nYEAR,MO,DY,HR,a,b\n" + down(HOURS, "%Y,%m,%d,%H,{a},{b}"),
        HOURS,
    ),
    "day of the year": ("YEAR,DOY,a,b\n" + down(DAYS, "%Y,%j,{a},{b}"), UNLABELLED),
    "two-digit years": ("yy,mm,dd,a,b\n" + down(DAYS, "%y,%m,%d,{a},{b}"), DAYS),
    "UCI Beijing": (
        "No,year,month,day,hour,a,b,wind\n" + down(HOURS, "{i},%Y,%m,%d,{t.hour},{a},{b},NW"),
        HOURS,
    ),
    "UCI air quality": (
        "Date;Time;a;b;;\n"
        + down(HOURS, "%d/%m/%Y;%H:%M:%S;{a};{b};;").replace(".", ",").replace(":", ".")
        + ";;;;;\n",
        HOURS,
    ),
    "UCI bikes": (
        "instant,dteday,yr,mnth,hr,weekday,a,b\n" + down(HOURS, "{i},%Y-%m-%d,0,%m,%H,%w,{a},{b}"),
        HOURS,
    ),
    "KNMI": ("# STN,YYYYMMDD,HH,a,b\n".replace("STN,", "") + down(HOURS, "%Y%m%d,%H,{a},{b}"), HOURS),
    "dots without seconds": ("Datum;Zeit;a;b\n" + down(MINUTES, "%d.%m.%Y;%H.%M;{a};{b}"), MINUTES),
    "dots without names": ("x,y,a,b\n" + down(HOURS, "%H.%M.%S,%Y-%m-%d,{a},{b}"), HOURS),
    "dots in the date's cell": ("t;a;b\n" + down(MINUTES, "%d.%m.%Y %H.%M;{a};{b}"), MINUTES),
    "dots alone": (
        "Time,a,b\n" + down(MINUTES - pd.Timedelta(hours=9), "%H.%M.%S,{a},{b}"),
        pd.Index((MINUTES - pd.Timedelta(hours=9)).time),
    ),
    "clock past midnight": ("Time,a,b\n" + down(MINUTES, "%H:%M,{a},{b}"), UNLABELLED),
    "no year": ("a,b,Month,Day\n" + down(DAYS, "{a},{b},%m,%d"), UNLABELLED),
    "day of the month": ("day,a,b\n" + down(DAYS, "%d,{a},{b}"), UNLABELLED),
    "weeks": (
        "YEAR,WEEK,a,b\n" + down(pd.date_range("2019-10-07", periods=T, freq="7D"), "%G,%V,{a},{b}"),
        UNLABELLED,
    ),
    "hhmm": ("Date,Time,a,b\n" + down(HOURS, "%Y-%m-%d,%H%M,{a},{b}"), UNLABELLED),
    "yy-mm-dd": (
        "Date,a,b\n" + down(FIRSTS + pd.DateOffset(years=23), "%y-%m-%d,{a},{b}"),
        FIRSTS + pd.DateOffset(years=23),
    ),
    "yy/mm/dd": (
        "Date,a,b\n" + down(FIRSTS + pd.DateOffset(years=23), "%y/%m/%d,{a},{b}"),
        FIRSTS + pd.DateOffset(years=23),
    ),
    "first of the month, day first": ("Date,a,b\n" + down(FIRSTS, "%d/%m/%Y,{a},{b}"), FIRSTS),
    "from 49 to 51": ("Month,a,b\n" + down(MONTHS - 41 * 12, "%b-%y,{a},{b}"), MONTHS - 41 * 12),
    "FRED-MD": ("sasdate,a,b\nTransform:,5,2\n" + down(FIRSTS, "{t.month}/1/%Y,{a},{b}"), FIRSTS),
    "FRED-QD": ("sasdate,a,b\nfactors,1,0\ntransform,5,2\n" + down(FIRSTS, "%m/%d/%Y,{a},{b}"), FIRSTS),
    "codes over years": ("Year,a,b\ncode,5,2\n" + down(YEARS, "%Y,{a},{b}"), YEARS),
    "codes without a label": ("Year,a,b\n,5,2\n" + down(YEARS, "%Y,{a},{b}"), YEARS),
    "dashes for units": ("year,month,day,a,b\n-,-,-,-,-\n" + down(DAYS, "%Y,%m,%d,{a},{b}"), DAYS),
    "USGS": (
        "# note\nagency\tdatetime\ta\tb\n5s\t20d\t14n\t10n\n" + down(DAYS, "USGS\t%Y-%m-%d\t{a}\t{b}"),
        DAYS,
    ),
    "Met Office": (MET_OFFICE, MONTHS),
    "underlined": ("Year  a  b\n----  -----  ----\n" + down(YEARS, "%Y  {a}  {b}") + "---------\n", YEARS),
    "commas in a sentence": (
        "Made by us, for you, and them, in 2020\n,a,b\n" + down(YEARS, "%Y,{a},{b}"),
        YEARS,
    ),
    "Open-Meteo": ("latitude,longitude,elevation,offset\n52.5,13.4,38.0,0\n\n" + DATED, DAYS),
    "settings above": ("rate,100\ngain,2.5\nseed,4\n\n" + BARE, UNLABELLED),
    "a long preamble": ("More words on the data.\n" * 400 + "\n" + DATED, DAYS),
    "French": (FRENCH + "\n  By year\n,a,b\n" + down(YEARS, "%Y,  {b},  {a}") + "\nCopyright 2021\n", MONTHS),
    "French, sizes below": (FRENCH + "\n\n  Firms\n,a,b\n" + down(MONTHS, "%Y%m,7,{i}"), MONTHS),
    "French, no title": (FRENCH + "\n,a,b\n" + down(YEARS, "%Y,{b},{a}"), MONTHS),
    "French, numbered": (FRENCH + "\n  Deciles\n,1,2\n" + down(MONTHS, "%Y%m,{b},{a}"), MONTHS),
    "a title and no header below": (DATED + "\nMeans\n" + down(MONTHS, "%Y-%m,{b},{a}"), DAYS),
    "Berkeley Earth": ("% Made in 2020\n% Year Month a b\n" + down(MONTHS, " %Y %m {a} {b}"), MONTHS),
    "units in brackets": (BARE.replace("a,b", "a,b\n(m),(kg)"), UNLABELLED),
    "a longer table below": (DATED + "\nname,x,y,z\n" + down(DAYS, "n{i},{a},{b},{a}") * 20, DAYS),
    "a table right below": (DATED + "Date,c,d\n" + down(DAYS, "%Y-%m-%d,{b},{a}"), DAYS),
    "a second table without dates": (BARE + "\nc,d\n" + down(DAYS, "{b},{a}"), UNLABELLED),
    "header again": (DATED.replace("2020-02-01", "\nDate,a,b\n2020-02-01"), DAYS),
    "OWID": (
        "Entity,Code,Year,x\n" + down(YEARS, "a,AAA,%Y,{a}") + down(YEARS, "b,,%Y,{b}"),
        YEARS,
    ),
    "long by the hour": (
        "year,month,day,hour,site,x\n" + down(HOURS, "%Y,%m,%d,%H,a,{a}") + down(HOURS, "%Y,%m,%d,%H,b,{b}"),
        HOURS,
    ),
}


@pytest.mark.parametrize("layout", DOWN)
def test_time_down(layout, saved):
    content, index = DOWN[layout]
    assert_read(read_panel(saved(content)), index, "ab")


@pytest.mark.parametrize(
    "layout", ["NOAA", "NOAA buoy", "UCI Beijing", "UCI air quality", "UCI bikes", "KNMI"]
)
def test_the_time_is_no_series_even_if_it_is_not_wanted(layout, saved):
    assert_read(read_panel(saved(DOWN[layout][0]), time=False), UNLABELLED, "ab")


@pytest.mark.parametrize(
    ("layout", "said"),
    [
        ("Met Office", "flag, such as * or #, in 'a', 'b'"),
        ("French", "only the first table"),
        ("FRED-MD", "month, day, year"),
        ("from 49 to 51", "start in 1949"),
        ("clock past midnight", "--time Time"),
    ],
)
def test_the_notes_say_what_was_assumed(layout, said, saved):
    assert said in " ".join(read_panel(saved(DOWN[layout][0])).attrs["notes"])


def test_the_note_leads_to_the_second_table(saved):
    path = saved(DOWN["French"][0])
    assert "--skip-rows 37 " in " ".join(read_panel(path).attrs["notes"])
    assert_read(read_panel(path, skip_rows=37, columns=["b", "a"]), YEARS, "ba")


@pytest.mark.parametrize("preamble", ["", "# Monthly means from the top of the hill\n#  date  mean\n"])
def test_years_and_months_without_a_header(preamble, saved):
    assert_read(read_panel(saved(preamble + down(MONTHS, "%Y %m {decimal} {a} {b}"))), MONTHS, "45")


def test_a_sentence_is_no_header(saved):
    content = "Made by us, in 2020, at home.\n" + down(DAYS, "%Y-%m-%d,{a},{b}")
    assert_read(read_panel(saved(content)), DAYS, "23")


def test_values_that_look_like_years_are_no_header(saved):
    assert read_panel(saved("a,b,c\n1900,2000,2100\n5,3,4\n9,1,2\n"))["a"].tolist() == [1900, 5, 9]


def test_years_above_quarters_are_refused_with_the_frequencies(saved):
    path = saved("Title,a,b\n" + down(YEARS, "%Y,1,2") + down(QUARTERS, "%Y Q%q,{a},{b}") * 2)
    with pytest.raises(ValueError, match=r"30 years from row 2, 30 quarters from row 32.*--time quarters"):
        read_panel(path)
    assert_read(read_panel(path, skip_rows=31, duplicates="first"), QUARTERS, "23")
    assert_read(read_panel(path, time="quarters", duplicates="first"), QUARTERS, "ab")


@pytest.mark.parametrize(
    ("times", "template", "first"), [(MONTHS, "{decimal}", "1990.2083"), (YEARS, "%Y", "1990")]
)
def test_years_with_a_hole_are_the_time(times, template, first, saved):
    lines = down(times, template + ",{a},{b}").splitlines(keepends=True)
    panel = read_panel(saved("".join(["when,a,b\n", *lines[:9], *lines[14:]])))
    assert (list(panel), str(panel.index[0])) == (["a", "b"], first)


def test_two_columns_name_the_series_of_a_long_table(saved):
    parts = [down(YEARS, f"{sex},{geo},%Y,{{{x}}}") for sex, geo, x in ["fxa", "mxb", "fyb", "mya"]]
    panel = read_panel(saved("".join(["sex,geo,TIME_PERIOD,OBS_VALUE\n", *parts])))
    assert list(panel) == ["f x", "m x", "f y", "m y"]
    np.testing.assert_array_equal(panel, VALUES[:, [0, 1, 1, 0]])


@pytest.mark.parametrize("names", ["HR,min", "mm,dd", "hh,second", "time,period"])
@pytest.mark.parametrize("dated", [True, False])
def test_a_series_may_have_the_name_of_a_time(names, dated, saved):
    counts = np.random.default_rng(1).integers(*((200, 999) if "time" in names else (1, 12)), (T, 2))
    frame = pd.DataFrame(counts, DAYS.rename("Date"), names.split(",")).assign(x=VALUES[:, 0])
    np.testing.assert_array_equal(read_panel(saved(frame.to_csv(index=dated))), frame)


@pytest.mark.parametrize("n_trials", [12, 60, 400, 800, 2000])
@pytest.mark.parametrize("name", ["time", "day", "year", "period"])
def test_durations_do_not_sort_the_rows(n_trials, name, saved):
    rng = np.random.default_rng(n_trials)
    log = pd.DataFrame({"score": rng.normal(size=n_trials).round(2), name: rng.integers(200, 1000, n_trials)})
    panel = read_panel(saved(log.assign(hand=rng.choice(["left", "right"], n_trials)).to_csv(index=False)))
    np.testing.assert_array_equal(panel, log)


@pytest.mark.parametrize(
    ("times", "template"),
    [
        (YEARS, "%Y"),
        (DAYS, "{i}"),
        (DAYS, "%d/%m/%y"),
        (DAYS, "%Y%m%d"),
        (MINUTES - pd.Timedelta(hours=9), "%H:%M"),
    ],
)
def test_shuffled_times_are_sorted(times, template, saved):
    lines = np.random.default_rng(0).permutation(down(times, template + ",{a},{b}").splitlines(keepends=True))
    np.testing.assert_array_equal(read_panel(saved("".join(["time,a,b\n", *lines]))), VALUES)


def test_a_long_table_may_have_uneven_times(saved):
    rows = [
        f"{name},{time},{time / 4}\n"
        for name, n in zip("abc", [5, 3, 4], strict=True)
        for time in [0, 1, 5, 30, 90][:n]
    ]
    panel = read_panel(saved("".join(["subject,time,level\n", *rows])))
    assert (panel.index.tolist(), panel.count().tolist()) == ([0, 1, 5, 30, 90], [5, 3, 4])


@pytest.mark.parametrize(
    ("rows", "template", "order"),
    [
        (slice(10), "%m/%d/%Y", "mdy"),  # or ten days of January
        (slice(0, None, 12), "%y-%m-%d", "ymd"),  # or three days in a row
        (np.random.default_rng(0).permutation(T), "%m/%d/%Y", "mdy"),
        (np.random.default_rng(0).permutation(T), "%y/%m/%d", "ymd"),
    ],
)
def test_if_no_reading_of_the_dates_stands_out_it_asks(rows, template, order, saved):
    lines = np.array(down(FIRSTS + pd.DateOffset(years=23), template + ",{a},{b}").splitlines(keepends=True))
    path = saved("".join(["Date,a,b\n", *lines[rows]]))
    with pytest.raises(ValueError, match=f"--date-order {order}"):
        read_panel(path)
    np.testing.assert_array_equal(read_panel(path, date_order=order), VALUES[np.sort(np.arange(T)[rows])])


@pytest.mark.parametrize("header", ["Date,a,b,c", "n,a,b,c"])
def test_a_long_run_of_letters_at_the_start_is_named(header, saved):
    times = pd.date_range("1990", periods=800).astype(str) if "Date" in header else range(800)
    rows = [f"{time},M,M,0.5\n" if i < 400 else f"{time},{i}.5,2.5,0.1\n" for i, time in enumerate(times)]
    path = saved("".join([header, "\n", *rows]))
    with pytest.raises(ValueError, match=r"Row 2, column 'a' holds 'M'.*--na-values M "):
        read_panel(path)
    assert read_panel(path, na_values="M").count().to_dict() == {"a": 400, "b": 400, "c": 800}


@pytest.mark.parametrize("stray", ["\nsensor restarted\n", "oops,bad\n", "\nM,M\nM,M\n"])
def test_a_stray_row_does_not_end_the_table(stray, saved):
    with pytest.raises(ValueError, match="not a number"):
        read_panel(saved(BARE + stray + BARE[4:]))
