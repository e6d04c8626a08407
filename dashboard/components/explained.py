"""A chart card with its description in view, for figures that need a line on how to read them."""

from collections.abc import Mapping
from typing import Any

from dash import html

from dashboard.components.charts import chart_card
from dashboard.figures.chart import Chart


def explained_chart(
    chart: Chart, id: str, source: str | None, options: Mapping[str, Any] | None = None, *, height: int = 240
) -> html.Figure:
    card = chart_card(chart, id, source, options, height=height)
    return html.Figure([card, html.Figcaption(chart.description, className="help")], className="explained")
