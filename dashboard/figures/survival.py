"""The share of each arm that is alive."""

import numpy as np

from dashboard.figures.axes import month_axis
from dashboard.figures.chart import Axis, Note, Panel, Series
from dashboard.figures.figure import Drawing, figure
from dashboard.figures.series_names import arm_look
from dashboard.text.numbers import utility
from engine import Results


@figure("survival-curves", "Survival", suits=lambda trial: trial.has_deaths)
def survival_chart(results: Results, benchmark: Results | None = None) -> Drawing:
    trial, alive, years = results.trial, results.survival, results.life_years
    if alive is None or years is None:
        said = "No deaths were read from this trial."
        return Drawing((Panel((Note(said, 0.5, 0.5, "center"),), month_axis(trial), Axis(ticks=())),), 1, said)
    mean, lower, upper = (values.clip(0, 1) for values in (alive.mean, alive.lower, alive.upper))
    lines = (
        Series(trial.months, mean[arm], arm_look(results, arm), name, "both", lower[arm], upper[arm], "band")
        for arm, name in enumerate(trial.arm_names)
    )
    lived = Note(f"Life-years, control first: {', '.join(map(utility, years.mean))}", 0.02, 0.1)
    axis = Axis("Alive", (max(0, float(np.floor(10 * lower.min()) / 10) - 0.05), 1.02), "percent")
    description = "The share of each arm alive at each visit, with 95% credible intervals. It is not adjusted."
    return Drawing((Panel((*lines, lived), month_axis(trial), axis),), 1, description)
