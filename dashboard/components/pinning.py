"""The form that pins the view that is showing."""

from typing import Any

from dash import Dash, Input, Output, State, dcc, html, no_update

from dashboard.components import button, link, message
from dashboard.components.address import LINK
from dashboard.state.links import from_query
from dashboard.state.view import View
from dashboard.state.workspace import Workspace
from engine import DropsenseError, InputError, Pins
from engine.store.pins import LONGEST_NAME


def pins_of(workspace: Workspace, view: View) -> Pins:
    return Pins(workspace.store, workspace.trial(view))


def pin(workspace: Workspace, view: View, name: object) -> str:
    """Pin the view's assumptions, and return the name as it is stored. Another pin is never overwritten."""
    pins, tidied = pins_of(workspace, view), " ".join(name.split()) if isinstance(name, str) else ""
    if pins.all().get(tidied, view.assumptions) != view.assumptions:
        raise InputError(f"“{tidied}” is already pinned, with other assumptions. Choose another name.")
    pins.add(tidied, view.assumptions)
    return tidied


def pin_form(prefix: str) -> html.Div:
    """After each pin, the store `{prefix}-pinned` changes."""
    name = dcc.Input(
        id=f"{prefix}-pin-name", type="text", value="", maxLength=LONGEST_NAME, placeholder="Name", autoComplete="off"
    )
    return html.Div(
        [
            html.Label("Pin the current setting", htmlFor=f"{prefix}-pin-name"),
            html.Div([name, button("Pin", f"{prefix}-pin")], className="pin-entry"),
            html.Div(id=f"{prefix}-pin-outcome"),
            dcc.Store(id=f"{prefix}-pinned"),
        ],
        className="field pin-form",
    )


def register_pin_form(app: Dash, workspace: Workspace, prefix: str, *, link_to_pins: bool = True) -> None:
    @app.callback(
        Output(f"{prefix}-pin-outcome", "children"),
        Output(f"{prefix}-pin-name", "value"),
        Output(f"{prefix}-pinned", "data"),
        Input(f"{prefix}-pin", "n_clicks"),
        Input(f"{prefix}-pin-name", "n_submit"),
        State(f"{prefix}-pin-name", "value"),
        State(LINK, "data"),
        prevent_initial_call=True,
    )
    def pin_view(clicks: Any, submits: Any, name: Any, query: Any) -> tuple[Any, Any, Any]:
        try:
            pinned = pin(workspace, from_query(query, workspace.home_view), name)
        except DropsenseError as error:
            return message(str(error), "error"), no_update, no_update
        onward = link("Compare pins", "/scenarios") if link_to_pins else None
        return message([f"Pinned “{pinned}”. ", onward], "success"), "", [clicks, submits]
