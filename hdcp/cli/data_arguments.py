"""``hdcp test`` and ``hdcp detect``: their arguments. `hdcp.cli.data_commands` does the work."""

import argparse
import re
from pathlib import Path

TEST_EXAMPLES = """\
examples:
  hdcp test sensors.csv                             has the mean changed, in any series?
  hdcp test closes.csv --transform fuller           has the volatility of prices changed?
  hdcp test dax.csv cac.xlsx --transform returns --start 2015 --end 2015
  hdcp test sensors.csv --test projection --direction north=1 south=-1
  cat sensors.csv | hdcp test - --json
"""
DETECT_EXAMPLES = """\
examples:
  hdcp detect sensors.csv --plot changes.png
  hdcp detect closes.csv --transform fuller --columns DAX,CAC --alpha 0.01
  hdcp detect long.parquet --missing keep --season 12 --json > changes.json
"""


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    for name, summary, examples in [
        ("test", "test your data for one change in the mean", TEST_EXAMPLES),
        ("detect", "find all the changes in the mean of your data", DETECT_EXAMPLES),
    ]:
        parser = commands.add_parser(
            name,
            help=summary,
            usage="%(prog)s FILE... [options]",
            description=f"{summary.capitalize()}. Rows are time and columns are series.",
            epilog=examples,
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
        # Before Python 3.14, argparse takes "-1,1" for an option.
        parser._negative_number_matcher = re.compile(r"-\.?\d")
        parser.add_argument(
            "files",
            nargs="*",
            metavar="FILE",
            help="CSV, TSV, xlsx, Parquet or npy, gzipped or not; - is stdin",
        )
        _add_analysis(parser, choose_test=name == "test")
        _add_data(parser)
        _add_reading(parser)
        parser.set_defaults(run=run, command=name, test="adaptive")


def _add_analysis(parser: argparse.ArgumentParser, choose_test: bool) -> None:
    add = parser.add_argument_group("analysis").add_argument
    if choose_test:
        tests = ["adaptive", "projection", "panel", "multivariate"]
        add("--test", choices=tests, help="default: adaptive, for any kind of change")
    add(
        "--direction",
        nargs="+",
        action="append",
        metavar="W",
        help="the expected change: 1,1,-1 or NAME=W ...",
    )
    add("--alpha", type=float, default=0.05, metavar="A", help="the chance of a false alarm (default: 0.05)")
    add(
        "--serial",
        choices=["auto", "yes", "no"],
        help="allow for dependence in time (default: auto, if it is evident; no for the paper's tests)",
    )
    add("--season", type=int, metavar="N", help="remove a cycle of N rows, such as 7 or 12")
    if not choose_test:
        add("--min-size", type=int, default=5, metavar="N", help="the fewest rows in a segment (default: 5)")
    add("--resamples", type=int, metavar="N", help="the number of permutations")
    add("--seed", type=int, default=0, metavar="N", help="seeds the permutations (default: 0)")
    add("--json", action="store_true", help="print one JSON object; messages go to standard error")
    add("--plot", type=Path, metavar="FILE", help="save a picture as .png, .pdf or .svg")


def _add_data(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("data").add_argument
    add(
        "--transform",
        choices=["none", "returns", "fuller"],
        default="none",
        help="for prices: log returns, or Fuller's log squared returns for volatility",
    )
    add("--columns", nargs="+", action="extend", metavar="NAME", help="the series to keep")
    add("--start", metavar="DATE", help="the first time to keep, such as 2015-08-24 or 2015")
    add("--end", metavar="DATE", help="the last time to keep")
    add(
        "--missing",
        choices=["error", "drop", "drop-series", "previous", "keep"],
        help="for gaps (default: error; with --transform, drop their rows); keep uses every value",
    )


def _add_reading(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading (needed only if a message asks for them)").add_argument
    add("--date-order", choices=["dmy", "mdy", "ymd"], help="how to read 01/02/03")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,")
    add("--duplicates", choices=["first", "last", "mean"], help="what to keep of a repeated date")
    add("--na-values", nargs="+", action="extend", default=[], metavar="TEXT", help="more spellings of a gap")
    add(
        "--time", metavar="NAME", help="the time column; or years, quarters, months or days if they are mixed"
    )
    add("--no-time", dest="time", action="store_const", const=False, help="keep the rows in the file's order")
    add("--transpose", action=argparse.BooleanOptionalAction, help="whether time runs across the columns")
    add("--value", metavar="NAME", help="the column of values in a long table or price export")
    add("--header", action=argparse.BooleanOptionalAction, help="whether the first row holds names")
    add("--skip-rows", type=int, default=0, metavar="N", help="lines to pass over at the top")
    add("--skip-footer", type=int, default=0, metavar="N", help="rows to pass over at the bottom")
    add("--sep", type=_separator, metavar="CHAR", help="the separator, or 'tab'")
    add("--encoding", metavar="NAME", help="such as cp1250")
    add("--sheet", metavar="NAME", help="the sheet of a workbook")
    add("--max-megabytes", type=float, metavar="MB", help="the size limit for a file (default: 1000)")


def _separator(text: str) -> str:
    return "\t" if text in ("tab", r"\t") else text


def run(args: argparse.Namespace) -> int:
    # In `--columns a b data.csv` the list takes the file's name too.
    for words in filter(None, [args.columns, args.na_values, *(args.direction or [])]):
        while len(words) > 1 and Path(words[-1]).suffix and Path(words[-1]).is_file():
            args.files.insert(0, words.pop())
    if not args.files:
        raise ValueError(f"Name a file, or - for standard input: hdcp {args.command} FILE... [options]")

    from hdcp.cli.data_commands import analyse

    try:
        analyse(args)
    except MemoryError:
        raise ValueError("Out of memory. Take less with --columns, --start or --end.") from None
    return 0
