"""Hints about the results, with a way to act on them."""

from collections.abc import Sequence
from dataclasses import replace

from dash import html

from dashboard.components.basic import link, message
from dashboard.state.links import href
from dashboard.state.view import View
from dashboard.text.notices import baseline_cost_warning, imbalance_hint, trial_hints
from dashboard.text.reading import reading_warnings
from engine import Results
from engine.assumptions import BASELINES
from engine.types import UTILITY


def hint_messages(results: Results, view: View, path: str) -> list[html.Div]:
    """Those about baseline link to the page at `path`, adjusted as they suggest."""
    assumptions = view.assumptions
    others = [name for name in assumptions.adjustments if name not in BASELINES]

    def offer(label: str, baselines: Sequence[str]) -> html.A | None:
        adjusted = assumptions.adjusted_for([*baselines, *others])
        return None if adjusted == assumptions else link(label, href(path, replace(view, assumptions=adjusted)))

    def shown(hint: str) -> html.Div:
        if hint == baseline_cost_warning(results):
            return message([hint, " ", offer("Adjust for utility alone", [BASELINES[UTILITY]])], "warning")
        return message(
            [hint, " ", offer("Adjust for baseline", BASELINES)] if hint == imbalance_hint(results) else hint
        )

    warnings = [message(warning, "warning") for warning in reading_warnings(results.trial)]
    return [*warnings, *map(shown, trial_hints(results))]
