"""``hdcp download``: daily closes from Yahoo Finance into one CSV file."""

import argparse
import sys
from datetime import date
from pathlib import Path

from hdcp._files import check_output, write_changed

END_OF_PAPER_DATA = date(2015, 12, 31)

EXAMPLES = """\
examples:
  hdcp download --out closes.csv                    the paper's six indices in 2015
  hdcp replicate --only 22 23 -p prices closes.csv  Figure 4.1 and Table 4.1 from them
  hdcp download AAPL MSFT 7203.T --start 2020-01-01 --out shares.csv
"""


def register(commands: "argparse._SubParsersAction[argparse.ArgumentParser]") -> None:
    parser = commands.add_parser(
        "download",
        help="fetch daily closes from Yahoo Finance",
        description="Fetch daily closes, adjusted for splits and dividends, from Yahoo Finance.\n"
        "The file is written only if every ticker arrives.",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("tickers", nargs="*", metavar="TICKER", help="Yahoo symbols (default: the paper's six indices)")
    add("--start", type=_day, metavar="DATE", help="first day (default: 1 January of the last day's year)")
    add("--end", type=_day, metavar="DATE", help="last day (default: today with --start, else 2015-12-31)")
    add("--out", type=Path, required=True, metavar="FILE", help="the CSV file to write")
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from hdcp.datasets.download import PAPER_INDICES, download_closes

    end = args.end or (date.today() if args.start else END_OF_PAPER_DATA)
    start = args.start or date(end.year, 1, 1)
    target = args.out.resolve()
    check_output("--out", args.out, [".csv"])
    closes = download_closes(args.tickers or list(PAPER_INDICES), start, end, report=_report)
    if not args.tickers:
        closes = closes.rename(columns=PAPER_INDICES)
    write_changed(target.parent, {target.name: closes.to_csv(lineterminator="\n").encode()})
    complete = len(closes.dropna())
    print(f"Wrote {args.out}: {closes.shape[1]} series, {len(closes)} days, {complete} with every price.")
    return 0


def _day(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a date; write it as 2015-12-31") from None


def _report(line: str) -> None:
    print(line, file=sys.stderr)
