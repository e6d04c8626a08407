"""Axes that several figures share."""

import math

import numpy as np

from dashboard.figures.chart import Axis
from dashboard.text.numbers import currency_prefix, setting
from engine import Trial
from engine.types import FloatArray

USUAL_HIGHEST_WTP = 40_000.0

_WTP_POINTS = 81
_MOST_VISIT_TICKS = 6


def highest_wtp(wtp: float) -> float:
    """Where the willingness-to-pay axis ends: 40,000, or the next round figure that holds `wtp`."""
    if wtp <= USUAL_HIGHEST_WTP:
        return USUAL_HIGHEST_WTP
    power = 10.0 ** math.floor(math.log10(wtp))
    return next(step * power for step in (1, 2, 4, 6, 8, 10) if step * power >= wtp)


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
