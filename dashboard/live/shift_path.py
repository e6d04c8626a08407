"""The small plot of the shift that the controls imply at each missed visit.

It is a few SVG paths and not a `Chart`, because two more plotly panels would slow every slider move.
"""

from dataclasses import dataclass

import numpy as np

from dashboard.figures.style import result_style, scenario_style
from dashboard.specs.style import Style
from dashboard.text.numbers import interval, outcome_format
from engine import Assumptions, Trial
from engine.types import FloatArray

# The plot runs from 0 to 100 across and from -1 to 1 down. Its scale moves in steps, so that it holds still.
_SCALES_IN_SD = 4.0 * 2 ** np.arange(16)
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
    sd = trial.shift_unit[outcome]
    scale = sd * _SCALES_IN_SD[np.searchsorted(_SCALES_IN_SD[:-1], (abs(means) + half_widths).max() / sd)]
    arms = len(trial.arms)
    shared = np.ptp(deltas) == np.ptp(sigmas) == 0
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
    form, low, high = outcome_format(outcome, trial.currency, signed=True), means[:, -1].min(), means[:, -1].max()
    return ShiftPath(lines, form(low) if low == high else interval(low, high, form))


def _points(x: FloatArray, y: FloatArray) -> str:
    return " ".join(f"{across:.1f},{-up:.3f}" for across, up in zip(x, y, strict=True))
