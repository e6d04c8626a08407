"""Did the sampler's chains settle, and agree?"""

import numpy as np

from dashboard.figures.chart import Axis, Bars, Chart, Mark, Panel, Rule, Series
from dashboard.figures.observed import HIGHLIGHT, MODEL, OBSERVED, outcome_axis, panel_title
from dashboard.specs.style import Style
from dashboard.text import numbers
from engine.analysis.checks.chains import ChainDetails, Trace
from engine.trial.trial import Trial

_CHAIN_COLOURS = ("#1f6fb2", "#d98a00", "#1a7f64", "#8a4f9e")
# The height of a rank bar when the chains agree, in the unit that separates one chain from the next.
_EVEN_HEIGHT = 0.5


def chains_chart(trial: Trial, details: ChainDetails, arm: int, visit: int) -> Chart:
    """A trace and a rank plot for each of one arm's means at one visit."""
    traces = [trace for trace in details.traces if (trace.arm, trace.visit) == (arm, visit)]
    month = numbers.setting(trial.months[visit])
    return Chart(
        name=f"chains-arm-{arm + 1}-visit-{visit + 1}",
        title=f"Traces and ranks: {trial.arm_names[arm]}, month {month}",
        panels=tuple(panel for trace in traces for panel in (_trace_panel(trial, trace), _rank_panel(trace))),
        columns=2,
        description="Healthy traces overlap in one level band, and healthy rank plots are flat along the dotted "
        "lines. A chain that drifts, or keeps to one side, has not settled.",
    )


def components_chart(trial: Trial, details: ChainDetails) -> Chart:
    """How many of the mixture's components hold at least one person."""
    limit = details.components
    counts = np.arange(1, limit + 1)
    shares = [np.bincount(draws.ravel(), minlength=limit + 1)[1:] / draws.size for draws in details.occupied]
    return Chart(
        name="occupied-components",
        title="Mixture components in use",
        panels=tuple(
            Panel(
                (
                    Bars(counts, share, Style(MODEL)),
                    Rule(Style(HIGHLIGHT, "dash"), x=limit, label=f"Limit (K = {limit})"),
                ),
                Axis("Components in use", (0.3, limit + 0.9)),
                Axis("Share of draws", (0.0, 1.08 * float(np.max(shares))), "percent"),
                name,
            )
            for name, share in zip(trial.arm_names, shares, strict=True)
        ),
        columns=2 if len(shares) in (2, 4) else 3,
        description="The bars should die away before the limit. If they pile up against it, fit again with more "
        "components.",
    )


def _trace_panel(trial: Trial, trace: Trace) -> Panel:
    draw = np.arange(1, trace.draws.shape[1] + 1)
    lines = (
        Series(draw, values, Style(_CHAIN_COLOURS[chain], width=0.8, opacity=0.75), f"Chain {chain + 1}")
        for chain, values in enumerate(trace.draws)
    )
    return Panel(
        tuple(lines),
        Axis("Draw", (1, len(draw))),
        outcome_axis(trial, trace.outcome, "Mean {}"),
        panel_title(trial, trial.arm_names[trace.arm], trace.outcome),
    )


def _rank_panel(trace: Trace) -> Panel:
    chains, bins = trace.rank_counts.shape
    centres = (np.arange(bins) + 0.5) / bins
    # Squeezed if need be, so that a chain which keeps to one end does not run into the next.
    scale = min(_EVEN_HEIGHT / trace.rank_counts.mean(), 0.95 / trace.rank_counts.max())
    marks: list[Mark] = []
    for chain, counts in enumerate(trace.rank_counts):
        floor = chains - 1 - chain
        marks.append(
            Bars(centres, floor + scale * counts, Style(_CHAIN_COLOURS[chain]), base=floor, thickness=0.9 / bins)
        )
        marks.append(Rule(Style(OBSERVED, "dot", width=1), y=floor + scale * float(counts.mean())))
    return Panel(
        tuple(marks),
        Axis("Rank among all draws", (0, 1), "percent"),
        Axis(range=(0, chains), ticks=tuple((chains - 1.0 - chain, f"Chain {chain + 1}") for chain in range(chains))),
        f"R-hat {numbers.number(trace.rhat, 3)}, effective draws {numbers.number(trace.ess_bulk)}",
    )
