"""What the assumptions mean: the path implied for those who left, beside that of those who stayed."""

from dataclasses import replace

import numpy as np

from dashboard.figures.axes import drawn_visits, month_axis
from dashboard.figures.chart import Mark, Note, Panel, Series
from dashboard.figures.figure import Drawing, figure
from dashboard.figures.result_axes import outcome_axis
from dashboard.figures.style import SOFT_INK, arm_style
from dashboard.specs.style import Style
from dashboard.text.numbers import outcome_format, setting
from dashboard.text.outcomes import outcome_name
from engine import Results, Trial
from engine.analysis.tipping.varying import possible_means
from engine.types import COST, UTILITY, BoolArray, FloatArray

_STAYED, _LEFT = Style(SOFT_INK, "solid"), Style(SOFT_INK, "dot")
_LEFT_LABEL = "Left (modelled)"


@figure(
    "leavers",
    "Those who left, and those who stayed",
    exported_under=lambda assumptions: not assumptions.is_complete_cases,
)
def dropouts_chart(results: Results, benchmark: Results | None = None) -> Drawing:
    left = np.where(_anyone_left(results.trial), results.left, np.nan)
    return Drawing(
        tuple(_panel(results, left[..., outcome], outcome) for outcome in (UTILITY, COST)),
        columns=2,
        description=f"The mean {outcome_name(results.trial, UTILITY)} and cost that the assumptions imply for people "
        "who have left by each visit (dotted; at baseline, those who will leave), beside the mean of those who stayed "
        "(solid). Neither is adjusted for baseline. Both are the model's means, not observed ones: where few left, "
        "theirs is drawn towards the stayers'. The gap includes the effect of earlier shifts on later visits."
        + " Both are among the living."
        * results.trial.has_deaths,
    )


def _anyone_left(trial: Trial) -> BoolArray:
    """Where the dropouts' mean describes someone, shape (arms, visits, 2). At baseline, that is anyone who leaves."""
    left = ~np.isnan(possible_means(trial)[0])
    left[:, 0] = left.any(axis=1)
    return left


def _panel(results: Results, left: FloatArray, outcome: int) -> Panel:
    trial = results.trial
    marks: list[Mark] = []
    own = drawn_visits(trial, outcome)
    months = np.array(trial.months)[own]
    if trial.collected[own, outcome].sum() == 1:
        # One total is drawn across its period, since a lone point is neither solid nor dotted.
        own, months = own[[-1, -1]], np.array([trial.months[0], months[-1]])
    for arm, name in enumerate(trial.arm_names):
        style = replace(arm_style(arm), dash=_STAYED.dash)
        marks.append(Series(months, results.stayed[arm, own, outcome], style, name, "both"))
        marks.append(Series(months, left[arm, own], replace(style, dash=_LEFT.dash), draw="both"))
    marks += [Series([np.nan], [np.nan], _STAYED, "Stayed"), Series([np.nan], [np.nan], _LEFT, _LEFT_LABEL)]
    marks.append(Note(_remark(results, left, outcome), 0.5, 1.0, "center"))
    return Panel(tuple(marks), month_axis(trial), outcome_axis(outcome, f"Mean {outcome_name(trial, outcome)}", trial))


def _remark(results: Results, left: FloatArray, outcome: int) -> str:
    trial = results.trial
    if not trial.has_dropout:
        return "Nobody left"
    if results.assumptions.is_complete_cases:
        return "Dropouts are left out"
    lowest, highest = (bound[..., outcome] for bound in possible_means(trial))
    form = outcome_format(outcome, trial.currency)
    if (left > highest).any():
        return f"Impossible: above {setting(round(highest[left > highest].min(), 3))}"
    return f"Impossible: below {form(lowest[left < lowest].max())}" if (left < lowest).any() else ""
