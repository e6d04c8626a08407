"""`dropsense export`: write a deck, report, workbook, offline page or zip."""

import argparse
from pathlib import Path

from dashboard.cli.analysis import add_analysis_options, analysis_from_arguments
from dashboard.cli.output import print_warnings, printable, progress_bar
from dashboard.exports.contents import Contents
from dashboard.exports.formats import FORMATS, Format
from dashboard.exports.saving import check_destination, save
from dashboard.text.notices import cautions
from engine import InputError, Pins

_EXTENSIONS = ", ".join(f".{extension}" for extension in FORMATS)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", required=True, metavar="PATH", help=f"the file to write: {_EXTENSIONS}")
    add_analysis_options(parser)


def run(args: argparse.Namespace) -> None:
    kind = _format_of(args.out)
    check_destination(args.out, Path(args.file))
    store, posterior, assumptions = analysis_from_arguments(args)
    contents = Contents(posterior, assumptions, Pins(store, posterior.trial).all())
    print_warnings(cautions(contents.results))
    with progress_bar() as progress:
        data = kind.build(contents, progress)
    save(data, args.out)
    print(f"Wrote {printable(args.out)} ({len(data) / 1e6:.1f} MB)")


def _format_of(out: str) -> Format:
    extension = Path(out).suffix.lower().removeprefix(".")
    if extension not in FORMATS:
        raise InputError(f"--out must end in one of {_EXTENSIONS}, not {out!r}. Figures and CSV files are in the .zip.")
    return FORMATS[extension]
