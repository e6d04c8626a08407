"""Axes for an outcome or a probability."""

from dashboard.figures.axes import money_axis
from dashboard.figures.chart import Axis
from dashboard.figures.extents import Span
from engine import Trial
from engine.types import UTILITY


def outcome_axis(outcome: int, title: str, trial: Trial, span: Span | None = None) -> Axis:
    return Axis(title, span) if outcome == UTILITY else money_axis(title, trial, span)


def probability_axis(title: str) -> Axis:
    return Axis(title, (-0.03, 1.03), "percent")
