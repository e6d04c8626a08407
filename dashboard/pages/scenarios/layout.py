"""The page's frame, and the lists of scenarios and pins to choose from."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from dash import dcc, html

from dashboard.components import button, card, link, page_header
from dashboard.components.pinning import pin_form, pins_of
from dashboard.pages.scenarios import subgroups
from dashboard.specs.scenarios import SCENARIO_SPECS
from dashboard.specs.sentences import assumptions_sentence
from dashboard.state.links import href, to_query
from dashboard.state.view import View
from dashboard.state.workspace import Workspace
from engine.assumptions import PAPER_SCENARIOS, SCENARIOS, Scenario

PATH = "/scenarios"
OFFER_USUAL = "Show the usual table"


def layout(workspace: Workspace, view: View) -> html.Div:
    current = view.assumptions.scenario
    # The custom scenario has a meaning only when the view defines one.
    offered = [scenario for scenario in SCENARIOS if scenario != "MNAR" or current == "MNAR"]
    chosen = [scenario for scenario in offered if scenario in PAPER_SCENARIOS or scenario == current]
    scenarios = dcc.Checklist([_option(name) for name in offered], chosen, id="scenarios-chosen", className="choices")
    pins = card(
        "Pinned scenarios",
        html.Div(pin_rows(workspace, view), id="scenarios-pins"),
        html.Div(
            [html.Span(id="scenarios-removed-name", role="status"), button("Undo", "scenarios-undo", "quiet")],
            id="scenarios-removal",
            className="message removal",
            hidden=True,
        ),
        pin_form("scenarios"),
    )
    usual = card(
        None,
        button(OFFER_USUAL, "scenarios-usual"),
        html.P("MAR and MI, then missing values 10% worse.", className="help"),
        className="usual-offer",
    )
    by_subgroup = html.Div(id=subgroups.RESULTS, className="stack", hidden=True)
    awaited = html.Div("Working out each scenario…", className="card awaited")
    results = html.Div(awaited, id="scenarios-results", className="result")
    return html.Div(
        [
            html.Aside(
                [usual, subgroups.offer(workspace.trial(view)), card("Scenarios", scenarios), pins], className="stack"
            ),
            html.Div([page_header("Scenarios side by side"), by_subgroup, results], className="stack"),
            dcc.Store(id="scenarios-view", data=to_query(view)),
            dcc.Store(id="scenarios-removed"),
        ],
        className="page scenarios",
    )


def pin_rows(workspace: Workspace, view: View, hidden: Collection[str] = ()) -> list[Any]:
    """Each pin, switched on unless it is `hidden`, with ways to open and to remove it."""
    trial = workspace.trial(view)
    rows = []
    for name, assumptions in pins_of(workspace, view).all().items():
        shown = dcc.Checklist(
            [{"label": name, "value": name}], [] if name in hidden else [name], id=pin_id("shown", name)
        )
        unseen = html.Span(f": {name}", className="visually-hidden")
        actions = [
            link(["Open in Explore", unseen], href("/", replace(view, assumptions=assumptions)), "quiet"),
            button(["Remove", unseen], pin_id("remove", name), "quiet"),
        ]
        row = [shown, html.Div(actions, className="pin-actions")]
        rows.append(html.Div(row, className="pin choices", title=assumptions_sentence(assumptions, trial), key=name))
    return rows or [html.P("None yet. A pin keeps every setting under a name, with this trial.", className="help")]


def pin_id(role: str, name: Any) -> dict[str, Any]:
    return {"pin": role, "name": name}


def _option(scenario: Scenario) -> dict[str, Any]:
    spec = SCENARIO_SPECS[scenario]
    parts = [html.Span(spec.name), html.Span(scenario, className="code")]
    label = html.Span(parts, title=spec.explanation, className="named")
    return {"label": label, "value": scenario}
