"""Writing an export to a path, so that a file is either replaced whole or left as it was."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path

from engine import InputError

Destination = str | PathLike[str]


def check_destination(out: Destination, data_file: Path | None = None) -> None:
    """Find anything wrong with the path before the wait for a fit or an export."""
    path = Path(os.path.realpath(out))
    with _explained(out):
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file.")
        if not path.parent.is_dir():
            raise InputError(f"There is no folder {path.parent}. Make it, or choose another path.")
        if path.exists():
            if data_file and data_file.exists() and path.samefile(data_file):
                raise InputError(
                    f"{path} is the trial's data file, which an export never replaces. Choose another path."
                )
            path.open("r+b").close()
        with _draft_beside(path):
            pass


def save(data: bytes, out: Destination) -> None:
    path = Path(os.path.realpath(out))
    with _explained(out), _draft_beside(path) as draft:
        draft.write_bytes(data)
        if path.exists():
            shutil.copymode(path, draft)
        draft.replace(path)


@contextmanager
def _draft_beside(path: Path) -> Iterator[Path]:
    draft = path.with_name(f".dropsense-{secrets.token_hex(6)}.tmp")
    draft.touch(exist_ok=False)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


@contextmanager
def _explained(out: Destination) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write {out}: {error.strerror}. Close it if it is open elsewhere, or choose another path."
        ) from None
