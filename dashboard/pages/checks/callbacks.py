"""What the Model checks page does. `sections` loads the compiler, so it is imported only when it is needed."""

from collections.abc import Mapping
from typing import Any

from dash import Dash, Input, Output, State, no_update

from dashboard.components import offer_chart
from dashboard.components.form import answers_about
from dashboard.figures.chart import Chart
from dashboard.figures.pareto import pareto_chart
from dashboard.jobs.fitting import fit_request
from dashboard.pages.checks.comparing import COMPARE_JOB, PARETO, comparison_results, stored_comparison
from dashboard.pages.checks.layout import CHECK, PICKER
from dashboard.state.links import from_query
from dashboard.state.view import View
from dashboard.state.workspace import Workspace
from engine import InputError


def register(app: Dash, workspace: Workspace) -> None:
    _checks(app, workspace)
    _comparison(app, workspace)


def _parts(*names: str) -> dict[str, Output]:
    return {name: Output(f"checks-{name}", "children") for name in names}


def _checks(app: Dash, workspace: Workspace) -> None:
    @app.callback(
        output={
            **_parts("verdict", "convergence", "means-table", "predictive-table"),
            "hide": Output("checks-detail", "hidden"),
        },
        inputs=[Input("checks-link", "data")],
    )
    def show_checks(query: object) -> dict[str, Any]:
        from dashboard.pages.checks.sections import whole_trial_parts

        return {**whole_trial_parts(workspace.posterior(from_query(query))), "hide": False}

    # It waits for the page to be unhidden, so that the checks are worked out only once.
    @app.callback(
        output={**_parts("chains", "means", "predictive"), "picker": PICKER.output},
        inputs=[Input(PICKER.store, "data"), Input("checks-detail", "hidden")],
        state=[State("checks-link", "data")],
    )
    def show_arm(stored: object, _: object, query: object) -> dict[str, Any]:
        from dashboard.pages.checks.sections import chosen_mean, one_arm_parts, picker_group

        posterior = workspace.posterior(from_query(query))
        arm, visit = chosen_mean(posterior, answers_about("", stored))
        return {
            **one_arm_parts(posterior, arm, visit),
            "picker": PICKER.describe("", picker_group(posterior, arm, visit)),
        }

    def chart(view: View, options: Mapping[str, Any]) -> Chart:
        from dashboard.pages.checks.sections import check_chart

        return check_chart(workspace.posterior(view), options)

    offer_chart(app, CHECK, chart, shows_assumptions=False)


def _comparison(app: Dash, workspace: Workspace) -> None:
    COMPARE_JOB.register(app, workspace.store)

    @app.callback(
        Output(COMPARE_JOB.request, "data"),
        Input(COMPARE_JOB.button, "n_clicks"),
        State("checks-link", "data"),
        prevent_initial_call=True,
    )
    def start(_: object, query: object) -> dict[str, Any]:
        posterior = workspace.posterior(from_query(query))
        return fit_request(posterior.trial, posterior.settings)

    @app.callback(
        Output("checks-comparison", "children"),
        Output("checks-offer", "hidden"),
        Input(COMPARE_JOB.result, "data"),
        State("checks-link", "data"),
        prevent_initial_call=True,
    )
    def show(_: object, query: object) -> Any:
        posterior = workspace.posterior(from_query(query))
        # There is none if the job was for another trial, which the page has since left.
        comparison = stored_comparison(workspace.store, posterior)
        return (comparison_results(comparison, posterior.trial.name), True) if comparison else no_update

    def chart(view: View, _: Mapping[str, Any]) -> Chart:
        if (comparison := stored_comparison(workspace.store, workspace.posterior(view))) is None:
            raise InputError("The models have not been compared for this fit. Reload the page.")
        return pareto_chart(comparison)

    offer_chart(app, PARETO, chart, shows_assumptions=False)
