"""The chosen scenarios as a sentence, tables and figures."""

from typing import Any

from dash import html

from dashboard.components import card, chart_card, link, message, table_card
from dashboard.components.hints import hint_messages
from dashboard.figures.overlays import OVERLAYS
from dashboard.figures.scenario_set import ScenarioSet
from dashboard.pages.scenarios.choice import Choice
from dashboard.pages.scenarios.layout import PATH
from dashboard.specs.scenarios import SCENARIO_SPECS
from dashboard.text.notices import provenance
from dashboard.text.result_tables import scenario_comparisons_table, scenario_totals_table
from dashboard.text.reviewing import imputation_remark
from dashboard.text.side_by_side import agreement_sentence

_ROW_HEIGHTS = {"plane": 280, "acceptability": 280, "totals": 280, "means": 220}


def comparison(choice: Choice) -> html.Div:
    evaluated, trial = choice.evaluate(), choice.posterior.trial
    left_out = [message(reason, "warning") for reason in evaluated.left_out]
    if not evaluated.results:
        return html.Div([*left_out, message("Tick a scenario or a pin to compare.")], className="stack")
    results = list(evaluated.results.values())
    charts = {name: _chart(name, evaluated, choice) for name in OVERLAYS}
    parts = [
        html.P(agreement_sentence(evaluated.results), id="scenarios-verdict", className="finding", role="status"),
        *left_out,
        *(message(warning, "warning") for warning in evaluated.warnings),
        *map(message, dict.fromkeys(filter(None, (imputation_remark(each, apart=False) for each in results)))),
        # A pin keeps its own settings, so adjusting the view would not change it.
        *(hint_messages(results[0], choice.view, PATH) if choice.scenarios else ()),
        *(
            table_card(scenario_comparisons_table(evaluated.results, index), trial.name, className="comparisons")
            for index in range(len(trial.arms) - 1)
        ),
        html.Div([charts["plane"], charts["acceptability"]], className="columns" if len(trial.arms) == 2 else "stack"),
        table_card(scenario_totals_table(evaluated.results), trial.name),
        charts["totals"],
        charts["means"],
        _definitions(choice),
        html.P(provenance(choice.posterior), className="help"),
    ]
    return html.Div(parts, className="stack")


def _chart(name: str, evaluated: ScenarioSet, choice: Choice) -> html.Div:
    chart, source = OVERLAYS[name](evaluated), f"scenario-{name}"
    return chart_card(chart, source, source, choice.options, height=_ROW_HEIGHTS[name])


def _definitions(choice: Choice) -> html.Section:
    terms = [(SCENARIO_SPECS[scenario].label, SCENARIO_SPECS[scenario].explanation) for scenario in choice.scenarios]
    terms += choice.pin_assumptions().items()
    listing = html.Dl([part for term, text in terms for part in (html.Dt(term), html.Dd(text))], className="terms")
    shared: list[Any] = [choice.shared_assumptions(), " ", link("Change these in Explore", "/")]
    return card("What each scenario assumes", html.P(shared) if choice.scenarios else None, listing)
