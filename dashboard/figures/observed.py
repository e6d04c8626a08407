"""What the figures of the observed data and of the model's checks have in common."""

import numpy as np
from numpy.typing import ArrayLike

from dashboard.figures.chart import Axis
from dashboard.text import numbers
from dashboard.text.names import shortened
from engine.trial.trial import OUTCOME_NAMES, Trial
from engine.types import UTILITY

OBSERVED = "#1c2733"
MODEL = "#4a86b8"
HIGHLIGHT = "#c2490c"


def panel_title(arm_name: str, outcome: int) -> str:
    return f"{shortened(arm_name)}: {OUTCOME_NAMES[outcome]}"


def month_axis(trial: Trial) -> Axis:
    """Ticks at the visits, leaving unlabelled any that would collide with the one before."""
    span, labelled = trial.months[-1] - trial.months[0], [trial.months[0]]
    for month in trial.months:
        if month - labelled[-1] >= span / 16:
            labelled.append(month)
    ticks = tuple((month, numbers.setting(month) if month in labelled else "") for month in trial.months)
    return Axis("Month", padded(trial.months), ticks=ticks)


def outcome_axis(trial: Trial, outcome: int, title: str = "{}", limits: tuple[float, float] | None = None) -> Axis:
    """`title` has a place for the outcome's name."""
    title = title.format(OUTCOME_NAMES[outcome]).capitalize()
    if outcome == UTILITY:
        return Axis(title, limits)
    return Axis(title, limits, "thousands", numbers.currency_prefix(trial.currency))


def padded(values: ArrayLike) -> tuple[float, float]:
    """A range with a little room round all the values."""
    low, high = float(np.nanmin(values)), float(np.nanmax(values))
    margin = 0.06 * (high - low) or 0.06 * abs(high) or 1.0
    return low - margin, high + margin
