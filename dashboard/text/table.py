"""A table, described once for the page, the terminal and the exports."""

from dataclasses import dataclass

Record = dict[str, str | float | None]


@dataclass(frozen=True)
class Table:
    """`header` and `rows` are for reading. `records` holds the same figures unrounded, for spreadsheets and CSV."""

    name: str  # lower-case words and hyphens: the stem of its file name
    title: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    records: tuple[Record, ...]
    note: str = ""
