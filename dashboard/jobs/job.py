"""A background job on a page: its progress bar, its Cancel button and how it ended."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, State, dcc, html

from dashboard.components import button
from dashboard.jobs.manager import JobManager
from dashboard.jobs.records import Work
from engine import Store

_POLL_MILLISECONDS = 400


@dataclass(frozen=True)
class Job:
    """Writing JSON to `request` starts `work`, and what `work` returns arrives in `result`.

    The request comes from the browser, so `work` must validate it. `button` is the id of the button that asks for the
    job, which is disabled meanwhile. `label` says what is under way, as in "Fitting the model".
    """

    name: str
    work: Work
    button: str
    label: str

    @property
    def request(self) -> str:
        """The id of a `dcc.Store`."""
        return f"{self.name}-request"

    @property
    def result(self) -> str:
        """The id of a `dcc.Store`."""
        return f"{self.name}-result"

    def panel(self) -> html.Div:
        """Takes no room until the job starts."""
        name = self.name
        named: dict[str, Any] = {"aria-label": self.label}
        words = html.P([html.Span(self.label, id=f"{name}-step"), html.Span(id=f"{name}-share")])
        running = [
            html.Div([html.Progress(id=f"{name}-bar", value="0", max="1", **named), words], className="progress"),
            button("Cancel", f"{name}-cancel"),
        ]
        return html.Div(
            [
                dcc.Store(id=f"{name}-job", data={"name": name, "button": self.button, "label": self.label}),
                *(dcc.Store(id=f"{name}-{part}") for part in ("request", "progress", "done", "result")),
                html.Div(running, id=f"{name}-running", className="job-running", hidden=True),
                html.Div(html.P(id=f"{name}-ending", hidden=True), role="alert"),
            ],
            className="job",
        )

    def register(self, app: Dash, store: Store) -> None:
        name = self.name
        app.callback(
            Output(f"{name}-done", "data"),
            Input(self.request, "data"),
            background=True,
            manager=job_manager(store),
            progress=Output(f"{name}-progress", "data"),
            cancel=Input(f"{name}-cancel", "n_clicks"),
            interval=_POLL_MILLISECONDS,
            prevent_initial_call=True,
        )(self.work)
        for function, part in (("started", "request"), ("progressed", "progress")):
            app.clientside_callback(
                ClientsideFunction("jobs", function),
                Input(f"{name}-{part}", "data"),
                State(f"{name}-job", "data"),
                prevent_initial_call=True,
            )


@cache
def job_manager(store: Store) -> JobManager:
    return JobManager(store)
