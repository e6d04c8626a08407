"""Hints about the results, with a way to act on them."""

from dataclasses import replace

from dash import html

from dashboard.components.basic import link, message
from dashboard.state.links import href
from dashboard.state.view import View
from dashboard.text.notices import imbalance_hint, trial_hints
from engine import Results


def hint_messages(results: Results, view: View, path: str) -> list[html.Div]:
    """The hint about baseline imbalance links to the page at `path`, adjusted."""
    adjusted = replace(view, assumptions=view.assumptions.replace(adjust_baseline=True))
    adjust = link("Adjust for baseline", href(path, adjusted))
    return [message([hint, " ", adjust] if hint == imbalance_hint(results) else hint) for hint in trial_hints(results)]
