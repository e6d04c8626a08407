"""CSV files that open properly in Excel, and in which text can never run as a formula."""

import csv
import io
import math
from collections.abc import Iterable, Sequence

from dashboard.text.table import Table

Cell = str | float | None

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def table_csv(table: Table) -> bytes:
    """The table's unrounded figures."""
    return csv_bytes(*record_grid(table))


def record_grid(table: Table) -> tuple[list[str], list[list[Cell]]]:
    """The table's records as a header and rows; `None` where a record lacks a column."""
    header = list(dict.fromkeys(key for record in table.records for key in record))
    return header, [[record.get(key) for key in header] for record in table.records]


def csv_bytes(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles £ and Δ."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_inert, header))
    writer.writerows(map(_inert, row) for row in rows)
    return text.getvalue().encode("utf-8-sig")


def _inert(cell: Cell) -> Cell:
    if isinstance(cell, str):
        return f"'{cell}" if cell.lstrip().startswith(_FORMULA_STARTS) else cell
    return cell if cell is None or math.isfinite(cell) else None
