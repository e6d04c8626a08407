"""The answer to a slider move."""

from dataclasses import replace
from functools import partial
from typing import Any

from dashboard.figures.plotly_render import chart_spec
from dashboard.figures.registry import MAIN_FIGURES
from dashboard.live.changes import apply_change, revalues_only, shift_slider
from dashboard.live.legend import own_legend, shared_legend
from dashboard.live.markup import render
from dashboard.live.panels import benchmark_for, panel_chart, with_benchmark
from dashboard.live.preview import between_stops, remembered
from dashboard.live.shift_path import shift_path
from dashboard.specs.sentences import dropout_words, valuation_sentence
from dashboard.specs.states import control_states, tabs_in_use
from dashboard.state.links import from_query, to_query
from dashboard.state.workspace import Workspace
from dashboard.text.notices import baseline_cost_warning, imbalance_hint, live_cautions, reading_hint, trial_remarks
from dashboard.text.outcomes import outcome_title
from dashboard.text.reading import reading_warnings
from dashboard.text.reviewing import coverage_phrase, direct_sentence, imputation_remark, monte_carlo_sentence, points
from dashboard.text.subgroups import difference_sentence
from dashboard.text.verdict import icer_phrase, icer_sentence, verdict
from engine import Assumptions, InputError, Posterior, Results, Trial, evaluate
from engine.assumptions import BASELINES
from engine.types import COST, UTILITY

_MOST_CHANGES = 100


def update(workspace: Workspace, request: dict[str, Any]) -> dict[str, Any]:
    """Apply `changes`, a list of [control, value], to the view in `link`, and draw `panels`.

    With `preview`, a change to the shifts may get a coarser answer, which says so in `exact`, and the panels' points
    are packed. With `marks_only`, the words and the controls' states are left out.
    """
    changes, panels = request.get("changes", []), request.get("panels", list(MAIN_FIGURES))
    if not _is_list(changes, _MOST_CHANGES) or not all(isinstance(pair, list) and len(pair) == 2 for pair in changes):
        raise InputError("The changes must be a short list of pairs. Reload the page.")
    if not _is_list(panels, len(MAIN_FIGURES)):
        raise InputError(f"Ask for at most {len(MAIN_FIGURES)} panels. Reload the page.")
    view = from_query(request.get("link"), workspace.home_view)
    posterior, assumptions = workspace.posterior(view), view.assumptions
    for name, value in changes:
        assumptions = apply_change(assumptions, posterior.trial, name, value)
    dragging = request.get("preview") is True
    results = _results(posterior, assumptions, [str(name) for name, _ in changes] if dragging else [])
    benchmark = benchmark_for(posterior, assumptions, remembered if dragging else evaluate)
    legend = shared_legend(results)
    charts = [chart_spec(panel_chart(name, results, benchmark), packed=dragging) for name in panels]
    marks = {
        "link": to_query(replace(view, assumptions=assumptions)),
        "exact": results.exact,
        "panels": [chart | {"legend": own_legend(chart["legend"], legend, results)} for chart in charts],
        "legend": legend,
    }
    if request.get("marks_only") is True:
        return marks
    return marks | {
        "controls": control_states(assumptions, posterior.trial),
        "tabs_in_use": tabs_in_use(assumptions),
        "text": {
            "verdict": verdict(results, benchmark),
            "assumed": _assumed(assumptions, posterior.trial),
        },
        "html": _fragments(results),
    }


def direct_effect(workspace: Workspace, request: dict[str, Any]) -> dict[str, str]:
    """It takes a second evaluation, so it is asked for apart, and only while it is in sight."""
    view = from_query(request.get("link"), workspace.home_view)
    return {"text": direct_sentence(with_benchmark(workspace.posterior(view), view.assumptions)[0])}


def _results(posterior: Posterior, assumptions: Assumptions, dragged: list[str]) -> Results:
    # Valuation reuses the exact means that are already worked out, so a preview would only be slower.
    if all(map(revalues_only, dragged)):
        return evaluate(posterior, assumptions)
    if len(dragged) == 1 and (slider := shift_slider(assumptions, posterior.trial, dragged[0])):
        return between_stops(posterior, partial(apply_change, assumptions, posterior.trial, dragged[0]), slider)
    return evaluate(posterior, assumptions, preview=True)


def _assumed(assumptions: Assumptions, trial: Trial) -> str:
    """For reading aloud: the valuation is mentioned only if it is not the usual one."""
    usual = valuation_sentence(Assumptions(wtp=assumptions.wtp), trial)
    valuation = valuation_sentence(assumptions, trial)
    return dropout_words(assumptions, trial) + ("" if valuation == usual else f" {valuation}")


def _fragments(results: Results) -> dict[str, str]:
    trial, assumptions = results.trial, results.assumptions
    paths = [shift_path(assumptions, trial, outcome) for outcome in (UTILITY, COST)]
    names = [outcome_title(trial, outcome, " shift") for outcome in (UTILITY, COST)]
    covered = coverage_phrase(assumptions, trial)
    remarks = difference_sentence(results), imputation_remark(results, apart=False)
    notes = {
        "warnings": live_cautions(results),
        "baseline_costs": baseline_cost_warning(results),
        "offer_utility_alone": assumptions.adjusted_baselines != (True, False),
        "utility_alone": [BASELINES[UTILITY], *(name for name in assumptions.adjustments if name not in BASELINES)],
        "about_the_file": reading_warnings(trial),
        "guessed": reading_hint(trial),
        "imbalance": imbalance_hint(results),
        "remarks": [*filter(None, remarks), *trial_remarks(results.posterior)],
    }
    return {
        "key-figures": render("key_figures", results=results, icer_phrase=icer_phrase, icer_sentence=icer_sentence),
        "shift-path": render("shift_path", paths=paths, names=names, shifted=assumptions.is_mnar, covered=covered),
        "convergence": render("convergence", results=results, error=monte_carlo_sentence, points=points),
        "status": render("status", **notes),
    }


def _is_list(value: object, longest: int) -> bool:
    return isinstance(value, list) and len(value) <= longest
