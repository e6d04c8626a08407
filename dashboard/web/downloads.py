"""The route that makes a chart card's files."""

import io
from typing import Any

from dash import Dash
from flask import Response, send_file

import engine
from dashboard.components.charts import chart_sources
from dashboard.components.routes import add_json_route
from dashboard.figures.static_render import MEDIA_TYPES, render
from dashboard.specs.sentences import assumptions_sentence
from dashboard.state.links import from_query
from dashboard.state.view import View
from dashboard.state.workspace import Workspace
from dashboard.text.file_names import file_name
from dashboard.text.notices import SIMULATED, caption, provenance
from engine import InputError


def add_download_route(app: Dash, workspace: Workspace) -> None:
    def figure(request: dict[str, Any]) -> Response:
        source, options = chart_sources(app).get(str(request.get("source"))), request.get("options", {})
        if source is None or not isinstance(options, dict):
            raise InputError("There is no such figure. Reload the page.")
        view, image_format = from_query(request.get("link"), workspace.home_view), str(request.get("format"))
        chart = source.build(view, options)
        words = f"{chart.description} {_context(workspace, view, source.shows_assumptions)}".strip()
        data = render(chart, image_format, str(request.get("size")), words)
        name = file_name(workspace.trial(view).name, chart.name, extension=image_format)
        return send_file(io.BytesIO(data), MEDIA_TYPES[image_format], as_attachment=True, download_name=name)

    add_json_route(app, "/_figure", figure)


def _context(workspace: Workspace, view: View, with_assumptions: bool) -> str:
    """What a figure needs to say for itself once it has left the page."""
    if workspace.resolve(view) is None:
        trial = workspace.trial(view)
        return " ".join([SIMULATED] * trial.simulated + [f"{trial.name}."])
    posterior = workspace.posterior(view)
    if not with_assumptions:
        return provenance(posterior)
    results = engine.evaluate(posterior, view.assumptions)
    return f"{assumptions_sentence(view.assumptions, posterior.trial)} {caption(results)}"
