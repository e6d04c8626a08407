"""A card that draws any `Chart`, and the route that makes its files."""

import json
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from dash import Dash, dcc, html

from dashboard.figures.chart import Chart
from dashboard.figures.plotly_render import chart_spec
from dashboard.state.view import View

ChartBuilder = Callable[[View, Mapping[str, Any]], Chart]


class ChartSource(NamedTuple):
    build: ChartBuilder
    shows_assumptions: bool


def chart_card(
    chart: Chart,
    id: str,
    source: str | None = None,
    options: Mapping[str, Any] | None = None,
    *,
    height: int = 340,
    clickable: bool = False,
) -> html.Div:
    """`height` is that of one row of panels, in pixels. Return a card with the same `id` to redraw it in place.

    With a `source` (see `offer_chart`) the card offers downloads. If `clickable`, a click on the plot sets the `data`
    of the store `{id}-click` to its `panel`, `x` and `y`: the nearest cell's centre, on a heatmap.
    """
    settings = {"source": source, "options": options or {}, "height": height, "clickable": clickable}
    marks: dict[str, Any] = {"data-chart": json.dumps({**chart_spec(chart), **settings})}
    drawn = html.Div(id=id, className="card chart", **marks)
    return html.Div([drawn, dcc.Store(id=f"{id}-click") if clickable else None], className="chart-holder")


def offer_chart(app: Dash, source: str, build: ChartBuilder, *, shows_assumptions: bool = True) -> None:
    """Let cards with this `source` be downloaded. `build` gets the view in the address bar and the card's `options`.

    The options come back from the browser: check them, and raise `InputError`.
    """
    chart_sources(app)[source] = ChartSource(build, shows_assumptions)


def chart_sources(app: Dash) -> dict[str, ChartSource]:
    sources: dict[str, ChartSource] = app.server.extensions.setdefault("dropsense-charts", {})
    return sources
