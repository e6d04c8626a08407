"""How many people have a value at each visit."""

import numpy as np

from dashboard.figures.axes import month_axis
from dashboard.figures.chart import Axis, Panel, Series
from dashboard.figures.figure import Drawing, figure
from dashboard.figures.style import arm_style
from engine import Trial
from engine.trial.trial import OUTCOME_NAMES


@figure("response", "Who was observed at each visit")
def response_chart(trial: Trial) -> Drawing:
    shares = np.where(trial.collected, [(~np.isnan(arm.outcomes)).mean(axis=0) for arm in trial.arms], np.nan)
    lowest = min(0.5, float(np.nanmin(shares)) - 0.05)
    panels = tuple(
        Panel(
            tuple(
                Series(trial.months, shares[arm, :, outcome], arm_style(arm), name, "both")
                for arm, name in enumerate(trial.arm_names)
            ),
            month_axis(trial),
            Axis("Observed", (lowest, 1.03), "percent"),
            title.capitalize(),
        )
        for outcome, title in enumerate(OUTCOME_NAMES)
    )
    description = "The share of each arm with a utility, and with a cost, at each visit."
    return Drawing(panels, 2, description)
