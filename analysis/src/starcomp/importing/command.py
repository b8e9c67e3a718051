"""`starcomp-analyze import`."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from starcomp.errors import InputError
from starcomp.importing import report
from starcomp.importing.channel_file import write_channels
from starcomp.importing.formats import open_source
from starcomp.importing.options import add_options, names_a_link, plan_conversion


def register(subparsers: argparse._SubParsersAction[argparse.ArgumentParser]) -> None:
    parser = subparsers.add_parser(
        "import",
        help="convert your own channels from .mat or .npz",
        description="Convert channels to the file that a job's `channels` key reads, and print "
        "a job for it. With FILE alone, list its variables.",
        epilog="example: %(prog)s rays.mat -o rays.h5 --surface-fc G --device-surface Hr "
        "--direct Hd > job.ini",
    )
    add_options(parser)
    parser.set_defaults(handler=_import)


def _import(arguments: argparse.Namespace) -> int:
    with open_source(arguments.file) as source:
        if arguments.output is None and not names_a_link(arguments):
            print(source.listing())
            print(
                "To convert it, add: -o OUT.h5 --surface-fc VAR --device-surface VAR, and "
                "--direct VAR or --no-direct",
                file=sys.stderr,
            )
            return 0
        conversion = plan_conversion(arguments, source)
        output = _checked_output(arguments.output, arguments.file, arguments.overwrite)
        gains = write_channels(output, conversion)
    print(report.account(output, conversion, gains), file=sys.stderr)
    print(report.job_text(output, conversion))
    return 0


def _checked_output(output: Path | None, source: Path, overwrite: bool) -> Path:
    if output is None:
        raise InputError("add -o OUT.h5, the channel file to write")
    if output.exists():
        if not output.is_file():
            raise InputError(f"{output} is not a regular file; give -o a file's name")
        if output.samefile(source):
            raise InputError(f"{output} is the file being imported; give -o another name")
        if not overwrite:
            raise InputError(f"{output} exists; add --overwrite, or give -o another name")
    return output
