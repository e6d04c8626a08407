"""What the Export page does."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from dash import Dash, Input, Output, State, ctx, dcc, html

from dashboard.components import offer_chart, table_card
from dashboard.components.explained import explained_chart
from dashboard.components.form import answers_about
from dashboard.exports import catalogue
from dashboard.exports.draws import DRAW_FILES
from dashboard.figures.chart import Chart
from dashboard.pages.export.layout import JOBS, PICKERS, VIEW, contents_of
from dashboard.state.links import from_query
from dashboard.state.view import View
from dashboard.state.workspace import Workspace
from dashboard.text.csv_files import grid_csv
from engine import InputError

_SOURCE = "export"


def register(app: Dash, workspace: Workspace) -> None:
    _register_files(app, workspace)
    # Each description already says what its figure assumes.
    offer_chart(app, _SOURCE, partial(_chart, workspace), shows_assumptions=False)

    @app.callback(Output("export-figure", "children"), Input(PICKERS["figure"].store, "data"), State(VIEW, "data"))
    def show_figure(stored: Any, query: Any) -> html.Figure:
        options = answers_about("figure", stored)
        chart = _chart(workspace, from_query(query), options)
        height = 360 if len(chart.panels) <= chart.columns else 220
        return explained_chart(chart, "export-chart", _SOURCE, options, height=height)

    @app.callback(Output("export-table", "children"), Input(PICKERS["table"].store, "data"), State(VIEW, "data"))
    def show_table(stored: Any, query: Any) -> html.Section:
        contents = contents_of(workspace, from_query(query))
        table = _built(catalogue.tables(contents), answers_about("table", stored).get("table"))
        return table_card(table, contents.trial.name)


def _register_files(app: Dash, workspace: Workspace) -> None:
    for extension, job in JOBS.items():
        job.register(app, workspace.store)
        # The count of clicks makes a second request differ from the first.
        app.clientside_callback(
            f"(clicks, link) => ({{clicks, link, extension: '{extension}'}})",
            Output(job.request, "data"),
            Input(job.button, "n_clicks"),
            State(VIEW, "data"),
            prevent_initial_call=True,
        )
        app.clientside_callback(
            "file => file", Output(f"{job.name}-download", "data"), Input(job.result, "data"), prevent_initial_call=True
        )

    @app.callback(
        Output("export-draws-download", "data"),
        State(VIEW, "data"),
        *(Input(f"export-{name}", "n_clicks") for name in DRAW_FILES),
        prevent_initial_call=True,
    )
    def download_draws(query: Any, *_: Any) -> dict[str, Any]:
        name, contents = str(ctx.triggered_id).removeprefix("export-"), contents_of(workspace, from_query(query))
        data = grid_csv(DRAW_FILES[name].build(contents.results))
        return dcc.send_bytes(data, contents.file_name(name, "csv"))


def _chart(workspace: Workspace, view: View, options: Mapping[str, Any]) -> Chart:
    return _built(catalogue.figures(contents_of(workspace, view)), options.get("figure"))


def _built(entries: dict[str, catalogue.Entry[catalogue.Built]], name: object) -> catalogue.Built:
    """The first, until one is chosen."""
    entry = entries.get(str(name or next(iter(entries))))
    if entry is None:
        raise InputError("There is no such figure or table. Reload the page.")
    return entry.build()
