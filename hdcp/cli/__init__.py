"""The ``hdcp`` command. Each subcommand imports its heavy dependencies only when it runs."""

import argparse
import sys
from collections.abc import Sequence

from hdcp import __version__
from hdcp.cli import course, data_arguments, download, replicate

BAD_INPUT = 2
INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="hdcp", description="Change point tests for high-dimensional data.")
    parser.add_argument("--version", action="version", version=f"hdcp {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (data_arguments, replicate, course, download):
        module.register(commands)
    args = parser.parse_args(argv)
    try:
        return int(args.run(args))
    except (ValueError, OSError) as error:
        print(f"hdcp: error: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("hdcp: interrupted", file=sys.stderr)
        return INTERRUPTED
