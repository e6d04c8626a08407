"""`dropsense export`: write a deck, report, workbook, offline page or zip."""

import argparse
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from dashboard.cli.analysis import add_analysis_options, analysis_from_arguments
from dashboard.cli.output import print_warnings, printable, progress_bar
from dashboard.exports.contents import Contents
from dashboard.exports.formats import FORMATS, Format
from dashboard.text.notices import cautions
from engine import InputError, Pins

_EXTENSIONS = ", ".join(f".{extension}" for extension in FORMATS)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", required=True, metavar="PATH", help=f"the file to write: {_EXTENSIONS}")
    add_analysis_options(parser)


def run(args: argparse.Namespace) -> None:
    kind, path = _format_of(args.out), Path(os.path.realpath(args.out))
    with _explained(args.out):
        _check_destination(path, Path(args.file))
    store, posterior, assumptions = analysis_from_arguments(args)
    contents = Contents(posterior, assumptions, Pins(store, posterior.trial).all())
    print_warnings(cautions(contents.results))
    with progress_bar() as progress:
        data = kind.build(contents, progress)
    with _explained(args.out), _draft_beside(path) as draft:
        draft.write_bytes(data)
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)
    print(f"Wrote {printable(args.out)} ({len(data) / 1e6:.1f} MB)")


def _format_of(out: str) -> Format:
    extension = Path(out).suffix.lower().removeprefix(".")
    if extension not in FORMATS:
        raise InputError(f"--out must end in one of {_EXTENSIONS}, not {out!r}. Figures and CSV files are in the .zip.")
    return FORMATS[extension]


def _check_destination(path: Path, data_file: Path) -> None:
    """Anything wrong with the path is found before the wait for a fit."""
    if path.is_dir():
        raise InputError(f"{path} is a folder. Give --out the name of a file.")
    if not path.parent.is_dir():
        raise InputError(f"There is no folder {path.parent}. Make it, or choose another --out.")
    if path.exists():
        if data_file.exists() and path.samefile(data_file):
            raise InputError(f"{path} is the trial's data file, which an export never replaces. Choose another --out.")
        path.open("r+b").close()
    with _draft_beside(path):
        pass


@contextmanager
def _draft_beside(path: Path) -> Iterator[Path]:
    """A file to write and then rename, so that `path` is either replaced whole or left as it was."""
    draft = path.with_name(f".dropsense-{secrets.token_hex(6)}.tmp")
    draft.touch(exist_ok=False)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _explained(out: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write {out}: {error.strerror}. Close it if it is open elsewhere, or choose another --out."
        ) from None
