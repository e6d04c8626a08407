"""Presentation mode: large type, the main sliders, and the pinned scenarios as steps."""

from dash import html

from dashboard.live.markup import live_page
from dashboard.live.saving import named
from dashboard.pages.page import Page
from dashboard.specs.scenarios import SCENARIO_SPECS
from dashboard.state.view import View
from dashboard.state.workspace import Workspace
from engine import Pins


def _layout(workspace: Workspace, view: View) -> html.Div:
    trial = workspace.trial(view)
    steps = list(Pins(workspace.store, trial).all().items())
    if view.assumptions not in (assumptions for _, assumptions in steps):
        steps.insert(0, (SCENARIO_SPECS[view.assumptions.scenario].label, view.assumptions))
    first = [assumptions for _, assumptions in steps].index(view.assumptions)
    return live_page("present", view, trial, {"steps": [named(*step) for step in steps], "first": first})


# It uses the routes that Explore registers.
PAGE = Page("/present", "Present", _layout, lambda app, workspace: None)
