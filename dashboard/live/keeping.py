"""Keeping the assumptions in view: as a pin, or as a file."""

import io
from typing import Any

from flask import Response, send_file

from dashboard.assumptions_file import dump_assumptions
from dashboard.exports.names import file_name
from dashboard.links import from_query
from dashboard.workspace import Workspace
from engine import Assumptions, InputError, Pins, Trial


def named(name: str, assumptions: Assumptions) -> dict[str, Any]:
    """As the browser keeps assumptions, to send them back as the change `assumptions`."""
    return {"name": name, "assumptions": {"scenario": assumptions.scenario, **assumptions.to_dict()}}


def pinned(workspace: Workspace, trial: Trial) -> list[dict[str, Any]]:
    return [named(name, assumptions) for name, assumptions in Pins(workspace.store, trial).all().items()]


def pin(workspace: Workspace, request: dict[str, Any]) -> dict[str, Any]:
    view, name = from_query(request.get("link"), workspace.home_view), request.get("name")
    if not isinstance(name, str) or not name.isprintable():
        raise InputError("Give the pin a name in ordinary characters.")
    trial = workspace.trial(view)
    Pins(workspace.store, trial).add(name, view.assumptions)
    return {"pins": pinned(workspace, trial)}


def assumptions_file(workspace: Workspace, request: dict[str, Any]) -> Response:
    view = from_query(request.get("link"), workspace.home_view)
    name = file_name(workspace.trial(view).name, "assumptions", extension="json")
    data = io.BytesIO(dump_assumptions(view.assumptions).encode())
    return send_file(data, "application/json", as_attachment=True, download_name=name)
