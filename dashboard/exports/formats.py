"""The files that `export` writes, by extension."""

from dataclasses import dataclass
from pkgutil import resolve_name

from dashboard.exports.contents import Contents
from engine.types import Progress, no_progress


@dataclass(frozen=True)
class Format:
    """`writer` is a name, because each brings in a library that start-up must not wait for."""

    label: str
    stem: str
    writer: str
    summary: str

    def build(self, contents: Contents, progress: Progress = no_progress) -> bytes:
        data: bytes = resolve_name(f"dashboard.exports.{self.writer}")(contents, progress)
        return data


FORMATS = {
    "pptx": Format(
        "PowerPoint deck",
        "slides",
        "deck:deck",
        "For a committee: the verdict, who is missing, the four panels, tipping maps and scenarios, in text and tables "
        "that you can edit.",
    ),
    "docx": Format(
        "Word report",
        "report",
        "report:report",
        "For a paper: methods written from these settings, with what CHEERS 2022 asks about missing data and "
        "uncertainty, then the results.",
    ),
    "html": Format(
        "Offline page",
        "explore",
        "offline.page:offline_page",
        "For a colleague: one file with working sliders, which opens from an email with no network. It holds no "
        "patient rows.",
    ),
    "xlsx": Format(
        "Excel workbook",
        "tables",
        "workbook:workbook",
        "For your own sums: the results, scenarios, missingness and posterior draws, with numbers as numbers.",
    ),
    "zip": Format(
        "Everything",
        "everything",
        "archive:archive",
        "For the archive: those four, every figure as PNG, SVG and PDF, and every table and the draws as CSV.",
    ),
}
