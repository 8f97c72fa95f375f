"""The steps of ``hdcp test`` and ``hdcp detect``: read, prepare, call the library, answer."""

import csv
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pandas as pd

import hdcp
from hdcp._checks import check_count, check_probability
from hdcp._files import check_output
from hdcp._input.dependence import depends_on_past
from hdcp._input.options import finite_numbers
from hdcp.cli import answers, picture
from hdcp.datasets.reading import prepare_panel, read_panel
from hdcp.datasets.reading.options import counted, listed

_READING = (
    "time", "value", "date_order", "decimal", "duplicates", "na_values", "header", "skip_rows", "skip_footer",
    "sep", "encoding", "sheet", "max_megabytes", "transpose",
)  # fmt: skip
_SERIAL: dict[str | None, Any] = {None: "auto", "auto": "auto", "yes": True, "no": False}


def analyse(args: Namespace) -> None:
    _check_options(args)
    options = {name: getattr(args, name) for name in _READING if getattr(args, name) is not None}
    with _stopwatch("reading"):
        panel = read_panel(args.files, columns=args.columns and _items(args.columns), **options)
        data = prepare_panel(
            panel, transform=args.transform, missing=args.missing, start=args.start, end=args.end
        )
    direction = args.direction and [
        _direction(_items(words), panel.columns).reindex(data.columns, fill_value=0.0)
        for words in args.direction
    ]
    result = _result(data, direction, args)
    # Where both speak of one topic, the preparation has seen more: every series, and the prices themselves.
    topics = {warning.partition(":")[0] for warning in data.attrs["warnings"]}
    warnings = data.attrs["warnings"] + [w for w in result.warnings if w.partition(":")[0] not in topics]
    if (floor := getattr(result, "pvalue_floor", 0)) > args.alpha:
        warnings.append(f"No p-value can be below {floor:.3g}, so none reaches --alpha. Raise --resamples.")
    if args.plot:
        warnings += picture.save(result, data, args.alpha, args.plot)

    print(answers.what_was_read(panel, data), file=sys.stderr if args.json else sys.stdout, flush=True)
    for warning in warnings:
        print(f"hdcp: warning: {warning}", file=sys.stderr)
    print(answers.as_json(result, warnings) if args.json else f"\n{answers.in_words(result, args.alpha)}")


def _check_options(args: Namespace) -> None:
    """Before the long work, not after it."""
    check_probability("--alpha", args.alpha)
    for name, minimum in {"seed": 0, "resamples": 1, "season": 2, "min_size": 1}.items():
        if (value := getattr(args, name, None)) is not None:
            check_count(f"--{name.replace('_', '-')}", value, minimum)
    if args.test != "adaptive" and (args.season or args.missing == "keep"):
        raise ValueError(
            f"The {args.test} test takes neither --season nor --missing keep. Use --test adaptive."
        )
    if args.direction and args.test in ("panel", "multivariate"):
        raise ValueError(f"The {args.test} test takes no --direction. Use --test projection or adaptive.")
    if args.plot:
        check_output("--plot", args.plot, [".png", ".pdf", ".svg"])


def _items(words: list[str]) -> list[str]:
    """Lists are separated by spaces or commas. A name with a comma goes in double quotes."""
    try:
        return [item.strip() for word in words for item in next(csv.reader([word]), []) if item.strip()]
    except csv.Error:
        raise ValueError(f"Cannot read the list {listed(words)}; separate its items by commas.") from None


def _direction(items: list[str], columns: pd.Index) -> pd.Series:
    if not any("=" in item for item in items):
        numbers = finite_numbers("--direction", " ".join(items).split())
        if len(numbers) != len(columns):
            raise ValueError(
                f"--direction has {counted(len(numbers), 'weight')} for {len(columns)} series "
                f"({listed(columns)}). Give one for each, or NAME=WEIGHT pairs."
            )
        return pd.Series(numbers, columns)
    weights: dict[str, str] = {}
    for item in items:
        name, _, weight = (part.strip() for part in item.rpartition("="))
        if name not in columns or name in weights:
            raise ValueError(
                f"--direction takes NAME=WEIGHT, each name once; got {item!r}. The series are "
                f"{listed(columns)}."
            )
        weights[name] = weight
    return pd.Series(finite_numbers("--direction", list(weights.values())), list(weights))


def _result(data: pd.DataFrame, direction: Any, args: Namespace) -> hdcp.ChangeTestResult | hdcp.Segmentation:
    options = {"rng": args.seed} | ({} if args.resamples is None else {"n_resamples": args.resamples})
    if args.test != "adaptive":
        return _paper_test(data, direction, args, options)
    options |= {"serial": _SERIAL[args.serial], "progress": sys.stderr.isatty()}
    options |= {"season": args.season} if args.season else {}
    options |= {"nan_policy": "omit"} if args.missing == "keep" else {}
    if args.command == "test":
        return hdcp.adaptive_test(data, direction, **options)
    return hdcp.detect(data, direction, alpha=args.alpha, min_size=args.min_size, **options)


def _paper_test(
    data: pd.DataFrame, direction: Any, args: Namespace, options: dict[str, Any]
) -> hdcp.ChangeTestResult:
    if args.test == "multivariate" and data.shape[1] >= len(data):
        raise ValueError(
            f"The multivariate test needs more rows than series, and there are {len(data)} rows of "
            f"{data.shape[1]} series. Use --test adaptive, panel or projection."
        )
    if args.serial == "yes" or (args.serial == "auto" and depends_on_past(data.to_numpy())):
        options["covariance" if args.test == "multivariate" else "variance"] = "long-run"
        data.attrs["notes"].append(
            "Used long-run variances, which allow for dependence in time (see --serial)."
        )
    if args.resamples is not None:
        options["method"] = "permutation"
    with _stopwatch("testing"):
        if args.test == "projection":
            return hdcp.projection_test(data, direction, **options)
        return (hdcp.panel_test if args.test == "panel" else hdcp.multivariate_test)(data, **options)


@contextmanager
def _stopwatch(work: str) -> Iterator[None]:
    """On a terminal, count the seconds of a step that cannot report its own progress."""
    done = threading.Event()

    def tick() -> None:
        seconds = 0
        while not done.wait(1):
            seconds += 1
            print(f"\r{work}: {seconds} s", end="", file=sys.stderr, flush=True)
        if seconds:
            print(f"\r{'':30}\r", end="", file=sys.stderr, flush=True)

    ticker = threading.Thread(target=tick if sys.stderr.isatty() else None)
    ticker.start()
    try:
        yield
    finally:
        done.set()
        ticker.join()
