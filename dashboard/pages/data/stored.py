"""The list of stored trials."""

from datetime import datetime
from typing import Any

from dash import html

from dashboard.components import button, link
from dashboard.state.links import href
from dashboard.state.view import View
from dashboard.state.workspace import Workspace
from dashboard.text.missingness import people
from engine.store.store import StoredTrial

DELETE = "data-delete"


def stored_list(workspace: Workspace, showing: str) -> html.Ul:
    entries = workspace.store.trials()
    return html.Ul(
        [_row(entry, entry.id == showing, entry.id == workspace.home.id) for entry in entries], className="stored"
    )


def _row(entry: StoredTrial, is_showing: bool, is_home: bool) -> html.Li:
    added = datetime.fromisoformat(entry.added).astimezone()
    badges = {"Showing": is_showing, "Simulated": entry.simulated, "Not fitted": entry.latest_fit is None}
    name = [
        html.Strong(entry.name, title=entry.name),
        *(
            html.Span(text, className="badge" if text == "Showing" else "badge warning")
            for text in badges
            if badges[text]
        ),
    ]
    facts = f"{people(entry.people)}, {entry.arms} arms, {entry.visits} visits · added {added.day} {added:%b %Y, %H:%M}"
    actions = [
        link(_naming("Explore", entry), href("/", View(entry.id)), "plain"),
        link(_naming("Data and refit", entry), href("/data", View(entry.id)), "quiet"),
        # The trial that the server was started on would only be stored again.
        None if is_home else _deletion(entry),
    ]
    about = html.Div([html.Div(name, className="stored-name"), html.P(facts, className="help")])
    return html.Li([about, html.Div(actions, className="stored-actions")], key=entry.id)


def _naming(action: str, entry: StoredTrial) -> list[Any]:
    return [action, html.Span(f": {entry.name}", className="visually-hidden")]


def _deletion(entry: StoredTrial) -> html.Details:
    question = html.P(f"Delete {entry.name}, with its fits and pinned scenarios? Your own file is not touched.")
    confirm = button("Delete for good", {"type": DELETE, "trial": entry.id}, "danger")
    return html.Details(
        [
            html.Summary(_naming("Delete", entry), className="button quiet"),
            html.Div([question, confirm], className="menu-body"),
        ],
        className="menu",
    )
