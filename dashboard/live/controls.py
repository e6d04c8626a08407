"""What every control shows under given assumptions: its value, its range, and why it has no effect if it has none."""

import math
from typing import Any

from dashboard.figures.axes import highest_wtp
from dashboard.live.changes import shifted_arms
from dashboard.text.names import SCENARIO_TEXT, shortened
from dashboard.text.numbers import in_sd, listed
from engine import Assumptions, Shift, Trial
from engine.assumptions import SHIFT_FIELDS
from engine.trial.trial import OUTCOME_NAMES

# `value`, and for a slider `text`, `min`, `max` and `step`; perhaps `disabled`, and a `note` in place of its help.
State = dict[str, Any]

_REACH_IN_SD = 2
_STEPS_PER_SD = 50
_WTP_STEPS = 160


def control_states(assumptions: Assumptions, trial: Trial) -> dict[str, State]:
    """By the names that `apply_change` takes."""
    custom = assumptions.as_custom(trial)
    return {
        "scenario": {"value": assumptions.scenario, "note": SCENARIO_TEXT[assumptions.scenario].explanation},
        **_common_shifts(custom, trial),
        **_arm_shifts(custom, trial),
        **_unequal_shifts(custom, trial),
        **_correlations(custom, trial),
        **_valuation(assumptions, trial),
    }


def _common_shifts(custom: Assumptions, trial: Trial) -> dict[str, State]:
    states = {}
    for field in SHIFT_FIELDS:
        state = states[field] = _shift_slider(field, trial, custom)
        own = [name for name, shift in custom.by_arm.items() if getattr(shift, field) is not None]
        if len(own) == len(shifted_arms(custom, trial)):
            state |= {"disabled": True, "text": "", "note": "Set for each arm, under Arms."}
        elif own:
            state["note"] = f"Except in {listed(map(shortened, own))}: see Arms."
    return states


def _arm_shifts(custom: Assumptions, trial: Trial) -> dict[str, State]:
    states: dict[str, State] = {"unlink_arms": {"value": bool(custom.by_arm)}}
    shifted = shifted_arms(custom, trial)
    for arm, name in enumerate(trial.arm_names):
        states[f"shifted.{arm}"] = {"value": name in shifted}
        if custom.by_arm and name in shifted:
            own = custom.by_arm.get(name)
            states |= {f"arm.{arm}.{field}": _shift_slider(field, trial, own, custom) for field in SHIFT_FIELDS}
    return states


def _unequal_shifts(custom: Assumptions, trial: Trial) -> dict[str, State]:
    states: dict[str, State] = {"split_patterns": {"value": custom.unequal is not None}}
    for field in SHIFT_FIELDS if custom.unequal else ():
        state = states[f"unequal.{field}"] = _shift_slider(field, trial, custom.unequal, custom)
        if getattr(custom.unequal, field) is None:
            state["note"] = "As for everyone else, until you move it."
    return states


def _correlations(custom: Assumptions, trial: Trial) -> dict[str, State]:
    deltas, sigmas = custom.shift_table(trial)
    states: dict[str, State] = {"split_rho": {"value": custom.rho_cost is not None}}
    for name, rho in zip(("rho", "rho_cost"), custom.rhos, strict=True):
        states[name] = _slider(rho, -0.99 if rho < 0 else 0, 0.99, 0.01)
        if trial.visits == 2:
            states[name] |= {"disabled": True, "note": "Not used: this trial has one follow-up visit."}
        elif not deltas.any() and not sigmas.any():
            states[name]["note"] = "No effect until there is a shift."
        elif name == "rho" and custom.rho_cost is not None:
            states[name]["note"] = "For utility. Costs have their own, under Advanced."
    states["arm_correlation"] = _slider(custom.arm_correlation, 0, 1, 0.01)
    if sigmas.any(axis=(1, 2)).sum() < 2:
        states["arm_correlation"]["note"] = "No effect until two arms have an uncertain shift (σ)."
    return states


def _valuation(assumptions: Assumptions, trial: Trial) -> dict[str, State]:
    highest = highest_wtp(assumptions.wtp)
    states: dict[str, State] = {
        "wtp": _slider(assumptions.wtp, 0, highest, highest / _WTP_STEPS),
        "adjust_baseline": {"value": assumptions.adjust_baseline},
        "include_baseline_cost": {"value": assumptions.include_baseline_cost},
        "split_discount": {"value": assumptions.discount_qaly is not None},
    }
    if not trial.has_baseline_cost:
        states["include_baseline_cost"] |= {"disabled": True, "note": "Not used: this trial has no baseline cost."}
    for name, rate in zip(("discount_qaly", "discount"), assumptions.discount_rates, strict=True):
        states[name] = _slider(100 * rate, 0, 10, 0.1)
        if trial.months[-1] - trial.months[0] <= 12:
            states[name]["note"] = "No effect here: the trial ends within its first year."
        elif name == "discount" and assumptions.discount_qaly is not None:
            states[name]["note"] = "For costs, after the first year."
    return states


def _shift_slider(field: str, trial: Trial, *layers: Shift | None) -> State:
    """The first of `layers` that gives the field a value wins."""
    value = next(given for layer in layers if (given := getattr(layer, field, None)) is not None)
    kind, outcome = field.split("_")
    sd = trial.shift_unit[OUTCOME_NAMES.index(outcome)]
    step = _round_below(sd / _STEPS_PER_SD)
    reach = 20 * step * math.ceil(_REACH_IN_SD * sd / (20 * step))
    state = _slider(value, -reach if kind == "delta" else 0, reach, step)
    return state | {"aside": in_sd(value / sd, signed=kind == "delta")}


def _slider(value: float, low: float, high: float, step: float) -> State:
    """The range stretches to hold the value. `text` is rounded for the number box, and is never sent back."""
    digits = max(0, -math.floor(math.log10(step)))
    low, high = min(low, step * math.floor(value / step)), max(high, value)
    # A value that was typed keeps its digits.
    typed = f"{value + 0.0:.6g}"
    text = typed if float(typed) == value and round(value, digits) != value else f"{value + 0.0:.{digits}f}"
    return {"value": value, "text": text, "min": round(low, 10), "max": round(high, 10), "step": step}


def _round_below(value: float) -> float:
    """The largest 1, 2 or 5 times a power of ten that is no more than `value`."""
    power = math.floor(math.log10(value))
    return max(step for digit in (0.5, 1, 2, 5) if (step := float(f"{digit}e{power}")) <= value)
