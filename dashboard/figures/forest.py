"""The forest plot: net benefit in each subgroup, beside the differences between them."""

from dataclasses import replace

import numpy as np

from dashboard.figures.axes import money_axis
from dashboard.figures.chart import Axis, Chart, Mark, Panel, Rule, Series
from dashboard.figures.extents import padded, span_of
from dashboard.figures.figure import Drawing, figure
from dashboard.figures.style import ZERO_LINE, arm_style
from dashboard.text.assumed import subgroup_name
from dashboard.text.names import shortened
from dashboard.text.subgroups import SUBGROUPS_TITLE, head_count, subgroups_note
from engine import Results, Trial
from engine.analysis.subgroups import Subgroup, SubgroupAnalysis, analyse_subgroups, is_small, usual_splits
from engine.economics.summary import Summary

# What can be read in a live panel, and on a page or a slide.
_MOST_IN_A_PANEL, MOST_ON_A_PAGE = 6, 18
_GAP = 0.4


def has_subgroups(trial: Trial) -> bool:
    return bool(usual_splits(trial))


@figure("subgroups", SUBGROUPS_TITLE, suits=has_subgroups, exported_under=lambda assumptions: False)
def live_forest(results: Results, benchmark: Results | None = None) -> Drawing:
    return _drawing(analyse_subgroups(results, _MOST_IN_A_PANEL))


def forest_chart(found: SubgroupAnalysis) -> Chart:
    return Chart("subgroup-forest", SUBGROUPS_TITLE, *_drawing(found))


def _drawing(found: SubgroupAnalysis) -> Drawing:
    trial, rows = found.everyone.trial, {0.0: Subgroup(found.everyone, None)}
    for split in found.splits:
        top = min(rows) - _GAP
        rows |= {top - place: each for place, each in enumerate(split, start=1)}
    labels = tuple((height, _label(each)) for height, each in rows.items())
    extent = min(rows) - 0.7, 0.7
    benefits = {height: (each, each.results.net_benefit) for height, each in rows.items()}
    gaps = {height: (each, each.difference) for height, each in rows.items() if each.difference}
    return Drawing(
        (
            _panel(trial, benefits, "Net benefit", Axis(range=extent, ticks=labels)),
            _panel(trial, gaps, "Difference", Axis(range=extent, ticks=())),
        ),
        2,
        "Net benefit against the control, per person, with 95% credible intervals and the number of people. "
        + subgroups_note(found),
    )


def _label(each: Subgroup) -> str:
    name = shortened(subgroup_name(each.condition, each.results.trial), 28) if each.condition else "Everyone"
    return f"{name} ({head_count(each.results):,}{', small' * _is_small(each)})"


def _is_small(each: Subgroup) -> bool:
    return bool(each.condition) and is_small(each.results)


def _panel(trial: Trial, rows: dict[float, tuple[Subgroup, Summary]], title: str, y: Axis) -> Panel:
    comparisons = len(trial.arms) - 1
    heights, small = np.array(list(rows)), np.array([_is_small(each) for each, _ in rows.values()], dtype=bool)
    figures = np.array([[own.mean, own.lower, own.upper] for _, own in rows.values()]).reshape(-1, 3, comparisons)
    marks: list[Mark] = [Rule(ZERO_LINE, x=0)]
    for index, name in enumerate(trial.arm_names[1:]):
        offset = 0.6 * ((comparisons - 1) / 2 - index) / comparisons
        for hollow in (False, True):
            mean, lower, upper = figures[small == hollow, :, index].T
            style, label = replace(arm_style(index + 1), hollow=hollow), "" if hollow or comparisons == 1 else name
            own = heights[small == hollow] + offset
            marks += [Series(mean, own, style, label, "markers", lower, upper, "horizontal")] * bool(len(own))
    return Panel(tuple(marks), money_axis(title, trial, padded(span_of(0.0, figures))), y)
