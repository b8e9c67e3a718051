"""The command `starcomp-analyze`."""

import os
import signal
import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from importlib.metadata import version

from starcomp.commands import export, plot, summary
from starcomp.errors import InputError
from starcomp.importing import command as importing
from starcomp.paper import command as paper

PROGRAM = "starcomp-analyze"
COMMANDS = (summary, plot, export, importing, paper)


def build_parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog=PROGRAM,
        description="Summarise, plot and export the results of starcomp.",
        epilog="Exit status: 0 done; 1 failed; 2 bad input, and nothing was written.",
    )
    parser.add_argument("--version", action="version", version=f"{PROGRAM} {version('starcomp')}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in COMMANDS:
        command.register(subparsers)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(arguments)
    try:
        code: int = options.handler(options)
        sys.stdout.flush()
    except InputError as error:
        print(f"{PROGRAM}: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        # Python flushes stdout again at exit, which would fail aloud.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (OSError, MemoryError) as error:
        print(f"{PROGRAM}: {str(error) or 'out of memory'}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    return code
