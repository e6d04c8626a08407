"""Explore: the controls, the verdict and four live panels."""

import threading
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from dash import Dash, html

from dashboard.components import offer_chart
from dashboard.components.routes import add_json_route
from dashboard.figures.chart import Chart
from dashboard.live.markup import live_page
from dashboard.live.panels import panel_chart, with_benchmark
from dashboard.live.saving import assumptions_file, named, pin_view, pinned
from dashboard.live.update import direct_effect, update
from dashboard.pages.page import Page
from dashboard.state.view import View
from dashboard.state.workspace import Workspace
from engine import DropsenseError
from engine.store.pins import LONGEST_NAME


def _layout(workspace: Workspace, view: View) -> html.Div:
    trial = workspace.trial(view)
    return live_page(
        "explore",
        view,
        trial,
        {"pins": pinned(workspace, trial), "usual": named("", View().assumptions)},
        longest_pin=LONGEST_NAME,
    )


def _register(app: Dash, workspace: Workspace) -> None:
    def chart(view: View, options: Mapping[str, Any]) -> Chart:
        return panel_chart(options.get("panel"), *with_benchmark(workspace.posterior(view), view.assumptions))

    offer_chart(app, "live", chart)
    threading.Thread(target=_warm_up, args=(workspace,), daemon=True).start()
    add_json_route(app, "/_live/update", partial(update, workspace))
    add_json_route(app, "/_live/direct", partial(direct_effect, workspace))
    add_json_route(app, "/_live/pin", partial(pin_view, workspace))
    add_json_route(app, "/_live/file", partial(assumptions_file, workspace))


def _warm_up(workspace: Workspace) -> None:
    """Load the compiled kernels while the browser is still loading its scripts."""
    # The page itself will report any fault.
    with suppress(DropsenseError):
        if view := workspace.resolve(workspace.home_view):
            with_benchmark(workspace.posterior(view), view.assumptions)


PAGE = Page("/", "Explore", _layout, _register)
