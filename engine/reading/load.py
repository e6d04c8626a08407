"""From a file's bytes, a path or a data frame to a table. The content decides the format, not the name."""

import json
import os
import re
import subprocess
import sys
from dataclasses import replace
from numbers import Real
from pathlib import Path, PurePath
from typing import TYPE_CHECKING, Any

from engine.errors import InputError
from engine.reading.delimited import read_delimited
from engine.reading.limits import MAX_BYTES, MAX_CELLS, MAX_SHEETS, check_bytes, check_shape, damaged, unpack
from engine.reading.names import outcome_name, role_of
from engine.reading.options import OpenQuestions, Question
from engine.reading.table import Cell, Table, cell_text, fold, listing, named_columns, quote, table_from_rows, trim_rows

if TYPE_CHECKING:
    import pandas

WORKER_SECONDS = 60
WORKER_MEMORY = 2 * 2**30
# For file pickers.
FILE_EXTENSIONS = (
    *(".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".dta", ".sav", ".zsav", ".sas7bdat", ".xpt"),
    *(".rdata", ".rda", ".rds", ".gz", ".bz2", ".xz", ".zip"),
)

_SIGNATURES = {
    "workbook": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
    "dta": rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01",
    "sav": rb"\$FL[23]",
    "sas7bdat": rb"\x00{12}\xc2\xea\x81\x60",
    "xport": rb"HEADER RECORD\*{7}LIB",
    "r": rb"RD[XAB][23]\r?\n|[XB]\n[\x00\x02\x03]\x00|A\r?\n[23]\r?\n",
}


def load_table(data: bytes, filename: str, sheet: str | None = None, encoding: str | None = None) -> Table:
    """The table in a file's bytes. `sheet` names a worksheet or an R object."""
    check_bytes(len(data), filename)
    data, inner_name = unpack(data, filename)
    kind = next((kind for kind, signature in _SIGNATURES.items() if re.match(signature, data)), None)
    if kind is None:
        table = read_delimited(data, filename, encoding)
        if len(table.columns) < 3 and PurePath(inner_name).suffix.lower() not in (".csv", ".tsv", ".txt"):
            raise damaged(filename)
    else:
        table = _choose_sheet(_run_worker(data, filename, kind, encoding), filename, sheet)
    return replace(table, filename=inner_name)


def load_path(path: str | os.PathLike[str], sheet: str | None = None, encoding: str | None = None) -> Table:
    file = Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser raises on a name such as ~$trial.xlsx)
    try:
        with file.open("rb") as stream:
            check_bytes(os.fstat(stream.fileno()).st_size, file.name)
            data = stream.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"There is no file {file}. Check the name and the folder.") from None
    except OSError as error:
        raise InputError(f"{file} could not be opened: {error.strerror}.") from None
    return load_table(data, file.name, sheet, encoding)


def table_from_frame(frame: "pandas.DataFrame") -> Table:
    """The table in a data frame. Named index levels count as columns, and rows are numbered from 1."""
    check_shape(*frame.shape)
    levels = [level for level in frame.index.names if level is not None and level not in frame.columns]
    frame = frame.reset_index(levels) if levels else frame
    header = [" ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns]
    cells = [
        [None if absent else _frame_cell(value) for value, absent in zip(column.tolist(), column.isna(), strict=True)]
        for _, column in frame.items()
    ]
    return Table(named_columns(header, cells), range(1, len(frame) + 1))


def _frame_cell(value: Any) -> Cell:
    return value if isinstance(value, Real) and not isinstance(value, bool) else str(value)  # type: ignore[return-value]


def _run_worker(data: bytes, filename: str, kind: str, encoding: str | None) -> dict[str, dict[str, Any]]:
    request = json.dumps({"kind": kind, "encoding": encoding, "max_cells": MAX_CELLS, "memory": WORKER_MEMORY})
    command = [sys.executable, "-P", str(Path(__file__).with_name("binary_worker.py")), request]
    # Each BLAS thread reserves address space, which would count against the cap.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    try:
        worker = subprocess.run(command, input=data, capture_output=True, timeout=WORKER_SECONDS, env=environment)
    except subprocess.TimeoutExpired:
        raise InputError(f"{filename} took over {WORKER_SECONDS} s to open. Export the trial's table as CSV.") from None
    if worker.returncode:
        raise damaged(filename) from RuntimeError(worker.stderr.decode(errors="replace")[-2000:])
    answer = json.loads(worker.stdout)
    if "error" in answer:
        raise InputError(answer["error"])
    return answer["tables"]


def _choose_sheet(contents: dict[str, dict[str, Any]], filename: str, wanted: str | None) -> Table:
    """The sheet asked for, or else the one that looks most like a trial."""
    sheets = tuple(name for name in contents if name)
    if not contents:
        raise InputError(f"{filename} holds no table. From R, save the trial as a data frame.")
    if wanted is not None and sheets:
        found = [name for name in sheets if name == wanted] or [n for n in sheets if fold(n.strip()) == fold(wanted)]
        if not found:
            text = f"{filename} has no sheet {quote(wanted)}. It has {listing(sheets)}."
            raise OpenQuestions(Question("sheet", text, sheets))
        return replace(_table(contents[found[0]]), sheet=found[0], sheets=sheets)
    if len(sheets) > MAX_SHEETS:
        raise OpenQuestions(Question("sheet", f"{filename} has {len(sheets):,} sheets. Which holds the trial?", sheets))

    tables, errors = {}, []
    for name, content in contents.items():
        try:
            tables[name] = _table(content)
        except InputError as error:
            errors.append(error)
    likeness = {name: (_roles_found(table), not contents[name].get("hidden")) for name, table in tables.items()}
    refusals = [content["error"] for content in contents.values() if "error" in content]
    if refusals or not tables:
        # A sheet that could not be read may be the trial, so no other is chosen in its place.
        raise InputError(refusals[0] + " Or name another sheet (--sheet)." * bool(tables)) if refusals else errors[0]
    best = tuple(name for name in tables if likeness[name] == max(likeness.values()))
    table = tables[best[0]]
    if len(tables) > 1 and len(best) == 1:
        table = replace(
            table, notes=(f"Of {listing(sheets)}, the trial is taken to be {quote(best[0])}.", *table.notes)
        )
    return replace(table, sheet=best[0] or None, sheets=sheets, rival_sheets=best if len(best) > 1 else ())


def _roles_found(table: Table) -> int:
    """How many of arm, utility and cost have a column with a usual name."""
    outcomes = {parsed.outcome for parsed in map(outcome_name, table.names) if parsed}
    return len(outcomes) + ("arm" in map(role_of, table.names))


def _table(content: dict[str, Any]) -> Table:
    if "error" in content:
        raise InputError(content["error"])
    if "grid" in content:
        return table_from_rows(*trim_rows(enumerate(content["grid"], start=1)))
    rows = len(content["columns"][0]) if content["columns"] else 0
    check_shape(rows, len(content["names"]))
    labels = [{cell_text(code): cell_text(label) for code, label in pairs if label} for pairs in content["labels"]]
    return Table(named_columns(content["names"], content["columns"], labels), range(1, rows + 1))
