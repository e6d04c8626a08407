"""Axes that several figures of results share."""

import math

import numpy as np

from dashboard.figures.chart import Axis
from dashboard.text.numbers import currency_prefix, setting
from engine import Trial
from engine.types import UTILITY, FloatArray

_USUAL_HIGHEST_WTP = 40_000.0
_WTP_POINTS = 81


def wtp_grid(wtp: float) -> FloatArray:
    """From zero to 40,000, doubled until `wtp` is in view, so that the axis seldom moves with its slider."""
    doublings = math.ceil(math.log2(max(wtp / _USUAL_HIGHEST_WTP, 1)))
    return np.linspace(0, _USUAL_HIGHEST_WTP * 2**doublings, _WTP_POINTS)


def money_axis(title: str, trial: Trial, span: tuple[float, float] | None = None) -> Axis:
    return Axis(title, span, "thousands", currency_prefix(trial.currency))


def outcome_axis(outcome: int, title: str, trial: Trial, span: tuple[float, float] | None = None) -> Axis:
    return Axis(title, span) if outcome == UTILITY else money_axis(title, trial, span)


def wtp_axis(grid: FloatArray, trial: Trial) -> Axis:
    return money_axis("Willingness to pay per QALY", trial, (0, float(grid[-1])))


def probability_axis(title: str) -> Axis:
    return Axis(title, (-0.02, 1.02), "percent")


def month_axis(trial: Trial) -> Axis:
    """A tick at each visit, except where labels would run together."""
    closest = (trial.months[-1] - trial.months[0]) / 12
    months = [trial.months[0]]
    for month in trial.months[1:]:
        if month - months[-1] >= closest:
            months.append(month)
    return Axis("Month", ticks=tuple((month, setting(month)) for month in months))
