"""Decode a workbook, Stata, SPSS, SAS or R file from standard input, and print its tables as JSON.

This runs as a process of its own under a memory cap: on a damaged file the compiled readers can crash or ask for
gigabytes, which must not take a server down. It imports nothing from the engine, so that it starts quickly.

Output is {"tables": {name: table}} or {"error": message}. A table is {"grid", "hidden"} for a worksheet,
{"names", "columns", "labels"} for a data set, or {"error": message}.
"""

import contextlib
import io
import json
import posixpath
import re
import sys
import warnings
import zipfile
from typing import Any
from xml.etree import ElementTree

Tables = dict[str, dict[str, Any]]

TOO_LARGE = "The file holds more cells than can be read. Save a copy with only the trial's own table."
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]{1,3})(\d+)"[^<>]*(?<!/)>(?!</)')
_UNREADABLE_CELL = re.compile(
    rb'<c r="([A-Z]{1,3})(\d+)"(?:[^<>]* t="e"[^<>]*>(?:<f[^<]*(?:</f>)?)?<v>([^<]+)</v>'
    rb'|(?![^<>]*t="str")[^<>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>)'
)


def read_workbook(data: bytes, max_cells: int) -> Tables:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sources = _sheet_sources(data)
    tables: Tables = {}
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        source = sources.get(about.name, b"")
        # The reader allocates the whole rectangle, however empty, so measure that first.
        rows, columns, corner = _extent(source)
        if rows * columns <= max_cells:
            sheet = workbook.get_sheet_by_name(about.name)
            rows, columns = (index + 1 for index in sheet.end or (0, 0))
        if rows * columns > max_cells:
            tables[about.name] = {
                "error": f"Sheet {about.name!r} stretches to {corner or f'row {rows}'}, which is over the limit on "
                "cells. Delete stray cells far from the table, or copy the table to a new workbook."
            }
            continue
        max_cells -= rows * columns
        grid = [[_cell(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
        _restore_unreadable_cells(grid, source)
        tables[about.name] = {"grid": grid, "hidden": about.visible != SheetVisibleEnum.Visible}
    return tables


def _sheet_sources(data: bytes) -> dict[str, bytes]:
    """Each sheet's XML by name; nothing for a workbook that is not .xlsx."""
    if not data.startswith(b"PK"):
        return {}
    with zipfile.ZipFile(io.BytesIO(data)) as archive, contextlib.suppress(KeyError):

        def member(path: str) -> bytes:
            with archive.open(posixpath.normpath(posixpath.join("/xl", path))[1:]) as stream:
                return stream.read(archive.getinfo(stream.name).file_size)

        links = ElementTree.fromstring(member("_rels/workbook.xml.rels"))
        paths = {link.attrib["Id"]: link.attrib["Target"] for link in links}
        return {
            sheet.attrib["name"]: member(paths[link])
            for sheet in ElementTree.fromstring(member("workbook.xml")).iterfind(".//{*}sheet")
            for key, link in sheet.attrib.items()
            if key.endswith("}id")
        }
    return {}


def _extent(source: bytes) -> tuple[int, int, str]:
    """Rows and columns up to the last filled ones, and that corner's name."""
    last_row, letters = 0, {b""}
    for cell in _FILLED_CELL.finditer(source):
        letters.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    last_column = max(letters, key=_column_number)
    return last_row, _column_number(last_column), f"cell {last_column.decode()}{last_row}" if last_row else ""


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _restore_unreadable_cells(grid: list[list[Any]], source: bytes) -> None:
    """The reader blanks #REF! and formulas that were never calculated, which would pass as missing data."""
    if b"<f" not in source and b't="e"' not in source:
        return
    for cell in _UNREADABLE_CELL.finditer(source):
        row, column = int(cell[2]) - 1, _column_number(cell[1]) - 1
        grid.extend([] for _ in range(row + 1 - len(grid)))
        grid[row].extend([None] * (column + 1 - len(grid[row])))
        grid[row][column] = cell[3].decode() if cell[3] else "=formula with no saved result"


def read_statistical(data: bytes, kind: str, encoding: str | None) -> Tables:
    import pyreadstat

    if kind == "xport" and len(data) % 80:
        raise ValueError("A transport file is made of whole 80-byte records.")
    read = getattr(pyreadstat, f"read_{kind}")
    options = {"output_format": "dict", "disable_datetime_conversion": True}
    try:
        columns, about = read(io.BytesIO(data), encoding=encoding, **options)
    except (UnicodeError, pyreadstat.ReadstatError):
        columns, about = read(io.BytesIO(data), encoding="WINDOWS-1252", **options)
    labels = about.variable_value_labels
    return {"": _data_set({name: (values, labels.get(name, {})) for name, values in columns.items()})}


def read_r(data: bytes) -> Tables:
    import rdata

    def labelled(values: Any, attributes: Any) -> tuple[list[Any], dict[Any, str]]:
        named = attributes.get("labels")
        labels = {} if named is None else dict(zip(_list(named), _list(named.coords[named.dims[0]]), strict=True))
        missing = _list(attributes.get("na_values", []))
        low, high = _list(attributes.get("na_range", [])) or (None, None)
        absent = {v for v in _list(values) if v in missing or (None not in (low, v) and low <= v <= high)}
        return [None if value in absent else value for value in _list(values)], labels

    def factor(codes: Any, attributes: Any) -> list[Any]:
        levels = _list(attributes["levels"])
        return [None if code is None else levels[code - 1] for code in _list(codes)]

    def frame(columns: Any, attributes: Any) -> dict[str, Any]:
        if len(columns) < len(attributes["names"]):
            return {"error": "Two columns of the data frame have the same name. Rename one of them."}
        # A column that is itself a matrix or a table cannot be an outcome.
        flat = {n: c for n, c in columns.items() if getattr(c, "ndim", 1) == 1 and not isinstance(c, dict)}
        return _data_set({name: c if isinstance(c, tuple) else (_list(c), {}) for name, c in flat.items()})

    classes: Any = {"data.frame": frame, "factor": factor, "haven_labelled": labelled}
    parsed = rdata.parser.parse_data(data)
    converter = rdata.conversion.SimpleConverter(classes, default_encoding=parsed.extra.encoding or "utf-8")
    objects, node = {}, parsed.object
    while data.startswith(b"RD") and node.info.type == rdata.parser.RObjectType.LIST:
        objects[str(converter.convert(node.tag))], node = node.value  # type: ignore[arg-type]
    tables: Tables = {}
    for name, item in (objects or {"": node}).items():
        # A saved workspace also holds models and functions, which need not be readable.
        if item.info.type == rdata.parser.RObjectType.VEC and item.attributes is not None:
            with contextlib.suppress(NotImplementedError):
                if "data.frame" in _list(converter.convert(item.attributes).get("class", [])):
                    tables[name] = converter.convert(item)
    return tables


def _list(values: Any) -> list[Any]:
    values = getattr(values, "values", values)
    return values.tolist() if hasattr(values, "tolist") else list(values)


def _data_set(columns: dict[str, tuple[Any, dict[Any, str]]]) -> dict[str, Any]:
    if len({len(values) for values, _ in columns.values()}) > 1:
        raise ValueError("The columns differ in length.")
    return {
        "names": [str(name) for name in columns],
        "columns": [[_cell(value) for value in _list(values)] for values, _ in columns.values()],
        "labels": [[(_cell(code), _cell(label)) for code, label in labels.items()] for _, labels in columns.values()],
    }


def _cell(value: Any) -> str | float | None:
    if value is None or value != value or value == "":
        return None
    if isinstance(value, bytes):
        return value.decode("cp1252", errors="replace")
    return value if isinstance(value, int | float) and not isinstance(value, bool) else str(value)


def _cap_memory(size: int) -> None:
    # Windows has no such limit, and macOS may refuse it.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # A crash must not leave trial data on disk.
        resource.setrlimit(resource.RLIMIT_AS, (size, size))


def decode(data: bytes, kind: str, max_cells: int, encoding: str | None) -> dict[str, Any]:
    try:
        if kind == "workbook":
            tables = read_workbook(data, max_cells)
        else:
            tables = read_r(data) if kind == "r" else read_statistical(data, kind, encoding)
    except MemoryError:
        return {"error": TOO_LARGE}
    except ImportError as error:
        return {"error": f"A library that reads this format could not be loaded: {error}."}
    except Exception as error:
        if type(error).__name__ == "PasswordError":
            return {"error": "The workbook is protected by a password. Save a copy without one."}
        raise
    cells = sum(len(column) for table in tables.values() for column in table.get("columns", ()))
    return {"error": TOO_LARGE} if cells > max_cells else {"tables": tables}


if __name__ == "__main__":
    request = json.loads(sys.argv[1])
    _cap_memory(request.pop("memory"))
    warnings.simplefilter("ignore")
    sys.stdout.write(json.dumps(decode(sys.stdin.buffer.read(), **request)))
