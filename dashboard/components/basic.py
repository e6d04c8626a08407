"""Headings, cards, buttons, links, messages and progress bars."""

from typing import Any, Literal

from dash import html

ButtonKind = Literal["primary", "plain", "quiet", "danger"]


def page_header(title: str, lead: Any = None, *actions: Any) -> html.Header:
    """The page's one top heading, a line under it, and any buttons to its right."""
    text = html.Div([html.H1(title), html.P(lead, className="lead") if lead else None])
    return html.Header([text, html.Div(list(actions), className="row")], className="page-header")


def card(title: str | None, *children: Any, actions: Any = None, className: str = "", **props: Any) -> html.Section:
    head = html.Div([html.H2(title), actions], className="card-head") if title else None
    return html.Section([head, *children], className=f"card {className}".strip(), **props)


def button(label: Any, id: Any, kind: ButtonKind = "plain", **props: Any) -> html.Button:
    return html.Button(label, id=id, type="button", className=f"button {kind}", **props)


def link(label: Any, href: str, kind: ButtonKind | None = None) -> html.A:
    """A link to another page. One with no query of its own carries the view that is showing when it is followed."""
    marks: dict[str, Any] = {"data-link": "own" if "?" in href else "carried"}
    return html.A(label, href=href, className=f"button {kind}" if kind else None, **marks)


def message(text: Any, kind: Literal["info", "success", "warning", "error"] = "info") -> html.Div:
    return html.Div(text, className=f"message {kind}", role="alert" if kind == "error" else "status")


def progress(fraction: float, step: str) -> html.Div:
    label: dict[str, Any] = {"aria-label": step}
    bar = html.Progress(value=f"{fraction:.3f}", max="1", **label)
    return html.Div([bar, html.P([html.Span(step), html.Span(f"{fraction:.0%}")])], className="progress")
