"""How many people have a value at each visit."""

import numpy as np

from dashboard.figures.axes import month_axis
from dashboard.figures.chart import Axis, Panel, Series
from dashboard.figures.figure import Drawing, figure
from dashboard.figures.style import arm_style
from dashboard.text.outcomes import outcome_title
from engine import Trial


@figure("response", "Who was observed at each visit")
def response_chart(trial: Trial) -> Drawing:
    shares = np.where(
        trial.collected, [arm.observed.sum(axis=0) / (~arm.dead).sum(axis=0)[:, None] for arm in trial.arms], np.nan
    )
    lowest = min(0.5, float(np.nanmin(shares)) - 0.05)
    panels = tuple(
        Panel(
            tuple(
                Series(np.array(trial.months)[own], shares[arm, own, outcome], arm_style(arm), name, "both")
                for arm, name in enumerate(trial.arm_names)
            ),
            month_axis(trial),
            Axis("Observed", (lowest, 1.03), "percent"),
            outcome_title(trial, outcome),
        )
        for outcome in range(2)
        for own in [np.append(0, trial.follow_ups(outcome))]
    )
    description = "The share of each arm with a utility, and with a cost, at each visit."
    if not trial.has_deaths:
        return Drawing(panels, 2, description)
    dead = np.array([arm.dead.mean(axis=0) for arm in trial.arms])
    lines = (Series(trial.months, dead[arm], arm_style(arm), name, "both") for arm, name in enumerate(trial.arm_names))
    axis = Axis("Known to be dead", (0, max(0.1, 1.15 * float(dead.max()))), "percent")
    description = "The share of each arm's living with a utility, and with a cost, at each visit; and the share dead."
    return Drawing((*panels, Panel(tuple(lines), month_axis(trial), axis, "Deaths")), 3, description)
