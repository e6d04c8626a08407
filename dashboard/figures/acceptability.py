"""The cost-effectiveness acceptability curve."""

from dataclasses import replace

from dashboard.figures.axes import wtp_axis, wtp_grid
from dashboard.figures.chart import Mark, Panel, Rule, Series
from dashboard.figures.figure import Drawing, figure
from dashboard.figures.result_axes import probability_axis
from dashboard.figures.series_names import (
    BENCHMARK_LABEL,
    WTP_LABEL,
    against_control,
    arm_look,
    comparison_label,
    shown_benchmark,
)
from dashboard.figures.style import THRESHOLD, benchmark_style
from engine import Results


@figure("ceac", "Acceptability curve (CEAC)", with_several_arms="Acceptability against the control (CEAC)")
def ceac_chart(results: Results, benchmark: Results | None = None) -> Drawing:
    trial, wtp, benchmark = results.trial, results.assumptions.wtp, shown_benchmark(results, benchmark)
    arms, grid = len(trial.arms), wtp_grid(wtp)
    marks: list[Mark] = [
        Series(grid, curve, benchmark_style(arm, arms), BENCHMARK_LABEL)
        for arm, curve in enumerate(benchmark.decision.acceptability(grid).T if benchmark else (), start=1)
    ]
    for arm, curve in enumerate(results.decision.acceptability(grid).T, start=1):
        marks.append(Series(grid, curve, replace(arm_look(results, arm), width=2.4), comparison_label(results, arm)))
    marks.append(Rule(THRESHOLD, x=wtp, label=WTP_LABEL))
    for arm, chance in enumerate(results.p_cost_effective, start=1):
        marks.append(Series([wtp], [chance], replace(arm_look(results, arm), size=9), draw="markers"))
    panel = Panel(tuple(marks), wtp_axis(trial, wtp), probability_axis("Probability cost-effective"))
    description = f"The probability of being cost-effective at each willingness to pay, {against_control(results)}."
    return Drawing((panel,), 1, description)
