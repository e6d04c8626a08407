"""Whether leave-one-out can be trusted for each person."""

import numpy as np

from dashboard.figures.chart import Axis, Chart, Mark, Note, Panel, Rule, Series
from dashboard.figures.observed import HIGHLIGHT, MODEL, OBSERVED
from dashboard.specs.style import Style
from dashboard.text.comparison import model_label
from engine.analysis.checks.comparison import ModelComparison, ModelCriteria

_MOST_MARKERS = 1000


def pareto_chart(comparison: ModelComparison) -> Chart:
    return Chart(
        name="pareto-k",
        title="Pareto k for each person",
        panels=tuple(map(_panel, comparison.models)),
        columns=2,
        description="Above the line, leaving that person out changes the fit too much for LOOIC to be estimated "
        "reliably. Many such people mean that the criteria flatter the model.",
    )


def _panel(model: ModelCriteria) -> Panel:
    k, limit = np.array(model.pareto_k, dtype=float), model.pareto_k_limit
    person = np.arange(1, len(k) + 1)
    groups = (
        (k <= limit, Style(MODEL, size=4), "Reliable"),
        (k > limit, Style(HIGHLIGHT, symbol="diamond", size=6), "Unreliable"),
    )
    marks: list[Mark] = [
        Series(person[shown], k[shown], style, label, "cloud" if len(k) > _MOST_MARKERS else "markers")
        for shown, style, label in groups
        if shown.any()
    ]
    marks.append(Rule(Style(OBSERVED, "dash", width=1), y=limit, label=f"Limit ({limit:.2f})"))
    if unknown := int(np.isnan(k).sum()):
        marks.append(Note(f"No estimate for {unknown:,}", 0.02, 0.95))
    return Panel(
        tuple(marks),
        Axis("People, arm by arm"),
        Axis("Pareto k"),
        model_label(model),
    )
