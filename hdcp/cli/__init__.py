"""The ``hdcp`` command. Each subcommand imports its heavy dependencies only when it runs."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from hdcp import __version__
from hdcp.cli import assignments, course, data_arguments, download, replicate

BAD_INPUT = 2
INTERRUPTED = 130
PIPE_CLOSED = 141  # as a shell reports other tools that `head` cuts short


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command in ``argv`` (by default the process's arguments) and return its exit code."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # Its encoding may lack a letter of a name or a claim, as cp1252 lacks Greek.
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    parser = argparse.ArgumentParser(prog="hdcp", description="Change point tests for high-dimensional data.")
    parser.add_argument("--version", action="version", version=f"hdcp {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for module in (data_arguments, replicate, course, assignments, download):
        module.register(commands)
    args = parser.parse_args(argv)
    try:
        return int(args.run(args))
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes once more at exit
        return PIPE_CLOSED
    except (ValueError, OSError) as error:
        print(f"hdcp: error: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        print("hdcp: interrupted", file=sys.stderr)
        return INTERRUPTED
