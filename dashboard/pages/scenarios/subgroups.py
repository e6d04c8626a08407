"""Every subgroup side by side, under the view's assumptions."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from dash import Dash, Input, Output, State, html

import engine
from dashboard.components import button, card, offer_chart, table_card
from dashboard.components.explained import explained_chart
from dashboard.figures.chart import Chart
from dashboard.figures.forest import forest_chart, has_subgroups
from dashboard.specs.sentences import assumptions_sentence
from dashboard.state.links import from_query
from dashboard.state.view import View
from dashboard.state.workspace import Workspace
from dashboard.text.subgroups import subgroups_table
from engine import Trial
from engine.analysis.subgroups import SubgroupAnalysis, analyse_subgroups

RESULTS = "scenarios-subgroups"
_BUTTON, _SOURCE, _OFFER = "scenarios-show-subgroups", "subgroup-forest", "Show the subgroups"
_ROW_HEIGHT, _FRAME_HEIGHT = 26, 120


def offer(trial: Trial) -> html.Section:
    about = html.P("Net benefit by each covariate.", className="help")
    return card(None, button(_OFFER, _BUTTON), about, className="usual-offer", hidden=not has_subgroups(trial))


def register(app: Dash, workspace: Workspace) -> None:
    offer_chart(app, _SOURCE, partial(_download, workspace), shows_assumptions=False)

    @app.callback(
        Output(RESULTS, "children"),
        Output(RESULTS, "hidden"),
        Output(_BUTTON, "children"),
        Input(_BUTTON, "n_clicks"),
        State(_BUTTON, "children"),
        State("scenarios-view", "data"),
        prevent_initial_call=True,
    )
    def show_or_hide(_: Any, label: Any, query: Any) -> tuple[Any, bool, str]:
        if label != _OFFER:
            return None, True, _OFFER
        found = _analysis(workspace, from_query(query))
        height = _FRAME_HEIGHT + _ROW_HEIGHT * (1 + sum(map(len, found.splits)))
        parts = [
            explained_chart(_described(found), _SOURCE, _SOURCE, height=height),
            table_card(subgroups_table(found), found.everyone.trial.name, className="people"),
        ]
        return parts, False, "Hide the subgroups"


def _analysis(workspace: Workspace, view: View) -> SubgroupAnalysis:
    return analyse_subgroups(engine.evaluate(workspace.posterior(view), view.assumptions))


def _described(found: SubgroupAnalysis) -> Chart:
    chart, everyone = forest_chart(found), found.everyone
    return replace(
        chart, description=f"{chart.description} {assumptions_sentence(everyone.assumptions, everyone.trial)}"
    )


def _download(workspace: Workspace, view: View, options: Mapping[str, Any]) -> Chart:
    return _described(_analysis(workspace, view))
