"""`dropsense export`: write a deck, report, workbook, offline page, zip or completed data."""

import argparse
from pathlib import Path

from dashboard.cli.analysis import add_analysis_options, analysis_from_arguments
from dashboard.cli.output import print_warnings, printable, progress_bar
from dashboard.cli.prose import print_paragraph
from dashboard.cli.reading import reading_from_arguments
from dashboard.exports.completed import COMPLETED_FORMATS, completed_file
from dashboard.exports.contents import Contents
from dashboard.exports.formats import FORMATS, Format
from dashboard.exports.saving import check_destination, save
from dashboard.specs.sentences import dropout_sentence
from dashboard.text.notices import cautions
from engine import InputError, Pins
from engine.analysis.completed import USUAL_IMPUTATIONS, check_imputations, completed_table

_EXTENSIONS = ", ".join(f".{extension}" for extension in (*FORMATS, *COMPLETED_FORMATS))


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", required=True, metavar="PATH", help=f"the file to write: {_EXTENSIONS}")
    parser.add_argument(
        "--imputations",
        type=int,
        metavar="M",
        help=f"completed data sets in a .csv or .dta (default {USUAL_IMPUTATIONS})",
    )
    add_analysis_options(parser)


def run(args: argparse.Namespace) -> None:
    extension = _extension_of(args.out)
    for source in (args.file, *(args.join or ())):
        check_destination(args.out, Path(source))
    if extension in COMPLETED_FORMATS:
        _write_completed(args, extension)
    elif args.imputations is not None:
        raise InputError("--imputations is for completed data, whose --out ends in .csv or .dta.")
    else:
        _write_document(args, FORMATS[extension])


def _write_completed(args: argparse.Namespace, extension: str) -> None:
    reading = reading_from_arguments(args)
    imputations = USUAL_IMPUTATIONS if args.imputations is None else args.imputations
    check_imputations(reading.trial, imputations)
    _, posterior, assumptions = analysis_from_arguments(args, reading=reading)
    table = completed_table(posterior, assumptions, imputations, COMPLETED_FORMATS[extension], reading.ids)
    contents = Contents(posterior, assumptions)
    print_warnings(cautions(contents.results))
    label = (
        f"{'Simulated data, c' if contents.trial.simulated else 'C'}ompleted by Dropsense under {assumptions.scenario}"
    )
    save(completed_file(table, extension, label), args.out)
    print_paragraph(dropout_sentence(assumptions, contents.trial))
    print(f"Wrote {printable(args.out)}: the data as observed and {imputations:,} imputations. It holds patient rows.")


def _write_document(args: argparse.Namespace, kind: Format) -> None:
    store, posterior, assumptions = analysis_from_arguments(args)
    contents = Contents(posterior, assumptions, Pins(store, posterior.trial).all())
    print_warnings(cautions(contents.results))
    with progress_bar() as progress:
        data = kind.build(contents, progress)
    save(data, args.out)
    print(f"Wrote {printable(args.out)} ({len(data) / 1e6:.1f} MB)")


def _extension_of(out: str) -> str:
    extension = Path(out).suffix.lower().removeprefix(".")
    if extension not in (*FORMATS, *COMPLETED_FORMATS):
        raise InputError(f"--out must end in one of {_EXTENSIONS}, not {out!r}. Figures and tables are in the .zip.")
    return extension
