"""CSV files that open properly in Excel, and in which text can never run as a formula."""

import csv
import io
import math
from collections.abc import Sequence
from typing import NamedTuple

from dashboard.text.table import Table

Cell = str | float | None

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


class Grid(NamedTuple):
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]


def table_csv(table: Table) -> bytes:
    """The table's unrounded figures."""
    return grid_csv(record_grid(table))


def record_grid(table: Table) -> Grid:
    """The table's records as a header and rows; `None` where a record lacks a column."""
    header = list(dict.fromkeys(key for record in table.records for key in record))
    return Grid(header, [[record.get(key) for key in header] for record in table.records])


def grid_csv(grid: Grid) -> bytes:
    """UTF-8 with a byte-order mark, without which Excel garbles £ and Δ."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(inert, grid.header))
    writer.writerows(map(inert, row) for row in grid.rows)
    return text.getvalue().encode("utf-8-sig")


def inert(cell: Cell) -> Cell:
    if isinstance(cell, str):
        return f"'{cell}" if cell.lstrip().startswith(_FORMULA_STARTS) else cell
    return cell if cell is None or math.isfinite(cell) else None
