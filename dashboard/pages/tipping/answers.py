"""The tipping points as a list of sentences."""

from dataclasses import replace

from dash import html

from dashboard.components import card, link
from dashboard.state.links import href
from dashboard.state.view import View
from dashboard.text.outcomes import outcome_title
from dashboard.text.tipping import reading, tipping_sentence
from engine.analysis.tipping.answers import TippingAnswer, TippingAnswers
from engine.analysis.tipping.varying import OUTCOMES


def answers_card(found: TippingAnswers, view: View) -> html.Section:
    parts = []
    for outcome in OUTCOMES:
        items = [_item(answer, found, view) for answer in found.answers if answer.outcome == outcome]
        parts += [html.H3(outcome_title(found.current.trial, outcome)), html.Ul(items, className="answers")]
    return card("One shift at a time, with all else as set", *parts)


def _item(answer: TippingAnswer, found: TippingAnswers, view: View) -> html.Li:
    possible = answer.value is not None and not answer.impossible
    onward = link("See it in Explore", href("/", replace(view, assumptions=answer.assumptions))) if possible else None
    badge = html.Span(reading(answer), className="badge warning" if possible else "badge neutral")
    return html.Li([badge, html.P([tipping_sentence(answer, found), " ", onward])])
