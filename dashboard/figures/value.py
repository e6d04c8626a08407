"""Figures against the willingness to pay: net benefit, the value of information, and which arm is best."""

from dataclasses import replace

import numpy as np

from dashboard.figures.chart import Chart, Mark, Panel, Rule, Series, Style
from dashboard.figures.result_axes import money_axis, probability_axis, wtp_axis, wtp_grid
from dashboard.figures.style import (
    MUTED,
    THRESHOLD,
    ZERO_LINE,
    arm_style,
    benchmark_style,
    result_style,
    scenario_style,
)
from dashboard.text.names import arm_in_sentence, scenario_code
from engine import Results
from engine.economics.summary import summarise

_FRONTIER = Style(MUTED, width=9, opacity=0.4)


def net_benefit_chart(results: Results, benchmark: Results | None = None) -> Chart:
    trial, scenario, arms = results.trial, results.assumptions.scenario, len(results.trial.arms)
    grid = wtp_grid(results.assumptions.wtp)[::2]
    benefit = summarise(results.decision.incremental_net_benefit(grid))
    marks: list[Mark] = [Rule(ZERO_LINE, y=0), Rule(THRESHOLD, x=results.assumptions.wtp)]
    if benchmark is not None:
        expected = benchmark.decision.expected_net_benefit(grid)
        marks += [
            Series(grid, expected[:, arm] - expected[:, 0], benchmark_style(arm, arms), "BENCH")
            for arm in range(1, arms)
        ]
    for index, name in enumerate(trial.arm_names[1:]):
        mean, lower, upper = (values[:, index] for values in (benefit.mean, benefit.lower, benefit.upper))
        style, label = result_style(scenario, index + 1, arms), scenario_code(scenario) if arms == 2 else name
        marks.append(Series(grid, mean, style, label, lower=lower, upper=upper, interval="band"))
    return Chart(
        "net-benefit",
        "Net benefit",
        (Panel(tuple(marks), wtp_axis(grid, trial), money_axis("Incremental net benefit", trial)),),
        description=f"Expected net benefit per person against {arm_in_sentence(trial.arm_names[0])}, with its 95% "
        "highest-density interval. Above zero, the arm is cost-effective. The dotted line marks the willingness to pay.",
    )


def evpi_chart(results: Results, benchmark: Results | None = None) -> Chart:
    trial, scenario, grid = results.trial, results.assumptions.scenario, wtp_grid(results.assumptions.wtp)
    marks: list[Mark] = [Rule(ZERO_LINE, y=0), Rule(THRESHOLD, x=results.assumptions.wtp)]
    if benchmark is not None:
        marks.append(Series(grid, benchmark.decision.evpi(grid), benchmark_style(1, 2), "BENCH"))
    marks.append(Series(grid, results.decision.evpi(grid), scenario_style(scenario), scenario_code(scenario)))
    return Chart(
        "evpi",
        "Value of perfect information (EVPI)",
        (Panel(tuple(marks), wtp_axis(grid, trial), money_axis("EVPI per person", trial)),),
        description="The expected value of perfect information: the most that removing all uncertainty about the "
        "choice between the arms is worth, per person. The dotted line marks the willingness to pay.",
    )


def best_arm_chart(results: Results) -> Chart:
    """All arms at once. With two arms it says no more than the CEAC."""
    trial, grid = results.trial, wtp_grid(results.assumptions.wtp)
    best, chosen = results.decision.probability_best(grid), results.decision.expected_net_benefit(grid).argmax(axis=-1)
    # The frontier jumps where the choice changes, so the line breaks there.
    changes = np.flatnonzero(np.diff(chosen)) + 1
    frontier = (np.insert(values, changes, np.nan) for values in (grid, best[np.arange(len(grid)), chosen]))
    marks: list[Mark] = [
        Rule(THRESHOLD, x=results.assumptions.wtp),
        Series(next(frontier), next(frontier), _FRONTIER, "Frontier: highest expected net benefit"),
        *(
            Series(grid, best[:, arm], replace(arm_style(arm), width=1.8), name)
            for arm, name in enumerate(trial.arm_names)
        ),
    ]
    return Chart(
        "best-arm",
        "Probability of being the best arm",
        (Panel(tuple(marks), wtp_axis(grid, trial), probability_axis("Probability best of all arms")),),
        description=f"The chance that each of the {len(trial.arms)} arms has the highest net benefit of all; the curves "
        "add up to 100%. This is not the pairwise CEAC, which sets each arm against the control alone. The frontier "
        "follows the arm with the highest expected net benefit, which need not be the likeliest to be best.",
    )
