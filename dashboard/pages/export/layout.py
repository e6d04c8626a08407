"""How the Export page looks."""

from typing import Any

from dash import dcc, html

from dashboard.components import button, card, link, page_header
from dashboard.components.form import Field, Form, Group
from dashboard.components.pinning import pins_of
from dashboard.exports import catalogue
from dashboard.exports.contents import Contents
from dashboard.exports.draws import DRAW_FILES
from dashboard.exports.formats import FORMATS
from dashboard.exports.job import export_file
from dashboard.jobs.job import Job
from dashboard.specs.sentences import assumptions_sentence
from dashboard.state.links import to_query
from dashboard.state.view import View
from dashboard.state.workspace import Workspace
from dashboard.text.numbers import listed

VIEW = "export-view"
JOBS = {
    extension: Job(f"export-{extension}", export_file, f"export-{extension}-button", "Starting")
    for extension in FORMATS
}
PICKERS = {"figure": Form("export-figure-picker"), "table": Form("export-table-picker")}


def contents_of(workspace: Workspace, view: View) -> Contents:
    return Contents(workspace.posterior(view), view.assumptions, pins_of(workspace, view).all())


def layout(workspace: Workspace, view: View) -> html.Div:
    contents = contents_of(workspace, view)
    lead = "Every file is made on this Dropsense server, and records the data, the fit and the assumptions behind it."
    return html.Div(
        [
            dcc.Store(id=VIEW, data=to_query(view)),
            page_header("Export", lead),
            _what_is_exported(contents),
            html.Div([*map(_file_card, FORMATS), _draws_card()], className="export-files"),
            _picker("figure", "One figure", catalogue.figures(contents)),
            _picker("table", "One table", catalogue.tables(contents)),
            html.P(["The figures and tables of the ", link("model checks", "/checks"), " are on their own page."]),
        ],
        className="page export",
    )


def _what_is_exported(contents: Contents) -> html.Section:
    pinned = f"with your pins: {listed(contents.pins)}." if contents.pins else "as would any that you pin."
    return card(
        "What will be exported",
        html.P(assumptions_sentence(contents.assumptions, contents.trial)),
        html.P(f"The six standard scenarios go alongside, {pinned}", className="help"),
        actions=link("Change the assumptions", "/", "plain"),
    )


def _file_card(extension: str) -> html.Section:
    kind, job = FORMATS[extension], JOBS[extension]
    start = button(f"Download .{extension}", job.button, "primary")
    download = dcc.Download(id=f"{job.name}-download")
    return card(kind.label, html.P(kind.summary), html.Div([start, job.panel(), download]))


def _draws_card() -> html.Section:
    buttons: list[Any] = [button(file.label, f"export-{name}") for name, file in DRAW_FILES.items()]
    return card(
        "Posterior draws",
        html.P("For another model: every draw as CSV, or effects and costs as the draws × arms that BCEA takes."),
        html.Div([*buttons, dcc.Download(id="export-draws-download")], className="row"),
    )


def _picker(kind: str, label: str, entries: dict[str, catalogue.Entry[Any]]) -> html.Div:
    choices = [(name, entry.label) for name, entry in entries.items()]
    field = Field(kind, label, "select", choices[0][0], choices)
    shown = html.Div(id=f"export-{kind}", className="export-shown")
    return html.Div([PICKERS[kind].layout(kind, Group("", [field])), shown], className=f"export-one {kind}")
