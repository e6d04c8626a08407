"""Keeping the assumptions in view: as a pin, or as a file."""

import io
from typing import Any

from flask import Response, send_file

from dashboard.components.pinning import pin
from dashboard.state.links import from_query
from dashboard.state.workspace import Workspace
from dashboard.text.file_names import file_name
from engine import Assumptions, Pins, Trial
from engine.assumptions_file import dump_assumptions, stated_options


def named(name: str, assumptions: Assumptions) -> dict[str, Any]:
    """As the browser keeps assumptions, to send them back as the change `assumptions`."""
    return {"name": name, "assumptions": stated_options(assumptions)}


def pinned(workspace: Workspace, trial: Trial) -> list[dict[str, Any]]:
    return [named(name, assumptions) for name, assumptions in Pins(workspace.store, trial).all().items()]


def pin_view(workspace: Workspace, request: dict[str, Any]) -> dict[str, Any]:
    view = from_query(request.get("link"), workspace.home_view)
    return {"name": pin(workspace, view, request.get("name")), "pins": pinned(workspace, workspace.trial(view))}


def assumptions_file(workspace: Workspace, request: dict[str, Any]) -> Response:
    view = from_query(request.get("link"), workspace.home_view)
    name = file_name(workspace.trial(view).name, "assumptions", extension="json")
    data = io.BytesIO(dump_assumptions(view.assumptions).encode())
    return send_file(data, "application/json", as_attachment=True, download_name=name)
