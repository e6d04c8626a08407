"""What the Scenarios page does."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from dash import ALL, Dash, Input, Output, State, ctx, html
from dash.exceptions import PreventUpdate

from dashboard.components import offer_chart
from dashboard.components.pinning import pin, pins_of, register_pin_form
from dashboard.figures.chart import Chart
from dashboard.figures.overlays import OVERLAYS
from dashboard.figures.usual import usual_curves, usual_scenarios
from dashboard.pages.scenarios import subgroups, usual
from dashboard.pages.scenarios.choice import Choice
from dashboard.pages.scenarios.comparison import comparison
from dashboard.pages.scenarios.layout import OFFER_USUAL, pin_id, pin_rows
from dashboard.state.links import from_query
from dashboard.state.view import View
from dashboard.state.workspace import Workspace
from engine import Assumptions, InputError


def register(app: Dash, workspace: Workspace) -> None:
    register_pin_form(app, workspace, "scenarios", link_to_pins=False)
    _register_pin_list(app, workspace)
    subgroups.register(app, workspace)
    for name in OVERLAYS:
        offer_chart(app, f"scenario-{name}", partial(_download, workspace, name), shows_assumptions=False)
    offer_chart(app, usual.SOURCE, partial(_download_usual, workspace), shows_assumptions=False)

    @app.callback(
        Output("scenarios-results", "children"),
        Output("scenarios-usual", "children"),
        Input("scenarios-usual", "n_clicks"),
        Input("scenarios-chosen", "value"),
        Input(pin_id("shown", ALL), "value"),
        Input("scenarios-pins", "children"),
        State("scenarios-view", "data"),
        State("scenarios-usual", "children"),
    )
    def compare(_: Any, scenarios: Any, ticks: list[Any], __: Any, query: Any, offer: Any) -> tuple[html.Div, str]:
        view = from_query(query)
        if ctx.triggered_id == "scenarios-usual" and offer == OFFER_USUAL:
            return usual.usual_comparison(workspace.posterior(view), view), "Back to the ticked scenarios"
        pins = [tick[0] for tick in ticks if tick and isinstance(tick, list)]
        return comparison(Choice.read(workspace, view, {"scenarios": scenarios, "pins": pins})), OFFER_USUAL


def _register_pin_list(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        Output("scenarios-removed", "data"),
        Output("scenarios-removed-name", "children"),
        Output("scenarios-removal", "hidden"),
        Input(pin_id("remove", ALL), "n_clicks"),
        Input("scenarios-undo", "n_clicks"),
        State("scenarios-removed", "data"),
        State("scenarios-view", "data"),
        prevent_initial_call=True,
    )
    def remove_or_restore(_: Any, __: Any, removed: Any, query: Any) -> tuple[Any, str, bool]:
        # Dash also calls this when the list is drawn again, with no click.
        if not ctx.triggered_id or not ctx.triggered[0]["value"]:
            raise PreventUpdate
        view = from_query(query)
        if ctx.triggered_id == "scenarios-undo":
            removed = removed if isinstance(removed, dict) else {}
            assumptions = Assumptions.from_dict(removed.get("assumptions"))
            pin(workspace, replace(view, assumptions=assumptions), removed.get("name"))
            return None, "", True
        name, pins = str(ctx.triggered_id["name"]), pins_of(workspace, view)
        if (pinned := pins.all().get(name)) is None:
            return {"name": name}, "", True
        pins.remove(name)
        return {"name": name, "assumptions": pinned.to_dict()}, f"Removed “{name}”.", False

    @app.callback(
        Output("scenarios-pins", "children"),
        Input("scenarios-pinned", "data"),
        Input("scenarios-removed", "data"),
        State(pin_id("shown", ALL), "id"),
        State(pin_id("shown", ALL), "value"),
        State("scenarios-view", "data"),
        prevent_initial_call=True,
    )
    def list_pins(_: Any, __: Any, ids: list[Any], ticks: list[Any], query: Any) -> list[Any]:
        unticked = [box["name"] for box, tick in zip(ids, ticks, strict=False) if not tick]
        return pin_rows(workspace, from_query(query), unticked)


def _download_usual(workspace: Workspace, view: View, options: Mapping[str, Any]) -> Chart:
    return usual_curves(usual_scenarios(workspace.posterior(view), view.assumptions))


def _download(workspace: Workspace, name: str, view: View, options: Mapping[str, Any]) -> Chart:
    choice = Choice.read(workspace, view, options)
    evaluated = choice.evaluate()
    if not evaluated.results:
        raise InputError("None of those scenarios can be shown. Reload the page.")
    chart = OVERLAYS[name](evaluated)
    pins = (f"“{pinned}” is {sentence}" for pinned, sentence in choice.pin_assumptions().items())
    warnings = (f"Warning: {text}" for text in evaluated.warnings)
    return replace(chart, description=" ".join([chart.description, choice.shared_assumptions(), *pins, *warnings]))
