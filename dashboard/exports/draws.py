"""The posterior draws under the exported assumptions, as grids for CSV files and worksheets."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dashboard.exports.csv_files import Cell, Grid
from engine import Results
from engine.trial.trial import OUTCOME_NAMES


def draws_grid(results: Results) -> Grid:
    """A row for each draw and arm: its totals, then its means at each visit."""
    trial, decision = results.trial, results.decision
    collected = np.argwhere(trial.collected)
    by_visit = [f"{OUTCOME_NAMES[outcome]}_month_{trial.months[visit]:g}" for visit, outcome in collected]
    values = np.dstack([decision.effects, decision.costs, results.means[:, :, trial.collected]]).tolist()
    rows: list[list[Cell]] = [
        [draw, name, *figures]
        for draw, by_arm in enumerate(values, start=1)
        for name, figures in zip(trial.arm_names, by_arm, strict=True)
    ]
    return Grid(["draw", "arm", "qaly", "total_cost", *by_visit], rows)


class DrawsFile(NamedTuple):
    label: str
    note: str
    build: Callable[[Results], Grid]


DRAW_FILES = {
    "draws": DrawsFile("All draws", "Each posterior draw of each arm's means.", draws_grid),
    "bcea-effects": DrawsFile(
        "BCEA effects",
        "Draws of mean QALYs, a column for each arm, as BCEA takes them.",
        lambda results: Grid(results.trial.arm_names, results.decision.effects.tolist()),
    ),
    "bcea-costs": DrawsFile(
        "BCEA costs",
        "Draws of mean total cost, a column for each arm.",
        lambda results: Grid(results.trial.arm_names, results.decision.costs.tolist()),
    ),
}
