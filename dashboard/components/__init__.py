"""The pieces that every page is built from. Their styles are in assets/0-base.css."""

from dashboard.components.basic import button, card, link, message, page_header, progress
from dashboard.components.charts import chart_card, offer_chart
from dashboard.components.tables import table, table_card

__all__ = [
    "button",
    "card",
    "chart_card",
    "link",
    "message",
    "offer_chart",
    "page_header",
    "progress",
    "table",
    "table_card",
]
