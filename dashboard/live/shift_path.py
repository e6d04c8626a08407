"""The small plot of the shift that the controls imply at each missed visit.

It is a few SVG paths and not a `Chart`, because two more plotly panels would slow every slider move.
"""

from dataclasses import dataclass

import numpy as np

from dashboard.figures.style import result_style, scenario_style
from dashboard.specs.style import Style
from dashboard.text.numbers import Format, interval, outcome_format, percent_change
from engine import Assumptions, Trial
from engine.types import FloatArray

# The plot runs from 0 to 100 across and from -1 to 1 down. Its scale moves in steps, so that it holds still.
_SCALES_IN_SD = 4.0 * 2 ** np.arange(16)
_PERCENT_UNIT = 0.0625
_Z95 = 1.96


@dataclass(frozen=True)
class ShiftLine:
    style: Style
    mean: str  # SVG points
    band: str


@dataclass(frozen=True)
class ShiftPath:
    """One outcome. `last` is the mean shift at the last visit of someone who left straight after baseline."""

    lines: tuple[ShiftLine, ...]
    last: str


def shift_path(assumptions: Assumptions, trial: Trial, outcome: int) -> ShiftPath:
    """For people whose utility and cost stop together. Arms with the same shift share a line."""
    # Its package brings in the compiler, which start-up should not wait for.
    from engine.gcomp.shifts import mean_path

    deltas, sigmas = (table[:, 0, outcome] for table in assumptions.shift_table(trial))
    steps = len(trial.follow_ups(outcome))
    means = np.insert(mean_path(deltas, assumptions.rhos[outcome], steps), 0, 0, axis=-1)
    half_widths = _Z95 * sigmas[:, None] * (np.arange(steps + 1) > 0)
    sd, changes = trial.shift_unit[outcome], assumptions.scale_table(trial)[:, 0, outcome] - 1
    form = outcome_format(outcome, trial.currency, signed=True)
    in_percent = assumptions.is_proportional and not (deltas.any() or sigmas.any())
    if in_percent:
        means, sd, form = changes[:, None] * (np.arange(steps + 1) > 0), _PERCENT_UNIT, percent_change
    scale = sd * _SCALES_IN_SD[np.searchsorted(_SCALES_IN_SD[:-1], (abs(means) + half_widths).max() / sd)]
    arms = len(trial.arms)
    shared = np.ptp(means[:, -1]) == np.ptp(sigmas) == 0
    scenario = assumptions.scenario
    styles = [scenario_style(scenario)] if shared else [result_style(scenario, arm, arms) for arm in range(arms)]
    across = np.linspace(0, 100, steps + 1)
    lines = tuple(
        ShiftLine(
            style,
            _points(across, mean / scale),
            _points(np.append(across, across[::-1]), np.append(mean + half, (mean - half)[::-1]) / scale),
        )
        for style, mean, half in zip(styles, means, half_widths, strict=False)
    )
    last = _span(means[:, -1], form)
    return ShiftPath(lines, last if in_percent or not changes.any() else f"{_span(changes, percent_change)}, {last}")


def _span(values: FloatArray, form: Format) -> str:
    return interval(values.min(), values.max(), form) if np.ptp(values) else form(values[0])


def _points(x: FloatArray, y: FloatArray) -> str:
    return " ".join(f"{across:.1f},{-up:.3f}" for across, up in zip(x, y, strict=True))
