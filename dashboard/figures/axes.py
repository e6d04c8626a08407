"""Axes that several figures share."""

import numpy as np

from dashboard.figures.chart import Axis
from dashboard.specs.sliders import highest_wtp
from dashboard.text.numbers import currency_prefix, setting
from engine import Trial
from engine.types import FloatArray

_WTP_POINTS = 81
_MOST_VISIT_TICKS = 6


def wtp_grid(wtp: float) -> FloatArray:
    return np.linspace(0, highest_wtp(wtp), _WTP_POINTS)


def wtp_axis(trial: Trial, wtp: float) -> Axis:
    return money_axis("Willingness to pay per QALY", trial, (0.0, highest_wtp(wtp)))


def money_axis(title: str, trial: Trial, span: tuple[float, float] | None = None) -> Axis:
    return Axis(title, span, "thousands", currency_prefix(trial.currency))


def month_axis(trial: Trial) -> Axis:
    """Ticked at the visits, unless they are too many or too close to label."""
    months = trial.months
    readable = len(months) <= _MOST_VISIT_TICKS and min(np.diff(months)) >= (months[-1] - months[0]) / 9
    return Axis("Month", ticks=tuple((month, setting(month)) for month in months) if readable else None)
