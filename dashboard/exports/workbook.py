"""The Excel workbook: a sheet for each table and for the draws, with numbers as numbers and text as text."""

import io
import math
import textwrap
from collections.abc import Sequence

from xlsxwriter import Workbook

from dashboard.exports import catalogue
from dashboard.exports.contents import Contents
from dashboard.exports.draws import DRAW_FILES
from dashboard.exports.record import record_table, stamp
from dashboard.figures.style import ACCENT
from dashboard.text.csv_files import Cell, Grid, record_grid
from dashboard.text.verdict import verdict
from engine.types import Progress

_WIDEST_COLUMN = 100  # in characters
_LINE_POINTS = 15


def workbook(contents: Contents, progress: Progress) -> bytes:
    entries = {name: entry for name, entry in catalogue.tables(contents).items() if name != "record"}
    grids, notes = {}, {}
    for done, (name, entry) in enumerate(entries.items()):
        progress(0.7 * done / len(entries), entry.label)
        table = entry.build()
        grids[name], notes[name] = record_grid(table), f"{table.title}. {table.note}".strip()
    for name, draws in DRAW_FILES.items():
        grids[name], notes[name] = draws.build(contents.results), draws.note
    about = [
        ("Verdict", verdict(contents.results, contents.benchmark)),
        *record_grid(record_table(contents)).rows,
        ("Currency", contents.trial.currency),
        *((f"Sheet: {_sheet_name(name)}", note) for name, note in notes.items()),
    ]
    progress(0.7, "Writing the sheets")
    file = io.BytesIO()
    with Workbook(file, {"in_memory": True}) as book:
        book.set_properties({"title": contents.trial.name, "comments": stamp(contents)})
        for name, grid in {"about": Grid(("Item", "Value"), about), **grids}.items():
            _add_sheet(book, _sheet_name(name), grid, stamp(contents))
    return file.getvalue()


def _sheet_name(name: str) -> str:
    return name.replace("-", " ").capitalize().replace("Bcea", "BCEA")


def _add_sheet(book: Workbook, name: str, grid: Grid, footer: str) -> None:
    sheet = book.add_worksheet(name)
    heights: dict[int, int] = {}
    for column, (heading, *cells) in enumerate(zip(grid.header, *grid.rows, strict=True)):
        words = [cell for cell in cells if isinstance(cell, str)]
        width = min(max(len(heading), 10, *map(len, words)) + 3, _WIDEST_COLUMN)
        side = {"align": "left" if words else "right", "valign": "top", "indent": 1}
        look = book.add_format({**side, "text_wrap": bool(words), "num_format": _number_format(cells)})
        sheet.set_column(column, column, width)
        title = book.add_format({**side, "bold": True, "font_color": "#ffffff", "bg_color": ACCENT})
        sheet.write_string(0, column, heading, title)
        for row, cell in enumerate(cells, start=1):
            # Never `write`, which would take some text for a formula or a link.
            if isinstance(cell, str):
                sheet.write_string(row, column, cell, look)
                if len(cell) > width:
                    heights[row] = max(heights.get(row, 1), len(textwrap.wrap(cell, width)))
            elif cell is not None and math.isfinite(cell):
                sheet.write_number(row, column, cell, look)
    for row, lines in heights.items():
        sheet.set_row(row, _LINE_POINTS * lines)
    sheet.freeze_panes(1, 0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    sheet.set_footer(f"&L{footer}&R&A, page &P")


def _number_format(cells: Sequence[Cell]) -> str:
    """Only what is shown is rounded."""
    numbers = [cell for cell in cells if isinstance(cell, int | float) and math.isfinite(cell)]
    if any(isinstance(cell, str) for cell in cells) or not numbers:
        return "General"
    if all(number == round(number) for number in numbers):
        return "#,##0"
    return "#,##0.00" if max(map(abs, numbers)) >= 10 else "0.0000"
