"""The page's sliders, which assets/tipping.js draws, and what moving them or clicking a map does to the assumptions."""

import math
from typing import Any

from dashboard.figures.axes import highest_wtp
from dashboard.pages.tipping.question import Question
from dashboard.text.numbers import currency_prefix
from engine import Assumptions, InputError, Trial
from engine.tipping.varying import OUTCOMES, RANGE_IN_SD, current_deltas, with_delta
from engine.trial.trial import OUTCOME_NAMES
from engine.types import COST, UTILITY

_WTP_STEPS = 80


def describe_sliders(question: Question) -> list[dict[str, Any]]:
    """Each Δ0 in the two compared arms, then the willingness to pay."""
    trial, assumptions = question.trial, question.start
    deltas, unit = current_deltas(assumptions, trial), currency_prefix(trial.currency)
    sliders = []
    for key, (outcome, arm) in _shift_sliders(question).items():
        step = _step(trial, outcome)
        reach = _rounded(RANGE_IN_SD * trial.pooled_sd[outcome] + step / 2, step)
        sliders.append(
            {
                "key": key,
                "label": f"{OUTCOME_NAMES[outcome].capitalize()} Δ0, {trial.arm_names[arm]}",
                "value": _as_shown(deltas[arm, outcome], trial, outcome),
                "range": [-reach, reach],
                "step": step,
                "unit": unit if outcome == COST else "",
                "sd": trial.pooled_sd[outcome],
            }
        )
    highest = highest_wtp(assumptions.wtp)
    wtp = {"value": assumptions.wtp, "range": [0, highest], "step": highest / _WTP_STEPS, "unit": unit}
    return [*sliders, {"key": "wtp", "label": "Willingness to pay per QALY", **wtp}]


def after_sliding(question: Question, moved: object) -> Assumptions:
    """`moved` holds the new values of some sliders, by key."""
    shifts = _shift_sliders(question)
    if not isinstance(moved, dict) or not moved.keys() <= {*shifts, "wtp"}:
        raise InputError("There is no such slider. Reload the page.")
    trial, assumptions = question.trial, question.view.assumptions
    for key, value in moved.items():
        if key == "wtp":
            assumptions = assumptions.replace(wtp=_number(value))
        else:
            outcome, arm = shifts[key]
            assumptions = with_delta(assumptions, trial, outcome, _number(value), [trial.arm_names[arm]])
    assumptions.shift_table(trial)
    return assumptions


def after_clicking(question: Question, kind: str, click: object) -> Assumptions:
    """The assumptions at a point on the map of that `kind`, rounded as the sliders show them."""
    point = click if isinstance(click, dict) else {}
    trial, assumptions = question.trial, question.start
    axes: list[tuple[int, list[str] | None]]
    if kind == "both":
        axes = [(UTILITY, None), (COST, None)]
    else:
        axes = [(OUTCOME_NAMES.index(kind), [trial.arm_names[arm]]) for arm in (0, question.comparison + 1)]
    for name, (outcome, arms) in zip("xy", axes, strict=True):
        value = _as_shown(_number(point.get(name)), trial, outcome)
        assumptions = with_delta(assumptions, trial, outcome, value, arms)
    assumptions.shift_table(trial)
    return assumptions


def _shift_sliders(question: Question) -> dict[str, tuple[int, int]]:
    """Each slider's outcome and arm."""
    arms = (0, question.comparison + 1)
    return {f"{OUTCOME_NAMES[outcome]}-{arm}": (outcome, arm) for outcome in OUTCOMES for arm in arms}


def _step(trial: Trial, outcome: int) -> float:
    """A power of ten that is a small part of the outcome's SD."""
    return 10.0 ** round(math.log10(trial.pooled_sd[outcome] / 30))


def _as_shown(delta: float, trial: Trial, outcome: int) -> float:
    """A digit finer than the slider's step, and never coarser than a whole unit."""
    return _rounded(delta, min(_step(trial, outcome) / 10, 1))


def _rounded(value: float, step: float) -> float:
    """To a multiple of `step`, which is a power of ten."""
    return round(float(value), -round(math.log10(step))) + 0.0


def _number(value: object) -> float:
    if not isinstance(value, int | float) or isinstance(value, bool) or not abs(value) < 1e100:
        raise InputError("Give each slider a number.")
    return float(value)
